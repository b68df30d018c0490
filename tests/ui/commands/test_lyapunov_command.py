import json

from tests.algebra import no_deadline  # noqa: F401


def test_a_proof_is_given_as_json(ambang):
    status, output, _ = ambang("lyapunov", "sir-births", "--at", "endemic", "--json")
    answer = json.loads(output)
    assert (status, answer["verdict"], answer["globally_stable"], answer["counterexample"]) == (0, "proved", True, None)
    again = ambang("lyapunov", "sir-births", "--at", "endemic", "--function", answer["function"], "--json")[1]
    assert json.loads(again)["verdict"] == "proved"


def test_a_scenario_brings_its_function_and_the_counterexample_is_a_point(ambang):
    answer = json.loads(ambang("lyapunov", "si-vertical", "--scenario", "lyapunov-endemic", "--json")[1])
    assert (answer["verdict"], answer["globally_stable"]) == ("refuted", None)
    s, i = (answer["counterexample"][name] for name in "SI")
    assert (s - 34.9606 + i - 60.315) * (20 - 0.02 * s - 0.32 * i) > 0


def test_a_mistake_in_the_function_is_located(ambang):
    status, _, errors = ambang("lyapunov", "sir-births", "--at", "endemic", "--function", "I + (")
    assert status == 2 and "column" in errors
