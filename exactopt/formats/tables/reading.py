"""Choosing the sheet, or the way of splitting a text, that holds a transportation problem."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from exactopt.formats.files import ReadOptions
from exactopt.formats.tables import frames
from exactopt.formats.tables.intent import most_profitable, refuse_hubs, refuse_profits
from exactopt.formats.tables.lists import Amounts, read_bare_costs, take_lists
from exactopt.formats.tables.matrix import is_only_a_plan, read_matrix
from exactopt.formats.tables.routes import RouteHeader, read_routes, route_header
from exactopt.formats.tables.sheets import Sheet, text_sheets
from exactopt.formats.tables.workbooks import Workbook
from exactopt.model.display import decimal_text
from exactopt.model.errors import InputError, listed, quoted
from exactopt.model.numbers import total
from exactopt.model.program import Program
from exactopt.model.transport import Transport
from exactopt.model.typed import typed_notes


def _is_table(sheet: Sheet) -> bool:
    return frames.has_amounts(sheet) or ((frame := frames.frame_of(sheet)) is not None and frame.side == "demand")


def holds_table(text: str) -> bool:
    """Whether a text is meant as a table, even one that is amiss."""
    return any(map(_is_table, text_sheets(text)))


def _header_of_whole_list(sheet: Sheet, options: ReadOptions) -> RouteHeader | None:
    """The header of a list of routes that has the amounts too."""
    header = route_header(sheet)
    return (
        header
        if header and header.columns.keys() >= {"supply", "demand"} and not take_lists([sheet], options)
        else None
    )


def _read_sheet(sheet: Sheet, others: Sequence[Sheet], options: ReadOptions) -> Transport | None:
    """A sheet that holds the amounts together with the costs, or with a plan."""
    if header := _header_of_whole_list(sheet, options):
        return read_routes(sheet, header, Amounts(), options)
    frame = frames.frame_of(sheet)
    return read_matrix(sheet, frame, others, options) if frame else None


def _read_with_lists(sheets: Sequence[Sheet], options: ReadOptions) -> Transport | None:
    amounts, rest = take_lists(sheets, options) or (Amounts(), sheets)
    chosen = [sheet for sheet in rest if options.sheet in (None, sheet.title)]
    headers = [(sheet, header) for sheet in chosen if (header := route_header(sheet))]
    if headers:
        return _only({sheet.title: read_routes(sheet, header, amounts, options) for sheet, header in headers})
    return read_bare_costs(chosen, amounts, options) if amounts else None


def _no_table(sheets: Sequence[Sheet]) -> InputError:
    for sheet in filter(frames.has_amounts, sheets):
        return InputError("there is no row labelled demand", sheet.rows[-1].line)
    return InputError("there is no header row with the destinations' names and a column labelled supply", 1)


def _from_text(text: str, options: ReadOptions) -> tuple[Transport, list[Sheet]]:
    """The problem, and the sheets that it stands on."""
    tried = []
    for sheet in text_sheets(text):
        if problem := _read_sheet(sheet, [], options) or _read_with_lists([sheet], options):
            return problem, [sheet]
        tried.append(sheet)
    raise _no_table(tried)


def _several(titles: Sequence[str]) -> InputError:
    return InputError(f"the sheets {listed(titles)} hold a table each: choose one with --sheet")


def _only(problems: Mapping[str, Transport]) -> Transport:
    first, *others = problems.values()
    if any(other != first for other in others):
        raise _several(list(problems))
    return first


def _holds_costs(sheet: Sheet, options: ReadOptions) -> bool:
    """A table that is amiss counts too, since it may be the one that was meant."""
    frame = frames.frame_of(sheet)
    try:
        return (
            not frame or _header_of_whole_list(sheet, options) is not None or not is_only_a_plan(sheet, frame, options)
        )
    except InputError:
        return True


def _from_workbook(book: Sequence[Sheet], options: ReadOptions) -> tuple[Transport, list[Sheet]]:
    tables = [sheet for sheet in book if frames.frame_of(sheet) or _header_of_whole_list(sheet, options)]
    chosen = [sheet for sheet in tables if options.sheet in (None, sheet.title)]
    if len(chosen) > 1:
        chosen = [sheet for sheet in chosen if _holds_costs(sheet, options)] or chosen[:1]
    problems: dict[str, Transport] = {}
    for sheet in chosen:
        try:
            found = _read_sheet(sheet, [other for other in book if other is not sheet], options)
        except InputError:
            if len(chosen) == 1:
                raise
            raise _several([sheet.title for sheet in chosen]) from None
        problems |= {sheet.title: found} if found else {}
    if not (problem := _only(problems) if problems else _read_with_lists(book, options)):
        raise _no_table([sheet for sheet in book if options.sheet in (None, sheet.title)])
    others = {sheet.title for sheet in tables} - problems.keys()
    places = {*problem.sources, *problem.destinations}
    used = [sheet for sheet in book if any(not places.isdisjoint(row.cells) for row in sheet.rows)]
    return problem, [sheet for sheet in used if options.sheet is None or sheet.title not in others]


def _summary(problem: Transport) -> str:
    def counted(names: Sequence[str], kind: str) -> str:
        return f"{len(names)} {kind}{'s' * (len(names) != 1)}"

    supply, demand = decimal_text(total(problem.supply)), decimal_text(total(problem.demand))
    sources, destinations = counted(problem.sources, "source"), counted(problem.destinations, "destination")
    return f"read {sources} with a total supply of {supply}, and {destinations} with a total demand of {demand}"


def read_table(source: bytes | str, options: ReadOptions) -> Transport | Program:
    """From a workbook's bytes, or from delimited text."""
    if options.decimal not in (None, ".", ","):
        raise InputError(f"the decimal mark must be '.' or ',', not {quoted(options.decimal)}")
    if isinstance(source, str):
        (problem, sheets), notes = _from_text(source, options), []
    else:
        book = Workbook(source, options.floats, options.sheet)
        (problem, sheets), notes = _from_workbook(book.sheets, options), typed_notes(book.meanings)
    refuse_hubs(problem, is_list=False)
    if options.sense is None:
        refuse_profits(sheets, problem)
    problem = replace(problem, notes=[*notes, *problem.notes, _summary(problem)])
    problem = problem.normalized() if options.normalize else problem
    return most_profitable(problem) if options.sense == "max" else problem
