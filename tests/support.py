"""Short ways to get a model in a test."""

from core.model.build import build_model, model_values
from core.model.library import open_project
from core.model.project import Project, Quantity
from core.numbers import exact


def typed(equations, parameters=None, initial=None, **rest):
    """The model and values of typed equations."""
    project = Project(equations=equations, parameters=_quantities(parameters), initial=_quantities(initial), **rest)
    return _built(project)


def built_in(model_id, scenario=None, **changes):
    project = open_project(model_id)
    project = project.with_scenario(scenario) if scenario else project
    return _built(project.with_values({name: exact(value) for name, value in changes.items()}))


def _quantities(numbers):
    return {name: Quantity(exact(value)) for name, value in (numbers or {}).items()}


def _built(project):
    model = build_model(project)
    return model, model_values(project, model)
