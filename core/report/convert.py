"""Saves a model in another form, by the file's ending. The command and the window's menu share the table."""

from pathlib import Path

from core.errors import InputError
from core.i18n import mark, tr
from core.model.files import SUFFIX, write_project
from core.model.project import Project
from core.storage import write_atomically

FORMATS = {
    SUFFIX: mark("Ambang model"),
    ".xml": mark("SBML model"),
    ".py": mark("Python script"),
    ".m": mark("MATLAB or Octave script"),
}


def convert(project: Project, path: str | Path) -> None:
    path = Path(path)
    ending = path.suffix.lower()
    if ending not in FORMATS:
        raise InputError(tr("“{name}” must end in one of: {endings}.", name=path.name, endings=", ".join(FORMATS)))
    if ending == SUFFIX:
        write_project(project, path)
    else:
        write_atomically(path, _text(project, ending).encode("utf-8"))


def _text(project: Project, ending: str) -> str:
    from core.model.build import build_model, model_values

    model = build_model(project)
    values = model_values(project, model)
    if ending == ".xml":
        from core.sbml.writer import sbml_text

        return sbml_text(project, model, values)
    from core.report.scripts.matlab import matlab_script
    from core.report.scripts.plan import plan_of
    from core.report.scripts.python import python_script

    return (python_script if ending == ".py" else matlab_script)(plan_of(project, model, values))
