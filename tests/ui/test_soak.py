from tests.ui.soak import Soak


def test_random_use_gives_no_error_no_wrong_result_and_no_leak(window, tmp_path):
    soak = Soak(window, seed=1, folder=tmp_path, models=("sirs-immigration", "sir-delay", "sis"))
    soak.run(150)
    assert soak.done.total() == 150
