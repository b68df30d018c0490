import json
import re

import pytest

from core.analysis.analyze import analyze
from core.model.build import build_model, model_values, reading_warnings
from core.model.checks import near_misses
from core.model.files import dumps, loads
from core.model.library import built_in_ids, open_project
from resources import FOLDER
from tests.support import built_in


def test_the_order_lists_every_file_once():
    assert sorted(built_in_ids()) == sorted(path.stem for path in (FOLDER / "models").glob("*.ambang"))


@pytest.mark.parametrize("model_id", built_in_ids())
def test_a_built_in_model_is_complete(model_id):
    project = open_project(model_id)
    model = build_model(project)
    assert (reading_warnings(project), near_misses(model)) == ([], ())
    assert loads(dumps(project)) == project
    for variant in (project, *map(project.with_scenario, project.scenarios)):
        assert model_values(variant, model)
        for name, quantity in variant.parameters.items():
            assert quantity.description, name
            assert quantity.min is None or quantity.min <= quantity.value <= quantity.max, name


@pytest.mark.parametrize("model_id", built_in_ids())
def test_every_text_has_its_indonesian(model_id):
    project = open_project(model_id)
    described = (*project.parameters.values(), *project.initial.values(), *project.scenarios.values())
    texts = {project.name, project.description, project.group, *project.notes, *(one.description for one in described)}
    texts |= set(project.scenarios)
    assert "" not in texts
    assert texts <= set(project.translations["id"]) <= {*texts, project.citation}


def test_each_figure_and_table_of_results_has_a_scenario():
    counts = {"sirs-logistic": 3, "si-vertical": 11, "siri-crowding": 9, "sir-delay": 8}
    for model_id, count in counts.items():
        assert {f"figure-{number + 1}" for number in range(count)} <= set(open_project(model_id).scenarios)
    assert {"table-1", "table-2", "table-3", "table-4"} <= set(open_project("si-vertical").scenarios)


@pytest.mark.parametrize("model_id", built_in_ids())
def test_what_a_scenario_says_of_r0_is_true(model_id):
    for name, scenario in open_project(model_id).scenarios.items():
        stated = re.search(r"(?<!down to )R0 = (\d+(?:\.(\d+))?)", scenario.description)
        if stated or re.search("R0 (is )?below 1", scenario.description):
            r0 = analyze(*built_in(model_id, name), delays=False).r0.value
            assert f"{r0:.{len(stated[2] or '')}f}" == stated[1] if stated else r0 < 1, name


def test_the_models_command(ambang):
    status, output, _ = ambang("models", "--json")
    listed = {entry["id"]: entry["scenarios"] for entry in json.loads(output)}
    assert status == 0
    assert {"case-1", "case-2"} <= set(listed["sir-delay"])
    assert "Demam berdarah" in ambang("models", "--language", "id")[1]
