"""A plan of shipments, as a spreadsheet can open it and as one saves it."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from flint import fmpq

from exactcheck.streams import escaped
from exactopt.formats.tables import labels
from exactopt.formats.tables.blocks import distinct
from exactopt.formats.tables.sheets import CellNumbers, Row, Sheet
from exactopt.model.display import plain_text
from exactopt.model.errors import InputError
from exactopt.model.numbers import ZERO
from exactopt.model.transport import Cell, Transport

_LIST_HEADER = ["source", "destination", "amount"]
_LIST_LABELS = (labels.ORIGIN, labels.DESTINATION, labels.PLAN | {"amount", "amounts"})
_FORMULA_AFTER_A_MARK = re.compile(r"""([;,|])(?=[\s"']*+[=+\-@])""")


def _is_margin(label: str, side: str, places: Mapping[str, str]) -> bool:
    return bool(labels.amount_match(label, side)) and _as_text(label) not in places


def _is_shipment(cell: str) -> bool:
    return cell not in ("", ".", "x", "X", "×", "х", "Х", *labels.DASHES)


def _list_columns(header: Row, destinations: set[str]) -> list[int] | None:
    """The columns of the source, the destination and the amount, if this is the header of a list of shipments."""
    found = [[k for k, cell in enumerate(header.cells) if labels.is_only(cell, words)] for words in _LIST_LABELS]
    if any(len(columns) != 1 for columns in found) or not destinations.isdisjoint(header.cells[1:]):
        return None
    return [columns[0] for columns in found]


def _listed_plan(
    rows: Sequence[Row], columns: list[int], delimiter: str, names: Mapping[str, str], mark: str | None
) -> dict[str, dict[str, fmpq]]:
    *ends, amount = columns
    plan: dict[str, dict[str, fmpq]] = {}
    numbers = CellNumbers((row.cell(amount) for row in rows), delimiter, mark)
    for row in rows:
        source, destination = (names.get(row.cell(k), row.cell(k)) for k in ends)
        if not source or not destination:
            raise row.error(ends[bool(source)], "a shipment needs a source and a destination")
        if destination in plan.setdefault(source, {}):
            raise row.error(ends[1], "this route is listed twice")
        plan[source][destination] = numbers.at(row, amount)
    return plan


def _refuse_unlabelled_cells(header: Row, rows: Sequence[Row]) -> None:
    """An amount with a decimal comma can spill into one."""
    for row in rows:
        for k, cell in enumerate(row.cells):
            if cell and not header.cell(k):
                raise row.error(k, "this cell is in a column with no heading")


def read_plan(sheets: Iterable[Sheet], problem: Transport, mark: str | None) -> dict[str, dict[str, fmpq]]:
    """Shipments by source and destination, from a table like those that plan_csv writes."""
    names = {_as_text(name): name for name in [*problem.sources, *problem.destinations]}
    destinations = set(problem.destinations)
    for sheet in sheets:
        for position, header in enumerate(sheet.rows):
            if columns := _list_columns(header, destinations):
                _refuse_unlabelled_cells(header, rows := sheet.rows[position + 1 :])
                return _listed_plan(rows, columns, sheet.delimiter, names, mark)
            targets = {k: names.get(cell, cell) for k, cell in enumerate(header.cells) if k and cell}
            if not destinations.isdisjoint(targets.values()):
                rows = [row for row in sheet.rows[position + 1 :] if not _is_margin(row.cell(0), "demand", names)]
                targets = {k: name for k, name in targets.items() if not _is_margin(name, "supply", names)}
                distinct(((header, k) for k in targets), "destination")
                filled = [
                    [k for k, cell in enumerate(row.cells) if k in targets and _is_shipment(cell)] for row in rows
                ]
                cells = (row.cells[k] for row, columns in zip(rows, filled) for k in columns)
                numbers = CellNumbers(cells, sheet.delimiter, mark)
                return {
                    names.get(source, source): {targets[k]: numbers.at(row, k) for k in columns}
                    for source, row, columns in zip(distinct(((row, 0) for row in rows), "source"), rows, filled)
                }
    raise InputError("expected JSON, or a table whose header names the destinations", 1)


def _as_text(name: str) -> str:
    """An apostrophe keeps a spreadsheet from taking a name for a formula, a number or a date.

    Where another mark than the comma separates cells, the part of a name after that mark starts a cell too.
    """
    name = _FORMULA_AFTER_A_MARK.sub(r"\1'", escaped(name))
    return f"'{name}" if re.match(r"[\s=+\-@'.0-9$(#{]|(true|false)$|\"[\s\"]*[=+\-@]", name, re.IGNORECASE) else name


def plan_csv(problem: Transport, plan: Mapping[Cell, fmpq], delimiter: str = ",") -> Iterator[str]:
    def line(name: str, cells: Iterable[str]) -> str:
        buffer = io.StringIO()
        csv.writer(buffer, delimiter=delimiter).writerow([name, *cells])
        return buffer.getvalue()

    # The byte-order mark makes Excel read the names as UTF-8.
    if problem.is_vast:
        yield "\ufeff" + line(_LIST_HEADER[0], _LIST_HEADER[1:])
        for (i, j), amount in plan.items():
            yield line(_as_text(problem.sources[i]), [_as_text(problem.destinations[j]), plain_text(amount)])
        return
    yield "\ufeff" + line("", [*map(_as_text, problem.destinations), "supply"])
    for i, (name, supply) in enumerate(zip(problem.sources, problem.supply)):
        amounts = [plan.get((i, j), ZERO) for j in range(len(problem.destinations))]
        yield line(_as_text(name), map(plain_text, [*amounts, supply]))
    yield line("demand", [*map(plain_text, problem.demand), ""])
