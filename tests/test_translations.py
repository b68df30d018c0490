import ast
import re
import tomllib
from collections import defaultdict
from pathlib import Path

from core.i18n import catalogue, tr, using_language

ROOT = Path(__file__).parent.parent
TRANSLATORS = {"tr", "mark", "prose"}
TEXT_SETTERS = {
    *("QLabel", "QPushButton", "QCheckBox", "QRadioButton", "QGroupBox", "QAction", "QMenu", "InputError", "Heading"),
    *("setText", "setToolTip", "setWindowTitle", "setPlaceholderText", "setAccessibleName", "showMessage"),
    *("addMenu", "addAction", "addRow", "addItem", "plain"),
}
SAME_IN_BOTH = re.compile(r"Ambang|Sobol|Hopf|Word|Python|Euler|LaTeX|[A-Z]{2,}\w*")


def calls(names):
    for file in sorted([*ROOT.glob("core/**/*.py"), *ROOT.glob("ui/**/*.py")]):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and node.args:
                name = getattr(node.func, "id", None) or getattr(node.func, "attr", None)
                if name in names:
                    yield f"{file.relative_to(ROOT).as_posix()}:{node.lineno}", node.args[0]


def literals():
    return {text.value: place for place, text in calls(TRANSLATORS) if isinstance(text, ast.Constant)}


def test_only_literals_are_translated():
    assert [place for place, text in calls(TRANSLATORS) if not isinstance(text, ast.Constant)] == []


def test_every_string_has_its_indonesian():
    missing = [f"{place}: {text}" for text, place in literals().items() if not catalogue("id").get(text)]
    assert not missing, "\n".join(missing)


def test_no_translation_is_left_over():
    unused = sorted(set(catalogue("id")) - set(literals()))
    assert not unused, "\n".join(unused)


def test_no_words_reach_the_user_untranslated():
    bare = [
        f"{place}: {part.value}"
        for place, text in calls(TEXT_SETTERS)
        for part in (text.values if isinstance(text, ast.JoinedStr) else [text])
        if isinstance(part, ast.Constant)
        and isinstance(part.value, str)
        and re.search(r"(?<![-\w])[A-Za-z]{4,}", SAME_IN_BOTH.sub("", re.sub(r"<[^>]*>?|^[^<]*>", "", part.value)))
    ]
    assert not bare, "\n".join(bare)


def test_translations_keep_their_fields_and_formulas():
    def slots(text):
        return set(re.findall(r"\$[^$]+\$|\{\w+\}", text))

    assert [english for english, text in catalogue("id").items() if slots(english) != slots(text)] == []


def test_a_string_has_one_translation():
    versions = defaultdict(set)
    for file in (ROOT / "resources/translations/id").glob("*.toml"):
        for english, text in tomllib.loads(file.read_text(encoding="utf-8")).items():
            versions[english].add(text)
    assert {english: texts for english, texts in versions.items() if len(texts) > 1} == {}


def test_a_language_can_be_used_for_a_while():
    with using_language("id"):
        assert tr("Did you mean “{name}”?", name="beta") == "Apakah maksud Anda “beta”?"
    assert tr("Did you mean “{name}”?", name="beta") == "Did you mean “beta”?"
