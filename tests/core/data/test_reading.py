import random
import zipfile
from datetime import date

import openpyxl
import pytest

from core.data.columns import Reading
from core.data.observations import Data, Match, observe
from core.data.question import Question
from core.data.source import table_text
from core.data.table import parse_table
from core.errors import InputError

CLEAN = "date,cases\n2020-03-02,3\n2020-03-14,812.5\n2020-05-01,1234\n"
EXPECTED = ([0, 12, 60], [3, 812.5, 1234])


def observed(text, column="cases", **reading):
    return observe(Data(text, "", Reading(**reading), (Match(column, "I"),)))


def read(text, column="cases", **reading):
    series = observed(text, column, **reading).series[0]
    return series.t.tolist(), series.y.tolist()


def rows(*cells):
    return "t;cases\n" + "".join(f"{t};{cell}\n" for t, cell in enumerate(cells))


def dated(*cells):
    return "when;cases\n" + "".join(f"{cell};1\n" for cell in cells)


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", ", "),
        CLEAN.replace(",", "   "),
        CLEAN.replace("\n", ",\n") + ",,\n",
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Weekly report, Bogor\n\n" + CLEAN + "\nTotal,2049.5\nSource: the health office\n",
        "Population,763\nExported,2021-01-01\n" + CLEAN,
        '# Exported: 2021-01-01, 5" disk\n' + CLEAN,
        "Tanggal;Cases\n02/03/2020;3\n14/03/2020;812,5\n01/05/2020;1.234\n",
        'date,cases\n3/2/2020,3\n3/14/2020,812.5\n5/1/2020,"1,234"\n',
        "No;Tanggal;cases\n1.;Senin, 2 Maret 2020;3\n2.;Sabtu, 14 Maret 2020;812,5\n3.;Jum'at, 1 Mei 2020;1\u00a0234\n",
        'cases,date\n1234,"May 1st, 2020"\n812.5,14-Mar-20\n3,2020 Mar 2\n',
        "date,cases\n43892,3\n43904,8.125e2\n43952,1234\n",
        "date,cases\n20200302,3\n20200314,812.5\n20200501,1234\n",
        "date,cases\n,persons\n2020-03-02T00:00:00Z,3\n2020-03-14 00:00,812.5\n2020-05-01 12:00 AM,1234\n",
        "| date | cases |\n|---|---:|\n| 2020-03-02 | 3 |\n| 2020-03-14 | 812.5 |\n| 2020-05-01 | 1234 |\n",
        "date,cases\n(1),(2)\n2020-03-02,3\n2020-03-10,NA\n\n2020-03-14,812.5\ndate,cases\n2020-05-01,1234\n",
        'date,cases,note\n2020-03-02,3,"a; b, c\nand more"\n2020-03-14,812.5\n2020-05-01,1234,\n',
    ],
)
def test_tables_as_people_save_them_read_like_the_clean_one(text):
    assert read(text) == EXPECTED


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings(tmp_path, encoding):
    (tmp_path / "a.csv").write_bytes(CLEAN.replace("cases", "décès").encode(encoding))
    assert read(table_text(tmp_path / "a.csv"), "décès") == EXPECTED


@pytest.mark.parametrize(
    ("text", "key", "answers"),
    [
        (rows("1.234", "2.500"), "decimal", {"point": [1.234, 2.5], "comma": [1234, 2500]}),
        (rows("12", "1,234"), "decimal", {"point": [12, 1234], "comma": [12, 1.234]}),
        ("t;cases;rate\n0;812;0.5\n1;1.234;0.25\n", "decimal", {"point": [812, 1.234], "comma": [812, 1234]}),
        (rows("4", "-"), "dash", {"missing": [4], "zero": [4, 0]}),
    ],
)
def test_doubtful_numbers_are_asked_about(text, key, answers):
    with pytest.raises(Question, match="cases") as asked:
        read(text)
    assert (asked.value.key, {choice.value for choice in asked.value.choices}) == (key, set(answers))
    for answer, numbers in answers.items():
        assert read(text, **{key: answer})[1] == numbers


def test_other_columns_settle_the_decimal_mark_and_unused_ones_ask_nothing():
    assert read("t;cases;rate\n0;1.234;0,5\n1;2.500;0,25\n")[1] == [1234, 2500]
    assert read("t;cases;other\n0;1;1.234\n1;2;-\n")[1] == [1, 2]


def test_doubtful_dates_are_asked_about():
    text = dated("01/02/2020", "01/03/2020")
    with pytest.raises(Question, match="01/02/2020") as asked:
        read(text)
    assert [choice.value for choice in asked.value.choices] == ["day-first", "month-first"]
    assert read(text, dates="day-first")[0] == [0, 29]
    assert read(text, dates="month-first")[0] == [0, 1]
    with pytest.raises(Question, match="01/02/2020"):
        read(CLEAN, start="01/02/2020")
    with pytest.raises(Question):
        read(dated("20-03-13", "20-03-14", "20-03-15"))


@pytest.mark.parametrize(
    ("text", "reading", "times"),
    [
        (dated("13/03/20", "14/03/20"), {}, [0, 1]),
        (dated("Nopember 2019", "Des 2019", "Jan-20"), {}, [0, 30, 61]),
        (dated("2020-W52", "2020-W53", "2021-W01"), {"unit": "week"}, [0, 1, 2]),
        (dated("November", "Desember", "Februari"), {"time": "when"}, [0, 1, 3]),
        (dated("Februari", "Januari", "Desember"), {"time": "when"}, [0, 1, 2]),
        (dated("2020-01-01 06:00", "2020-01-01 6:00 pm"), {}, [0, 0.5]),
        (CLEAN, {"start": "-110"}, [110, 122, 170]),
        (CLEAN, {"start": "1 Maret 2020", "end": "2020-03-14"}, [1, 13]),
        (CLEAN, {"start": "2020-03-14"}, [0, 48]),
        ("Tahun,cases\n2015,1\n2017,2\n", {}, [0, 2]),
        ("Hari ke-,cases\n1,1\n3,2\n", {}, [1, 3]),
        ("days_since_onset,deaths per day,cases\n1,1,1\n3,2,2\n", {}, [1, 3]),
        ("cases\n5\n7\n", {"time": "#"}, [0, 1]),
    ],
)
def test_times(text, reading, times):
    assert read(text, **reading)[0] == times


@pytest.mark.parametrize("text", ["a,b,cases\n1,2,3\n4,5,6\n", "year,week,cases\n2020,1,3\n2020,2,6\n"])
def test_an_unclear_time_column_is_asked_about(text):
    with pytest.raises(Question) as asked:
        read(text)
    assert asked.value.key == "time"


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("Bulan;2019;2020\nJanuari;1;2\nFebruari;3;4\n", ("Bulan", "2019", "2020")),
        ("Kasus DBD\nBulan;2019;2020\nJanuari;1;2\nFebruari;3;4\n", ("Bulan", "2019", "2020")),
        ("Hari;Kasus;;Mati\n;L;P;\n1;2;3;4\n2;2;3;4\n", ("Hari", "Kasus L", "Kasus P", "Mati")),
        (";Bogor;;Depok;\nt;I;D;I;D\n1;2;3;4;5\n", ("t", "Bogor I", "Bogor D", "Depok I", "Depok D")),
        ("t,I,I\n1,2,3\n", ("t", "I (2)", "I (3)")),
        ('"","t","I"\n"1",0,5\n', ("1", "t", "I")),
        ("0,5\n1,7\n", ("1", "2")),
    ],
)
def test_column_names(text, names):
    assert parse_table(text).names == names


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("t,cases\n0,1\n1,2,5\n", "Line 3 .* 3 cells"),
        ("t,cases,deaths\n0,1,\n1,1,234,\n", "Line 3 .* 4 cells"),
        ("t cases deaths\n0 1 2\n1 2\n", "Line 3 .* 2 cells"),
        ('t,cases,note\n0,1,"open\n1,2,\n2,3,\n', "Line 2 .* quotation"),
        (rows("1,5", "2.5"), "different ways"),
        (dated("13/01/2020", "01/14/2020"), "different ways"),
        (rows("1", "about 2"), "Line 3.*about 2"),
        (rows("1", "#DIV/0!"), "#DIV/0!"),
        (rows("1", "1e999"), "1e999"),
        (dated("2020-02-28", "2020-02-29", "2020-02-30"), "2020-02-30"),
        (dated("Mar-13", "Mar-14"), "years"),
        ("t,in_bed\n0,1\n", "It has: t, in_bed"),
        ("t,cases\n", "no rows"),
        ("\n", "no rows"),
        ("1," * 3000, "too large"),
    ],
    ids=lambda value: value[:20],
)
def test_what_cannot_be_read_is_named(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_whatever_is_left_out_is_said():
    notes = " ".join(observed("t,cases\n-1,1\n0,\n1,2\n1,3\n,4\nTotal,10\n").notes)
    assert all(part in notes for part in ("6, 7", "before t = 0: 1", "“cases”: 1", "several rows at t = 1"))


def test_a_reporting_interval_starts_at_the_row_before():
    series = observed("t,cases\n7,1\n14,\n21,3\n24,4\n").series[0]
    assert series.since.tolist() == [0, 14, 21]


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, lines in sheets.items():
        sheet = book.create_sheet(name)
        for line in lines:
            sheet.append(line)
    book.save(path)
    return path


def test_workbooks(tmp_path):
    lines = [["Title"], [], [None, "date", "cases"], [None, date(2020, 3, 2), 1.234], [None, date(2020, 3, 4), 2.125]]
    assert read(table_text(workbook(tmp_path / "a.xlsx", notes=[["Read me"]], data=lines))) == ([0, 2], [1.234, 2.125])
    both = workbook(tmp_path / "b.xlsx", first=lines, second=[["t", "cases"], [0, 5], [1, "=B2+1"]])
    with pytest.raises(Question) as asked:
        table_text(both)
    assert [choice.value for choice in asked.value.choices] == ["first", "second"]
    with pytest.raises(InputError, match=r"=B2\+1"):
        read(table_text(both, "second"))


def test_files_that_are_no_tables(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w") as archive:
        archive.writestr("other.txt", "x")
    (tmp_path / "old.xls").write_bytes(b"\xd0\xcf\x11\xe0" + bytes(50))
    for name in ("a.xlsx", "old.xls", "absent.csv"):
        with pytest.raises(InputError, match=name):
            table_text(tmp_path / name)


def test_any_way_of_writing_numbers_gives_them_back_or_a_question_with_the_right_answer():
    rng = random.Random(7)
    for _ in range(400):
        decimals, point = rng.choice([0, 0, 1, 2, 3, 4]), rng.choice(".,")
        group = rng.choice(["", " ", ".,"[point == "."]])
        values = [
            round(rng.choice([1, 1, -1]) * 10 ** rng.uniform(-1, rng.choice([3, 5, 8])), decimals) for _ in range(4)
        ]
        text = rows(*(f"{value:,.{decimals}f}".translate({44: group, 46: point}) for value in values))
        try:
            assert read(text)[1] == values
        except Question:
            assert read(text, decimal={".": "point", ",": "comma"}[point])[1] == values


def test_damaged_text_gives_a_table_or_a_message():
    rng = random.Random(3)
    outcomes = set()
    for _ in range(1500):
        text = list(CLEAN)
        for _ in range(rng.randint(1, 6)):
            text[rng.randrange(len(text))] = rng.choice([*'",;\t\n -/.:#9e\0²', "", "Mei", "W", "Total"])
        try:
            outcomes.add(len(read("".join(text), start=rng.choice(["", "", "-3", "x"]))))
        except InputError:
            outcomes.add("refused")
    assert outcomes == {2, "refused"}
