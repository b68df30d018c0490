import random
from itertools import combinations

import pytest

from core.errors import InputError
from core.model.build import build_model
from core.model.flows import flows
from core.model.library import built_in_ids, open_project
from core.model.project import Project
from core.report.diagram_routes import Rectangle
from core.report.document import Formula, Picture, Table
from core.report.figure import Box, Link
from core.report.flow_diagram import flow_diagram
from core.report.model_section import section
from core.report.typeset import typeset
from tests.support import built_in


def assert_clean(model):
    layers = flow_diagram(model).layers
    boxes = [Rectangle(complex(box.x, box.y), complex(box.width, box.height)) for box in layers if isinstance(box, Box)]
    links = [layer for layer in layers if isinstance(layer, Link)]
    settings = [typeset(link.latex) for link in links]
    labels = [
        Rectangle(complex(*link.latex_at), complex(setting.width, setting.ascent + setting.descent))
        for link, setting in zip(links, settings, strict=True)
    ]
    arrows = [link.x + 1j * link.y for link in links if len(link.x) > 1]
    assert (len(boxes), len(arrows)) == (len(model.states), len(flows(model)))
    assert not any(first.meets(second, 0) for first, second in combinations(boxes + labels, 2))
    assert not any(area.holds(arrow, 0).any() for area in boxes + labels for arrow in arrows)


@pytest.mark.parametrize("model_id", built_in_ids())
def test_nothing_overlaps_in_a_built_in_model(model_id):
    assert_clean(built_in(model_id)[0])


@pytest.mark.parametrize("count", range(2, 13))
def test_nothing_overlaps_in_a_generated_model(count):
    chance = random.Random(count)
    pairs = {(chance.randrange(max(0, target - 3), target), target) for target in range(1, count)}
    pairs |= {tuple(chance.sample(range(count), 2)) for _ in range(count // 2)}
    rates = [f"x{number}' = {'0' if number else 'Lambda'} - mu*x{number}" for number in range(count)]
    for number, (source, target) in enumerate(sorted(pairs)):
        term = f"k{number}*x{source}" + chance.choice(["", "", f"*x{target}/(1 + x{target})"])
        rates[source] += f" - {term}"
        rates[target] += f" + {term}"
    assert_clean(build_model(Project(equations="\n".join(rates))))


def test_a_very_large_model_says_why_it_has_no_diagram():
    with pytest.raises(InputError, match="at most 30 states"):
        flow_diagram(build_model(Project(equations="\n".join(f"x{n}' = -x{n}" for n in range(31)))))


def test_the_model_section():
    blocks = section(open_project("dengue"), *built_in("dengue"))
    parameters, states = (block for block in blocks if isinstance(block, Table))
    assert [sum(isinstance(block, kind) for block in blocks) for kind in (Formula, Picture)] == [5, 1]
    assert ("recovery rate", "1/7") in [(row[1], row[2].latex) for row in parameters.rows]
    assert len(states.rows) == 5
