"""A transportation table as people save it, and a plan as a spreadsheet can open it."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping

from flint import fmpq

from exactopt.formats.sheets import CellNumbers, Row, Sheet, cell_name
from exactopt.model.display import plain_text
from exactopt.model.errors import InputError, check_limit, listed, quoted
from exactopt.model.numbers import ZERO, Bound, infinite_sign
from exactopt.model.transport import Cell, Transport, integer_costs

_SUPPLY = ("supply", "supplies", "capacity", "offre", "oferta", "offerta", "angebot", "запас", "запасы")
_DEMAND = ("demand", "demands", "demande", "demanda", "domanda", "nachfrage", "bedarf", "спрос", "потребности")
_TOTAL = ("total", "totals", "sum", "totale", "summe", "gesamt", "итого", "всего")
_FORBIDDEN = {"-", "–", "—", "−", "x", "X", "×", "х", "Х"}


def _is_label(cell: str, words: tuple[str, ...]) -> bool:
    """In any case, with any accents, and with a unit in brackets or a colon after it."""
    if not cell[:1].isalpha() or len(cell) > 60:
        return False
    letters = "".join(c for c in unicodedata.normalize("NFKD", cell.casefold()) if not unicodedata.combining(c))
    return re.sub(r"\s*([(\[].*[)\]])?\s*:?$", "", letters).removeprefix("total ") in words


def _header(sheet: Sheet) -> tuple[int, int] | None:
    """The position of the header among the rows, and of the supply among its cells."""
    for position, row in enumerate(sheet.rows):
        columns = [k for k, cell in enumerate(row.cells) if _is_label(cell, _SUPPLY)]
        if columns and any(c and not _is_label(c, _DEMAND + _SUPPLY) for c in row.cells[1:]):
            return position, columns[-1]
    return None


def has_header(sheet: Sheet) -> bool:
    return _header(sheet) is not None


def _distinct(places: Iterable[tuple[Row, int]], kind: str) -> list[str]:
    names: dict[str, None] = {}
    for row, column in places:
        name = str(row.cell(column))
        if not name or name in names:
            raise row.error(column, f"the {kind} {quoted(name)} occurs twice" if name else f"a {kind} has no name")
        names[name] = None
    return list(names)


class _Table:
    def __init__(self, sheet: Sheet, position: int, supply_column: int, decimal: str | None) -> None:
        self.header, self.supply_column = sheet.rows[position], supply_column
        body = [row for row in sheet.rows[position + 1 :] if not self._is_remark(row)]
        labelled = [(row, k) for row in body for k, cell in enumerate(row.cells) if _is_label(cell, _DEMAND)]
        if not labelled:
            raise InputError("there is no row labelled demand", sheet.rows[-1].line)
        self.demand_row, self.name_column = labelled[-1]
        self.rows = [row for row in body if row is not self.demand_row]
        used = {k for row in body for k, cell in enumerate(row.cells) if cell}
        used |= {k for k, cell in enumerate(self.header.cells) if cell}
        self.columns = sorted(used - {self.name_column, supply_column})
        unnamed = {k for k in self.columns if not self.header.cell(k)}
        for row in body:
            for k in (k for k in range(len(row.cells) if unnamed else 0) if k in unnamed and row.cells[k]):
                raise row.error(k, f"{quoted(row.cell(k))} stands under no destination's name")
        if not self.rows or not self.columns:
            raise InputError("the table needs at least one source and one destination", self.header.line)
        check_limit("ENTRIES", len(self.rows) * len(self.columns), "the number of routes")
        numeric = (cell for row in body for k, cell in enumerate(row.cells) if k != self.name_column)
        self.numbers = CellNumbers(numeric, sheet.delimiter, decimal)
        self.empty: list[str] = []
        self._refuse_half_rows(sheet.rows[position + 1 :])

    def _is_remark(self, row: Row) -> bool:
        return row.cells == self.header.cells or sum(map(bool, row.cells)) == 1

    def _refuse_half_rows(self, rows: list[Row]) -> None:
        last = max(row.line for row in [*self.rows, self.demand_row])
        for row in rows:
            text = next(filter(None, row.cells))
            if row.cells != self.header.cells and self._is_remark(row) and row.line < last and text[0] != "#":
                raise row.error(row.cells.index(text), f"{quoted(text)} has no costs and no supply beside it")

    def _amount(self, row: Row, column: int, what: str) -> fmpq:
        if not row.cell(column):
            raise row.error(column, f"the {what} is missing")
        if (amount := self.numbers.at(row, column)) < 0:
            raise row.error(column, f"the {what} is negative")
        return amount

    def _cost(self, row: Row, column: int) -> Bound:
        cell = row.cell(column)
        if not cell:
            self.empty.append(cell_name(row.line, column))
        if not cell or cell in _FORBIDDEN or (not cell[-1].isdigit() and infinite_sign(cell) > 0):
            return None
        return self.numbers.at(row, column)

    def problem(self, notes: list[str]) -> Transport:
        sources = _distinct(((row, self.name_column) for row in self.rows), "source")
        destinations = _distinct(((self.header, k) for k in self.columns), "destination")
        supply = [self._amount(row, self.supply_column, "supply") for row in self.rows]
        demand = [self._amount(self.demand_row, k, "demand") for k in self.columns]
        cost, denominator = integer_costs([[self._cost(row, k) for k in self.columns] for row in self.rows])
        if totals := [name for name in [*sources, *destinations] if _is_label(name, _TOTAL)]:
            notes = [*notes, f"read as a source or destination, not as a sum: {listed(totals)}"]
        if self.empty:
            notes = [*notes, f"empty cells are forbidden routes: {listed(self.empty)}"]
        return Transport(sources, destinations, supply, demand, cost, denominator, notes)


def read_table(sheets: Iterable[Sheet], decimal: str | None) -> Transport:
    """The first of these sheets, or ways of splitting a text, that has a header."""
    for position, sheet in enumerate(sheets):
        if header := _header(sheet):
            several = sheet.title and isinstance(sheets, list) and any(map(has_header, sheets[position + 1 :]))
            notes = [f"several sheets hold a table; {quoted(sheet.title)} was read"] if several else []
            return _Table(sheet, *header, decimal).problem(notes)
    raise InputError("there is no header row with the destinations' names and a column labelled supply", 1)


def read_plan(sheets: Iterable[Sheet], problem: Transport) -> dict[str, dict[str, fmpq]]:
    """Shipments by source and destination, from a table like those that plan_csv writes."""
    names = {_as_text(name): name for name in [*problem.sources, *problem.destinations]}
    destinations, blank = set(problem.destinations), {"", ".", *_FORBIDDEN}
    for sheet in sheets:
        for position, header in enumerate(sheet.rows):
            targets = {k: names.get(cell, cell) for k, cell in enumerate(header.cells) if k and cell}
            if not destinations.isdisjoint(targets.values()):
                rows = [row for row in sheet.rows[position + 1 :] if not _is_label(row.cell(0), _DEMAND)]
                targets = {k: name for k, name in targets.items() if not _is_label(name, _SUPPLY)}
                _distinct(((header, k) for k in targets), "destination")
                filled = [[k for k, cell in enumerate(row.cells) if k in targets and cell not in blank] for row in rows]
                cells = (row.cells[k] for row, columns in zip(rows, filled) for k in columns)
                numbers = CellNumbers(cells, sheet.delimiter, None)
                return {
                    names.get(source, source): {targets[k]: numbers.at(row, k) for k in columns}
                    for source, row, columns in zip(_distinct(((row, 0) for row in rows), "source"), rows, filled)
                }
    raise InputError("expected JSON, or a table whose header names the destinations", 1)


def _as_text(name: str) -> str:
    """An apostrophe keeps a spreadsheet from taking a name for a formula, a number or a date."""
    return f"'{name}" if re.match(r"[\s=+\-@'.0-9]|(true|false)$", name, re.IGNORECASE) else name


def plan_csv(problem: Transport, plan: Mapping[Cell, fmpq]) -> Iterator[str]:
    def line(name: str, cells: Iterable[str]) -> str:
        buffer = io.StringIO()
        csv.writer(buffer).writerow([name, *cells])
        return buffer.getvalue()

    # The byte-order mark makes Excel read the names as UTF-8.
    yield "\ufeff" + line("", [*map(_as_text, problem.destinations), "supply"])
    for i, (name, supply) in enumerate(zip(problem.sources, problem.supply)):
        amounts = [plan.get((i, j), ZERO) for j in range(len(problem.destinations))]
        yield line(_as_text(name), map(plain_text, [*amounts, supply]))
    yield line("demand", [*map(plain_text, problem.demand), ""])
