import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import docx
import pytest

from core.jobs import Cancelled, Progress
from core.model.library import built_in_ids, open_project
from core.report.document import Document, Heading, plain
from core.report.plain_text import printable
from core.report.sections import SECTIONS
from core.report.tex_text import tex_text
from tests.sample_document import HOSTILE, ODD_TEXT, sample_document
from ui.typeset.items import Rule, Strip
from ui.typeset.pdf import paginated
from ui.typeset.report_files import save_report, write_document

pytestmark = pytest.mark.usefixtures("qapp")


def needs(*programs):
    return pytest.mark.skipif(not all(map(shutil.which, programs)), reason="needs " + ", ".join(programs))


def run(*words, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, timeout=600, **options)
    assert done.returncode == 0, (done.stdout + done.stderr)[-1500:]
    return done.stdout.decode("utf-8", "replace")


def compiled(tex):
    log = run("pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", tex.name, cwd=tex.parent)
    assert not [size for size in re.findall(r"Overfull \\hbox \(([0-9.]+)pt", log) if float(size) > 5]
    return tex.with_suffix(".pdf")


@needs("pdftotext", "pdfimages")
def test_the_pdf_has_text_page_numbers_and_no_bitmaps_and_keeps_its_margins(tmp_path):
    write_document(sample_document(), pdf := tmp_path / "r.pdf")
    pages = run("pdftotext", "-layout", pdf, "-").split("\f")[:-1]
    assert HOSTILE in pages[0] and "Λ − μS" in pages[0]
    assert [page.split()[-1] for page in pages] == [str(n + 1) for n in range(len(pages))]
    assert all("Power" in page for page in pages if "row " in page)
    assert len(run("pdfimages", "-list", pdf).splitlines()) == 2
    edges = [float(x) for x in re.findall(r'xMax="([0-9.]+)"', run("pdftotext", "-bbox", pdf, "-"))]
    assert max(edges) <= 18.6 / 2.54 * 72


@needs("pdftotext")
@pytest.mark.skipif(sys.platform != "linux", reason="hides the fonts through fontconfig")
def test_the_pdf_needs_no_system_fonts(tmp_path):
    (tmp_path / "fonts.conf").write_text("<fontconfig></fontconfig>")
    main = Path(__file__).parents[3] / "main.py"
    words = ["report", "sir", "--sections", "model", "--language", "id", "-o", tmp_path / "r.pdf"]
    run(sys.executable, main, *words, env={**os.environ, "FONTCONFIG_FILE": str(tmp_path / "fonts.conf")})
    assert "laju penularan" in run("pdftotext", tmp_path / "r.pdf", "-")


def test_a_heading_goes_to_the_next_page_with_what_follows_it():
    ink = (Rule(0, 0, 1, 1),)
    heading, text = Strip(2, ink, keep_with_next=True), Strip(3, ink)
    assert paginated([Strip(6, ink), Strip(1, keep_with_next=True), heading, text], 10)[1] == [(0, heading), (2, text)]


def test_word_gets_equations_tables_and_the_users_text_as_text(tmp_path):
    write_document(sample_document(), path := tmp_path / "r.docx")
    word = docx.Document(path)
    assert [paragraph.text for paragraph in word.paragraphs[:3]] == [HOSTILE, f"1  {HOSTILE}", printable(ODD_TEXT)]
    assert [cell.text for cell in word.tables[0].rows[0].cells] == ["=1+1", HOSTILE, "Meaning"]
    assert len(word.tables[-1].rows) == 46 and len(word.inline_shapes) == 1
    assert len(word.element.xpath("//m:oMathPara/m:oMath//m:f")) > 10


@needs("soffice")
def test_every_equation_survives_libreoffice_as_a_formula(tmp_path):
    write_document(sample_document(), path := tmp_path / "r.docx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    run("soffice", profile, "--headless", "--convert-to", "odt", "--outdir", tmp_path, path)
    with zipfile.ZipFile(path.with_suffix(".odt")) as odt:
        formulas = [odt.read(name).decode() for name in odt.namelist() if re.fullmatch(r"Object \d+/content.xml", name)]
    assert len(formulas) == len(docx.Document(path).element.xpath("//m:oMath"))
    assert not [formula for formula in formulas if "merror" in formula or "¿" in formula]
    assert all(any(f"<{tag}" in formula for formula in formulas) for tag in ("mfrac", "msqrt", "mtable", "munderover"))


@needs("pdflatex", "pdftotext")
def test_the_latex_compiles_with_its_figures_under_any_file_name(tmp_path):
    write_document(sample_document(), tex := tmp_path / "skripsi é, v1.2.tex")
    assert tex.read_text(encoding="utf-8").isascii() and len(list(tmp_path.glob("*-figures/*.pdf"))) == 1
    text = run("pdftotext", compiled(tex.rename(tmp_path / "r.tex")), "-")
    assert HOSTILE in text and "=1+1" in text and "[U+4E2D]" in text and "Figure 1" in text


@needs("pdflatex")
def test_the_latex_compiles_whatever_characters_a_text_holds(tmp_path):
    characters = "".join(map(chr, [*range(0x500), *range(0x1E00, 0x2800), 0xD800, 0xFB01, 0xFFFF, 0x1D6FD, 0x1F600]))
    texts = [" ".join(characters[start : start + 40]) for start in range(0, len(characters), 40)]
    write_document(Document("\n]", (Heading("β\n\n₁ é"), *map(plain, texts), plain("\n\n"))), tex := tmp_path / "r.tex")
    assert compiled(tex).stat().st_size and tex_text("é₁ ≤") == r"\'{e}\textsubscript{1} \ensuremath{\leq}"


@pytest.mark.parametrize("ending", ["pdf", "docx", "tex"])
def test_a_cancelled_report_leaves_the_old_one_whole(tmp_path, ending):
    (path := tmp_path / f"r.{ending}").write_text("old")
    progress = Progress(lambda share: progress.cancel())
    with pytest.raises(Cancelled):
        write_document(sample_document(), path, progress=progress)
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "old"


@pytest.mark.parametrize("model_id", built_in_ids())
def test_the_report_of_every_built_in_model_builds(model_id, tmp_path, caplog):
    ending = (".pdf", ".docx", ".tex")[built_in_ids().index(model_id) % 3]
    failed = save_report(open_project(model_id), path := tmp_path / f"r{ending}", list(SECTIONS))
    assert [section.problem for section in failed] == [] and "Cannot typeset" not in caplog.text
    if ending == ".tex" and shutil.which("pdflatex"):
        compiled(path)


@pytest.mark.parametrize(
    ("words", "named"),
    [
        (["-o", "r.odt"], ".pdf, .docx, .tex"),
        (["-o", "gone/r.pdf"], "gone"),
        (["-o", "r.pdf", "--sections", "x"], "“x”"),
    ],
)
def test_the_command_refuses_at_once_what_it_cannot_write(ambang, tmp_path, monkeypatch, words, named):
    monkeypatch.chdir(tmp_path)
    status, _, errors = ambang("report", "sir", *words)
    assert status == 2 and named in errors and not list(tmp_path.iterdir())
