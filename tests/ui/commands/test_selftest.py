import json

from ui.commands import selftest
from ui.selftest.tools import require_close


def test_every_part_works(ambang, qapp):
    status, output, _ = ambang("selftest", "--json")
    assert [result["problem"] for result in json.loads(output) if result["problem"]] == []
    assert status == 0


def test_a_broken_part_is_named_and_the_rest_still_run(ambang, qapp, monkeypatch):
    checks = {"first": lambda _: require_close(1, 2), "second": lambda _: None}
    monkeypatch.setattr(selftest, "CHECKS", checks)
    status, output, _ = ambang("selftest")
    assert (status, "FAIL  first" in output, "1 passed, 1 failed" in output) == (1, True, True)
