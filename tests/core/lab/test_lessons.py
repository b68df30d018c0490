"""Every number that a lesson states is what the app shows at that step. The texts' numbers come from closed forms."""

import re
from functools import cached_property

import pytest

from core.analysis.analyze import analyze
from core.i18n import using_language
from core.lab.lessons import lesson_entries
from core.model.build import build_model, model_values
from core.model.library import open_project
from core.numbers import exact
from core.simulate.run import simulate
from resources import FOLDER
from ui.panels import PANELS


class Shown:
    def __init__(self, project):
        self.project, self.model = project, build_model(project)
        self.values = model_values(project, self.model)

    def at(self, **changes):
        return Shown(self.project.with_values({name: exact(value) for name, value in changes.items()}))

    @cached_property
    def analysis(self):
        return analyze(self.model, self.values)

    @cached_property
    def infected(self):
        return simulate(self.model, self.values, self.project.solver).y[:, self.model.states.index("I")]

    r0 = property(lambda self: self.analysis.r0.value)
    free = property(lambda self: self.analysis.equilibria[0])
    endemic = property(lambda self: self.analysis.equilibria[-1])
    level = property(lambda self: self.endemic.point["I"])
    verdicts = property(lambda self: [point.stability for point in self.analysis.equilibria])


def column(point):
    return [row.cells[0].value for row in point.routh.rows]


def fold(shown):
    """R0 where the endemic states appear, by bisection on their number."""
    low, high = 4e-5, 5e-5
    for _ in range(12):
        middle = (low + high) / 2
        low, high = (low, middle) if len(shown.at(beta=middle).verdicts) == 3 else (middle, high)
    return shown.at(beta=high).r0


def euler_error(shown):
    return shown.infected.max() - Shown(open_project("sir")).infected.max()


def corners(shown):
    """Euler's own points, between which the plot is straight."""
    step = shown.project.solver.step
    return simulate(shown.model, shown.values, shown.project.solver, [step * n for n in range(int(160 / step))]).y[:, 1]


# For each step: the results that its text may state, and whether what it says in words is true.
CLAIMS = {
    "1-threshold": [
        lambda s: ([s.r0], s.verdicts == ["stable"] and s.infected[-1] < 1e-3),
        lambda s: ([s.r0, s.endemic.point["S"], s.level], s.verdicts == ["unstable", "stable"]),
        lambda s: ([s.values["beta"] / s.r0], s.at(beta=0.000105).r0 == pytest.approx(1)),
        lambda s: ([], s.r0 > 1),
    ],
    "2-routh-table": [
        lambda s: (s.endemic.routh.coefficients, s.endemic.routh.coefficients == (1, 5.5, 10.5, 6)),
        lambda s: ([*column(s.endemic), 10.5], s.endemic.routh.right == 0),
        lambda s: ([*column(s.free), s.free.leading.real], s.free.routh.right == 1),
        lambda s: ([], s.endemic.routh.imaginary == s.at(K=520).endemic.routh.right == 2),
        lambda s: ([], not any(point.routh.notes for point in s.analysis.equilibria)),
    ],
    "3-waning-immunity": [
        lambda s: ([s.r0, s.infected.max()], s.infected[-1] < 1e-3),
        lambda s: ([s.r0, s.level, 1 / s.values["omega"]], s.endemic.stability == "stable"),
        lambda s: ([1000 / s.r0], s.endemic.leading.imag > 0),
        lambda s: ([s.at(omega=omega).level for omega in (0.005, 0.02, 0.1)], s.at(omega=0.1).r0 == s.r0),
    ],
    "4-delay": [
        lambda s: ([s.level], s.at(tau=0).infected.argmax() < s.infected.argmax() < s.at(tau=4).infected.argmax()),
        lambda s: ([], s.endemic.stability == "stable" and s.endemic.delay.critical is None),
        lambda s: ([s.level], s.endemic.stability == "stable" and abs(s.infected[-1] - s.level) < 1),
        lambda s: ([s.endemic.delay.critical.value], (s.endemic.stability, s.endemic.routh.right) == ("unstable", 0)),
    ],
    "5-below-the-threshold": [
        lambda s: ([s.r0], s.infected[-1] < 1e-3),
        lambda s: ([s.level], s.infected[-1] == pytest.approx(s.level, rel=0.01)),
        lambda s: ([fold(s), s.analysis.equilibria[1].point["I"]], s.verdicts == ["stable", "unstable", "stable"]),
        lambda s: ([s.r0], s.verdicts == ["stable"] and s.infected[-1] < 1e-3),
    ],
    "6-step-size": [
        lambda s: ([s.infected.max()], True),
        lambda s: ([s.infected.max(), euler_error(s)], True),
        lambda s: ([s.infected.max(), euler_error(s)], True),
        lambda s: ([corners(s).min()], True),
        lambda s: ([s.infected.max()], True),
    ],
}


def numbers_in(text):
    return re.findall(r"(?:(?<![\d)] )−)?[0-9]+(?:\.[0-9]+)?", text)


def built_in(name, code):
    with using_language(code):
        return next(lesson for lesson in lesson_entries() if lesson.id.endswith(f"{name}.lesson"))


def test_there_are_six_sound_lessons():
    assert [lesson.problem for lesson in lesson_entries()] == [""] * 6
    assert sorted(path.stem for path in (FOLDER / "lessons").glob("*.lesson")) == list(CLAIMS)


@pytest.mark.parametrize("name", CLAIMS)
def test_what_a_lesson_says_is_what_the_app_shows(name):
    english, indonesian = built_in(name, "en"), built_in(name, "id")
    assert english.title != indonesian.title
    for step, other, claim in zip(english.steps, indonesian.steps, CLAIMS[name], strict=True):
        assert step.text != other.text and numbers_in(step.text) == numbers_in(other.text)
        shown = Shown(step.applied(open_project(step.model)))
        assert shown.project.settings["view"]["tab"] in PANELS
        results, words_are_true = claim(shown)
        assert words_are_true, step.text
        listed = shown.project.settings.get("compare", {}).get("values", [])
        given = [0, 1, shown.project.solver.step, *map(float, shown.values.values()), *listed]
        for text in numbers_in(step.text):
            stated, digits = float(text.replace("−", "-")), len(text.partition(".")[2])
            assert stated in given or stated in [round(float(result), digits) for result in results], (text, results)


GOOD = 'title = "Week 1"\nmodel = "ours.ambang"\n[[steps]]\ntext = "Look.\\n\\nAgain."\nvalues = { "β" = "0,5" }\n'


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "ours.ambang").write_text('equations = "x\' = -beta*x"\n[parameters]\nbeta = 1\n[initial]\nx = 1\n')
    return tmp_path


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_lecturers_lesson_uses_the_model_beside_it(folder, encoding):
    (folder / "week.lesson").write_bytes(GOOD.replace("\n[", "\r\n[").encode(encoding))
    lesson = lesson_entries([folder, folder / "gone"])[-1]
    (step,) = lesson.steps
    assert (lesson.title, lesson.group, step.text) == ("Week 1", folder.name, "Look.\nAgain.")
    assert step.applied(open_project(step.model)).values["beta"] == 0.5


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("title = ", "title ", "TOML"),
        ("title", "format = 2\ntitle", "newer"),
        ("ours", "theirs", "theirs.ambang"),
        ('"β"', "betta", "Did you mean “beta”"),
        ('"0,5"', '"half"', "steps.1.values.β"),
        ("text =", "txet =", "steps.1.txet"),
        ("values =", "tab = 3\nvalues =", "steps.1.tab"),
        ("values =", 'scenario = "x"\nvalues =', "no scenario"),
        ("values =", "solver = 4\nvalues =", "steps.1.solver"),
        ("[[steps]]", "[steps]", "[[steps]]"),
    ],
)
def test_a_bad_lesson_is_listed_with_its_mistake(folder, old, new, named):
    (folder / "week.lesson").write_text(GOOD.replace(old, new), encoding="utf-8")
    problem = lesson_entries([folder])[-1].problem
    assert problem.startswith("week.lesson: ") and named in problem
