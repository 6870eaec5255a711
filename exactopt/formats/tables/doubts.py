"""Looking for a second reading of a table. Where there is one, it gets an error or a note."""

from collections.abc import Iterable

from flint import fmpq

from exactopt.formats.relations import MIRROR, RELATIONS
from exactopt.formats.tables import labels
from exactopt.formats.tables.blocks import Block
from exactopt.formats.tables.labels import Match, looks_numeric, mentions
from exactopt.formats.tables.layout import Layout, is_about, sum_of, title_says
from exactopt.formats.tables.sheets import Row, cell_name
from exactopt.model.errors import InputError, listed, quoted
from exactopt.model.numbers import Bound, total


def _check_above(table: Layout) -> None:
    rows = [row for row in table.above if any(map(looks_numeric, row.cells[1:]))]
    wide = [row for row in rows if sum(map(looks_numeric, row.cells)) >= max(2, len(table.names_across) // 2)]
    if len(wide) > 1:
        column = next(k for k, cell in enumerate(wide[0].cells) if k and looks_numeric(cell))
        raise wide[0].error(column, "another table of numbers stands above the header, with other names: remove it")
    if rows:
        cells = [cell_name(row.line, k) for row in rows for k, cell in enumerate(row.cells) if looks_numeric(cell)]
        table.notes.append(f"numbers above the table are no part of the problem: {listed(cells)}")


def _check_sums(table: Layout, block: Block, costs: list[list[Bound]]) -> None:
    """A row or column called Total must be one. Otherwise it may be a place, or the margin."""
    for k in block.sum_columns:
        for row, own in zip(block.rows, costs):
            if not is_about(table.entries.number(row, k), sum_of(own)):
                label = quoted(block.header.cell(k))
                raise row.error(k, f"{label} is not the total of this row: rename it if it is a place, or remove it")
    for row, label_column in block.sum_rows:
        for name, column in zip(table.names_across, zip(*costs)):
            if not is_about(table.entries.number(row, block.columns[name]), sum_of(column)):
                cause = f"{quoted(row.cell(label_column))} is not the total of this column"
                raise row.error(block.columns[name], f"{cause}: rename it if it is a place, or remove it")
    if sums := [*map(block.header.cell, block.sum_columns), *(row.cell(k) for row, k in block.sum_rows)]:
        table.notes.append(f"these are sums, and not places: {listed(sums)}")


def _check_unnamed_sums(table: Layout, block: Block, costs: list[list[Bound]]) -> None:
    """A last place whose costs and amount are those of all the others together is a sum by another name."""
    down = [[*row, table.amounts_down[name]] for row, name in zip(costs, block.names())]
    across = [[*column, table.amounts_across[name]] for column, name in zip(zip(*costs), table.names_across)]
    last_column = block.columns[table.names_across[-1]]
    for lines, row, k in ((down, block.rows[-1], block.name_column), (across, block.header, last_column)):
        is_sum = len(lines) > 2 and all(is_about(cells[-1], sum_of(cells[:-1])) for cells in zip(*lines))
        if is_sum and len(lines[-1]) > 2 and any(lines[-1][:-1]):
            cause = "adds up the others, so it may be their total: remove it, or if it is a place, list it first"
            raise row.error(k, f"{quoted(row.cell(k))} {cause}")


def _check_margins(table: Layout, block: Block, costs: list[list[Bound]]) -> None:
    """A label that is not plainly that of a margin may be a place, or a sum of the cells."""
    frame, corner = table.frame, table.frame.margin.cell(table.frame.column)
    down = [table.amounts_down[name] for name in block.names()]
    across = [table.amounts_across[name] for name in table.names_across]

    def check(match: Match, row: Row, k: int, side: str, amounts: list[fmpq], sums: Iterable[fmpq]) -> None:
        if match >= Match.WITH_TOTAL:
            return
        label, has_corner = quoted(row.cell(k)), looks_numeric(corner) and "/" not in corner
        if match == Match.BARE_TOTAL and all(map(is_about, amounts, sums)):
            raise row.error(k, f"{label} adds up the cells, so the {side} is missing")
        if has_corner and table.entries.number(frame.margin, frame.column) not in (total(down), total(across)):
            raise row.error(k, f"{label} may be a place or the {side}: call it {side} if it is")
        table.notes.append(f"{label} is read as the {side}")

    check(frame.column_match, frame.header, frame.column, table.down, down, map(sum_of, costs))
    check(frame.margin_match, frame.margin, frame.label_column, table.across, across, map(sum_of, zip(*costs)))


def _relations(table: Layout, down: bool) -> list[tuple[str, Row, int]]:
    """Each relation beside the amounts of one side, as it reads from what is shipped to the amount."""
    if down:
        cells = [(row, k, first) for b in table.blocks for k, first in b.relation_columns for row in b.rows]
    else:
        cells = [(row, k, first) for b in table.blocks for row, first in b.relation_rows for k in b.columns.values()]
    given = [(RELATIONS[row.cell(k)], row, k, first) for row, k, first in cells]
    return [(relation if first else MIRROR[relation], row, k) for relation, row, k, first in given]


def _check_relations(table: Layout, costs: list[list[Bound]]) -> None:
    """The smaller side is served in full, so a sheet's own <= and >= must say the same."""
    down, across = _relations(table, down=True), _relations(table, down=False)
    if not down and not across:
        return
    surplus = total(table.amounts_down.values()) - total(table.amounts_across.values())
    has_gain = any(cost is not None and cost < 0 for row in costs for cost in row)
    may_ship_nothing = all(any(relation == "<" for relation, _, _ in side) for side in (down, across))
    for excess, side in ((surplus, down), (-surplus, across)):
        fits = {
            "<": excess >= 0 and not may_ship_nothing,
            "=": excess <= 0,
            ">": excess == 0 or (excess < 0 and not has_gain),
        }
        for _, row, k in (cell for cell in side if not fits[cell[0]]):
            cause = f"{quoted(row.cell(k))} asks for something else than to serve the smaller side in full"
            raise row.error(k, f"{cause}: write this model as an LP")


def _check_title(table: Layout, block: Block) -> None:
    if title_says(block.titles) != "limit":
        return
    for title in block.titles[:-1]:
        if mentions(title, labels.LIMIT) and labels.is_only(title, labels.LIMIT | labels.ROUTE | {"of", "on", "each"}):
            cause = f"cell {block.corner}: {quoted(title)} says that this block holds limits, and not costs"
            raise InputError(f"{cause}: change the title if it holds costs", block.header.line)
    table.notes.append(f"whatever its title says, the block at {block.corner} is read as costs")


def check_reading(table: Layout, block: Block, costs: list[list[Bound]]) -> None:
    _check_above(table)
    _check_sums(table, block, costs)
    _check_margins(table, block, costs)
    _check_unnamed_sums(table, block, costs)
    _check_relations(table, costs)
    _check_title(table, block)
    if unread := [label for each in table.blocks for label in each.unread]:
        table.notes.append(f"these ids, remarks and summaries are no part of the problem: {listed(unread)}")
