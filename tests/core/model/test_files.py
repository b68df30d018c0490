import codecs
from fractions import Fraction

import pytest

from core.errors import InputError
from core.model.files import dumps, loads, read_project, unknown_keys_warning, write_project
from core.model.library import catalogue, open_project
from core.model.project import Project, Quantity, Scenario, Solver

FILE = '''format = 1
name = "Café"
equations = """
dS/dt = A - µ*S - beta*S*I(t - tau)
dI/dt = beta*S*I(t - tau)
"""
infected = ["I"]

[parameters]
A = 0.95
"µ" = "1/14"
beta = { value = 0.1, min = 0, max = "0,5", description = "transmission rate" }
tau = 2

[initial]
S = 0.1234567890123456789012
I = 3e8

[history]
I = 0.05

[scenarios.case-2]
beta = 0.01
'''


def test_numbers_are_exact():
    project = loads(FILE)
    assert project.values == {
        "A": Fraction(19, 20),
        "mu": Fraction(1, 14),
        "beta": Fraction(1, 10),
        "tau": 2,
        "S": Fraction(1234567890123456789012, 10**22),
        "I": 300_000_000,
    }
    assert project.parameters["beta"].max == Fraction(1, 2)
    assert project.history == {"I": "0.05"}
    assert project.with_scenario("case-2").values["beta"] == Fraction(1, 100)


@pytest.mark.parametrize(
    "equations", ["", "\nS' = (", "\\frac{dS}{dt} = \\beta S'", "a\\b '''\n\"\"\"\t\x7f", "a\r\nb"]
)
def test_everything_survives_a_round_trip(equations):
    project = Project(
        name='50% & <b>\\input{x} "q"',
        equations=equations,
        description="two\nlines",
        group="g",
        citation="c",
        notes=("one", "two"),
        infected=(),
        parameters={
            "z": Quantity(Fraction(1, 3), Fraction(0), Fraction(10**20), False, "a\nb"),
            "a": Quantity(Fraction(2)),
        },
        initial={"S": Quantity(Fraction(1, 10**300))},
        history={"S": "t"},
        new_infections={"S": "z*S"},
        scenarios={
            "a b.c": Scenario({"solver": Fraction(1, 7)}, "d", {"method": "rk4", "step": 0.5}, {"view": {"tab": "x"}}),
            "empty": Scenario(),
        },
        solver=Solver(12.5, 11, "euler", 0.25, 1e-5),
        settings={"fit": {"text": "a\nb", "rows": [{"x": 1.5}, {"x": [1, "2"]}], "on": True}},
        translations={"id": {"two\nlines": "dua"}},
        extra={"author": "me", "tags": [{"a": 1}], "lab": {"room": 2.5}},
    )
    again = loads(dumps(project))
    assert again == project
    assert list(again.parameters) == ["z", "a"]
    assert "author, tags, lab" in unknown_keys_warning(again)


@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        *[(b"", name) for name in ("utf-8", "cp1252", "utf-16-le", "utf-16-be")],
        *[(codecs.BOM_UTF8, "utf-8"), (codecs.BOM_UTF16_LE, "utf-16-le"), (codecs.BOM_UTF16_BE, "utf-16-be")],
    ],
)
def test_notepads_encodings_read_the_same(tmp_path, mark, encoding):
    path = tmp_path / "model.ambang"
    path.write_bytes(mark + FILE.replace("\n", "\r\n").encode(encoding))
    assert read_project(path) == loads(FILE)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("format = 1", "format = 2\nshiny = 1", "format 2, from a newer Ambang"),
        ("[parameters]", "[paramters]", "Did you mean “parameters”"),
        ("min = 0", "minimum = 0", "parameters.beta.minimum"),
        ("min = 0", "min = 9", "min is above"),
        ("A = 0.95", "A = 0,95", 'line 10, column 6.*"0,5"'),
        ("A = 0.95", "A = 1e999999", "parameters.A.*outside the range"),
        ("A = 0.95", "A = nan", "parameters.A"),
        ("A = 0.95", "A = true", "must be a number"),
        ("A = 0.95", "A = " + "9" * 5000, "too long"),
        ("A = 0.95", "A = " + "[" * 5000, "too deeply"),
        ("A = 0.95", "mu = 1", "given twice"),
        ("A = 0.95", "S = 1", "given twice"),
        ("A = 0.95", "β = 1", "Greek"),
        ("A = 0.95", 'infected = ["I"]', "Move this line"),
        ("dS/dt", "\\dot{S}", "backslashes"),
        ("[history]", "[solver]\nuntil = -1\n[history]", "solver.until"),
        ("[history]", '[solver]\nmethod = "rk5"\n[history]', "auto / rk4 / euler"),
        ("[history]", "[solver]\npoints = 1e12\n[history]", "solver.points"),
        (FILE, "", "not a model file"),
    ],
    ids=lambda text: text[:16],
)
def test_mistakes_are_named(old, new, words):
    with pytest.raises(InputError, match=words):
        loads(FILE.replace(old, new))


def test_no_break_spaces_are_spaces():
    assert loads(FILE.replace(" ", "\xa0")) == loads(FILE)


def test_a_lecturers_folder_lists_good_and_bad_files(tmp_path):
    write_project(Project(name="Mine", equations="S' = -S"), tmp_path / "a.ambang")
    (tmp_path / "b.ambang").write_bytes(b"\x89PNG\0\0\0\x01")
    good, bad = [entry for entry in catalogue([tmp_path, tmp_path / "gone"]) if not entry.built_in]
    assert (good.name, good.group, open_project(good.id).equations) == ("Mine", tmp_path.name, "S' = -S")
    assert "b.ambang" in bad.problem


def test_what_cannot_be_opened_says_why(tmp_path):
    with pytest.raises(InputError, match="Did you mean “sir-delay”"):
        open_project("sir-dealy")
    with pytest.raises(InputError, match="no such file"):
        open_project(tmp_path / "gone.ambang")
