import datetime

import openpyxl
import pytest

import exactopt
from support import read_text

CLEAN = ",Köln,Nice,supply\nGenève,2.5,x,1200\nOslo,-1,1/3,20.25\ndemand,40,1000,\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
GRID = [["Costs"], [], [None, None, "Köln", "Nice", "Supply"], [None, "Genève", 2.5, "x", 1200]]
GRID += [[None, "Oslo", -1, "1/3", "20,25"], [None, "Demand", 40, 1000.0]]


@pytest.fixture
def clean(tmp_path):
    return read_text(tmp_path, "clean.csv", CLEAN)


@pytest.mark.parametrize(
    "content",
    [
        EUROPEAN,
        EUROPEAN.replace("1200", "1.200").replace("1000", "1\u00a0000,00 €"),
        "sep=;\n" + EUROPEAN,
        EUROPEAN.encode("cp1252"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.replace("1200", '"1,200"'),
        "Shipping costs, 2026\nSupply and demand\n\n" + CLEAN.replace("\n", "\n,,,\n") + "Source: our own figures\n",
        CLEAN.replace("supply", "SUPPLY (t)").replace("demand", " Demand: ").replace("x", "INF"),
        CLEAN.replace(",", " , ").replace("x", "–").replace("-1", "−1").replace("è", "e\u0300"),
        "".join(f",{line},\n" for line in CLEAN.splitlines()),
        "from/to" + CLEAN.replace("1000,", "1000,1040"),
    ],
    ids=range(11),
)
def test_a_table_as_people_save_it(tmp_path, clean, content):
    assert read_text(tmp_path, "saved.CSV", content) == clean


def test_an_empty_cell_is_forbidden_with_a_note(tmp_path, clean):
    problem = read_text(tmp_path, "a.csv", CLEAN.replace("x", ""))
    assert problem == clean and "'C2'" in problem.notes[0]


def workbook(tmp_path, **cells):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Plan")
    for row in GRID:
        sheet.append(row)
    for name, value in cells.items():
        sheet[name] = value
    book.save(tmp_path / "a.xlsx")
    return tmp_path / "a.xlsx"


def test_xlsx(tmp_path, clean):
    assert exactopt.read(workbook(tmp_path)) == clean


@pytest.mark.parametrize("value", ["=1+1", datetime.date(2026, 1, 3), True, "#REF!"])
def test_xlsx_cells_that_are_not_numbers(tmp_path, value):
    with pytest.raises(exactopt.InputError, match="cell C4"):
        exactopt.read(workbook(tmp_path, C4=value))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (";B;supply\nA;1.234;5\ndemand;5", "line 2: cell B2: '1.234' may be a decimal or thousands"),
        (',B,supply\nA,"1,234",5\ndemand,5', "cell B2: '1,234' may be"),
        (CLEAN.replace("2.5", "2,5"), "cell E2: '1200' stands under no destination"),
        (CLEAN.replace("2.5", "cheap"), "cell B2: 'cheap' is not a number"),
        (CLEAN.replace("1200", ""), "cell D2: the supply is missing"),
        (CLEAN.replace("40", "-40"), "cell B4: the demand is negative"),
        (CLEAN.replace("Oslo", "Genève"), "cell A3: the source 'Genève' occurs twice"),
        (CLEAN.replace("demand", "Rome\ndemand"), "cell A4: 'Rome' has no costs"),
        (CLEAN.partition("demand")[0], "no row labelled demand"),
        ("1,2\n3,4", "no header row"),
        (b"PK\x03\x04 damaged", "not a readable xlsx"),
    ],
    ids=range(11),
)
def test_what_is_ambiguous_or_wrong_is_named(tmp_path, text, message):
    with pytest.raises(exactopt.InputError, match=message):
        read_text(tmp_path, "a.csv", text)


@pytest.mark.parametrize(("mark", "cost"), [(",", 6170), (".", 6.17)])
def test_the_option_settles_the_decimal_mark(tmp_path, mark, cost):
    problem = read_text(tmp_path, "a.csv", ";B;supply\nA;1.234;5\ndemand;5", decimal=mark)
    assert float(exactopt.solve(problem).objective) == cost
