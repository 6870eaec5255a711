"""Grids of cells from CSV, TSV and xlsx files, and the numbers that people type into them."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from flint import fmpq

from exactopt.formats.tables.labels import CURRENCIES
from exactopt.model.errors import InputError, check_limit, quoted
from exactopt.model.numbers import NumberCache
from exactopt.model.quiet import quiet

_DELIMITERS = ",;\t|"
_LAST_ROW = 2**20
_LONGEST_NAME = 1000
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"))
_ASCII_FORMS = {code + 0xFEE0: code for code in range(0x21, 0x7F)} | {ord("−"): ord("-")}
_CURRENCY = re.compile(rf"^([+-]?)[{CURRENCIES}]\s*|(?<!\s)\s*+[{CURRENCIES}]$")
_COULD_BE_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")


class StoredNumber(str):
    """A number that a workbook holds as a number, so that its point is surely a decimal point."""


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    def error(self, column: int, cause: str) -> InputError:
        return InputError(f"cell {cell_name(self.line, column)}: {cause}", self.line)


class Sheet(NamedTuple):
    rows: list[Row]
    delimiter: str = ""
    title: str = ""


def cell_name(line: int, column: int) -> str:
    letters, rest = "", column + 1
    while rest:
        rest, digit = divmod(rest - 1, 26)
        letters = chr(ord("A") + digit) + letters
    return f"{letters}{line}"


def _tidy(text: str) -> str:
    if text.isascii() and "\n" not in text:
        return text.strip()
    if len(text) <= _LONGEST_NAME:  # Normalising takes quadratic time on a run of accents.
        text = unicodedata.normalize("NFC", text)
    return " ".join(text.translate(_INVISIBLE).split())


def text_sheets(text: str) -> Iterator[Sheet]:
    """The text split by each delimiter that it might use."""
    declared = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)
    failure = None
    for delimiter in declared[1] if declared else sorted(_DELIMITERS, key=text.count, reverse=True):
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != " ")
        try:
            rows = [Row(reader.line_num, list(map(_tidy, cells))) for cells in reader]
        except csv.Error:
            cause = f"a cell is over the limit of {csv.field_size_limit()} characters; is a quote left open?"
            failure = failure or InputError(cause, reader.line_num)
        except ValueError:
            continue
        else:
            yield Sheet([row for row in rows if any(row.cells)], delimiter)
    if failure:
        raise failure


def _workbook_cell(value: Any, formula: Any) -> str:
    if value is None:
        if formula in ("=", "=<", "=>", "=="):  # A relation, which only looks like a formula.
            return str(formula)
        return "" if formula is None else f"{formula} (a formula with no saved value)"
    return StoredNumber(repr(value)) if type(value) in (int, float) else _tidy(str(value))


def workbook_sheets(content: bytes) -> list[Sheet]:
    import zipfile

    import openpyxl

    try:
        with quiet():
            unpacked = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(content)).infolist())
            check_limit("BYTES", unpacked, "the size in bytes")
            books = [openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=d) for d in (True, False)]
            pairs = zip(*(book.worksheets for book in books))
            return [_worksheet(*pair) for pair in pairs if pair[0].sheet_state == "visible"]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl has no error class of its own for a damaged file.
        raise InputError(f"not a readable xlsx workbook: {quoted(error)}") from None


def _worksheet(values: Any, formulas: Any) -> Sheet:
    rows, count = [], 0
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # The declared size may be wrong or enormous.
    for line, (shown, typed) in enumerate(zip(values.values, formulas.values), 1):
        if line > _LAST_ROW:
            raise InputError(f"a row's number is over the limit of {_LAST_ROW} that a worksheet has")
        if not shown:
            continue
        count += len(shown)
        check_limit("ENTRIES", count, "the number of cells")
        if any(cells := list(map(_workbook_cell, shown, typed))):
            rows.append(Row(line, cells))
    return Sheet(rows, title=values.title)


def _bare(text: str) -> str:
    return _CURRENCY.sub(lambda match: match[1] or "", text.translate(_ASCII_FORMS)).removeprefix("'")


def _decimal_mark_shown_by(text: str) -> str | None:
    marks = re.findall(r"[.,]", text)
    if not marks or _COULD_BE_GROUPED.fullmatch(text):
        return None
    if len(marks) > 1 and len(set(marks)) == 1 and "/" not in text:
        return "," if marks[0] == "." else "."
    return str(marks[-1])


class CellNumbers:
    """Reads typed numbers under one decimal mark: the one given, or the one that the cells themselves show."""

    def __init__(self, cells: Iterable[str], delimiter: str, mark: str | None, floats: str | None = None) -> None:
        typed = {cell for cell in cells if not isinstance(cell, StoredNumber) and ("," in cell or "." in cell)}
        shown = {_decimal_mark_shown_by(_bare(cell)) for cell in typed} - {None}
        self._mark = mark or (shown.pop() if len(shown) == 1 else None)
        self._usual_point = delimiter != ";" and not any("," in cell for cell in typed)
        is_unsettled = self._mark is None and not shown
        self.doubtful = sorted(
            cell for cell in typed if is_unsettled and cell.endswith("00") and _COULD_BE_GROUPED.fullmatch(cell)
        )
        self._plain = NumberCache(floats)
        self._typed: dict[str, fmpq] = {}

    def at(self, row: Row, column: int) -> fmpq:
        try:
            return self._read(row.cell(column))
        except InputError as error:
            raise row.error(column, error.cause) from None

    def _read(self, cell: str) -> fmpq:
        if isinstance(cell, StoredNumber):
            return self._plain[cell]
        if cell not in self._typed:
            self._typed[cell] = self._plain[
                cell if cell.isascii() and cell.isdigit() else self._with_point(_bare(cell))
            ]
        return self._typed[cell]

    def _with_point(self, text: str) -> str:
        mark = self._mark or _decimal_mark_shown_by(text) or ("." if self._usual_point else None)
        if mark is None and _COULD_BE_GROUPED.fullmatch(text):
            raise InputError(f"{quoted(text)} may be a decimal or thousands: say which mark is decimal with --decimal")
        group = "." if mark == "," else ","
        if match := re.fullmatch(rf"([+-]?[1-9][0-9]{{0,2}}(?:[{group} '’][0-9]{{3}})+)([^0-9{group}].*)?", text):
            text = re.sub(r"[^-0-9]", "", match[1]) + (match[2] or "")
        if group in text:
            raise InputError(f"{quoted(text)} is not a number with {quoted(mark or '.')} as its decimal mark")
        return text.replace(",", ".")
