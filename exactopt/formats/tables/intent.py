"""Signs that a table means another problem than the cheapest direct shipments."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from flint import fmpq

from exactopt.formats.tables import labels
from exactopt.formats.tables.sheets import Sheet, cell_name
from exactopt.model.errors import InputError, quoted
from exactopt.model.numbers import ONE, ZERO, SparseRow
from exactopt.model.program import Program, distinct_names
from exactopt.model.transport import Transport

_MAXIMISE = re.compile(r"maximi[sz]|maximier|massimizz|максимиз")
_MINIMISE = re.compile(r"minimi[sz]|minimier|минимиз")
# A price or a rate may be earned as well as paid.
_PAID = labels.COST - labels.vocabulary_of("price prices rate rates prix preis цена")
_LONGEST_TITLE = 1000


def _texts(sheets: Sequence[Sheet], problem: Transport) -> Iterator[tuple[str, str, int | None]]:
    """Each text that is not the name of a place, with where it stands and its line."""
    seen = {"", *problem.sources, *problem.destinations}
    for sheet in sheets:
        yield sheet.title, "the sheet's name", None
        for row in sheet.rows:
            for k, cell in enumerate(row.cells):
                if not cell[-1:].isdigit() or not labels.looks_numeric(cell):
                    if cell not in seen:
                        yield cell[:_LONGEST_TITLE], f"cell {cell_name(row.line, k)}", row.line
                    seen.add(cell)


def refuse_profits(sheets: Sequence[Sheet], problem: Transport) -> None:
    """A word for profit is no sign if another cell says that the numbers are costs."""
    maxima, profits, says_costs = [], [], False
    for text, place, line in _texts(sheets, problem):
        words = labels.all_words(text)
        if any(map(_MAXIMISE.match, words)):
            maxima.append((text, place, line))
        elif not labels.PROFIT.isdisjoint(words):
            profits.append((text, place, line))
        else:
            says_costs |= not _PAID.isdisjoint(words) or any(map(_MINIMISE.match, words))
    for text, place, line in maxima + ([] if says_costs else profits):
        cause = f"{place}: {quoted(text)} says that the numbers may be profits, to be maximised"
        raise InputError(f"{cause}: say which with --sense max or --sense min", line)


def refuse_hubs(problem: Transport, is_list: bool) -> None:
    """A place on both sides, with routes in and out, may be one that goods pass through.

    A route to itself shows that it is not, or that the author has already made a transport problem of that. Otherwise
    the sign is an amount of 0, or the name itself in a list of routes.
    """
    columns = {name: j for j, name in enumerate(problem.destinations)}
    for i, name in enumerate(problem.sources):
        if (j := columns.get(name)) is None:
            continue
        amounts, own = (problem.supply[i], problem.demand[j]), problem.routes[i]
        if own.cost_to(j) is not None and any(amounts):
            continue
        if all(amounts) and (not is_list or labels.looks_numeric(name)):
            continue
        leads_out = any(destination != j for destination in own.destinations)
        if leads_out and any(routes.cost_to(j) is not None for routes in problem.routes if routes is not own):
            cause = f"{quoted(name)} is both a source and a destination, so goods may be meant to pass through it"
            raise InputError(f"{cause}: write that as an LP, or give the two different names")


def most_profitable(problem: Transport) -> Program:
    """The same table with its numbers maximised, as a linear program with a column for each route."""
    gains, names = list[fmpq](), list[str]()
    sent: list[SparseRow] = [{} for _ in problem.sources]
    received: list[SparseRow] = [{} for _ in problem.destinations]
    for i, routes in enumerate(problem.routes):
        for j, top in zip(*routes):
            sent[i][len(gains)] = received[j][len(gains)] = ONE
            gains.append(fmpq(top, problem.denominator))
            names.append(f"{problem.sources[i]} -> {problem.destinations[j]}")
    surplus = problem.surplus
    rows = [(amount if surplus <= 0 else None, row, amount) for row, amount in zip(sent, problem.supply)]
    rows += [(amount if surplus >= 0 else None, row, amount) for row, amount in zip(received, problem.demand)]
    row_names = [*(f"supply {name}" for name in problem.sources), *(f"demand {name}" for name in problem.destinations)]
    program = Program.unnamed(gains, rows, [(ZERO, None)] * len(gains)).renamed(distinct_names(names), row_names)
    return replace(program, maximize=True, notes=problem.notes)
