"""Solutions in the style of MPS: Xpress's .slx files, and bases."""

import re
from collections.abc import Container
from dataclasses import replace

from exactopt.formats.solutions.bases import Basis
from exactopt.formats.solutions.named import Entry, Lines, Listing, name_and_value
from exactopt.formats.solutions.statuses import nothing_to_judge
from exactopt.model.claim import ASSUMED_OPTIMAL, FIFTEEN_DIGITS, Claim
from exactopt.model.errors import InputError, quoted
from exactopt.model.program import Program

_CARD = re.compile(r"(XU|XL|UL|LL|BS|SB|[CSDR])\s++(.+)")
_LITERAL_WRITERS = re.compile(r"^NAME.* (Iterations [0-9]+ +Rows|VALUES$)")
_BASIS_KINDS = ("XU", "XL", "UL", "LL", "BS", "SB")

Card = tuple[int, str, str]


def are_cards(lines: Lines) -> bool:
    texts = [text for _, text in lines if text[0] != "*"] or [""]
    return "ENDATA" in texts or (texts[0].split()[:1] == ["NAME"] and len(texts) > 1 and bool(_CARD.match(texts[1])))


def _cards(lines: Lines) -> list[Card]:
    body = [(line, text) for line, text in lines if text[0] != "*"]
    if body.pop()[1] != "ENDATA":
        raise InputError("the file is cut short: it does not end in ENDATA", lines[-1][0])
    if not body:
        raise nothing_to_judge("the file holds no values", lines[-1][0])
    cards = []
    for line, text in body[body[0][1].startswith("NAME") :]:
        if not (match := _CARD.fullmatch(text)):
            raise InputError(f"expected a line of a basis or of an Xpress solution, not {quoted(text)}", line)
        cards.append((line, match[1], match[2]))
    return cards


def _read_slx(cards: list[Card], listing: Listing) -> Claim:
    """Slacks (S) and reduced costs (R) follow from the rest."""
    values: dict[str, list[Entry]] = {kind: [] for kind in "CSDR"}
    for line, kind, text in cards:
        if kind not in values:
            raise InputError(f"{quoted(kind)} belongs in a basis, and the lines before it in a solution", line)
        values[kind].append(name_and_value(line, text))
    y = listing.multipliers(values["D"]) if values["D"] else None
    status = replace(ASSUMED_OPTIMAL, hidden_gap="usual")
    return Claim(status, x=listing.point(values["C"]), y=y, printing=FIFTEEN_DIGITS, notes=listing.notes)


def _read_card(basis: Basis, card: Card, names: Container[str]) -> None:
    (line, kind, text), columns = card, basis.listing.columns
    words = text.split()  # CBC adds a value, and a dummy row where there is none.
    if kind == "SB":
        raise nothing_to_judge("a superbasic column has no value in a basis", line)
    if kind not in _BASIS_KINDS or (kind[0] == "X" and len(words) < 2):
        raise InputError(f"expected XU or XL with a column and a row, or UL or LL, not {quoted(kind)}", line)
    if kind[0] != "X":
        basis.set_column(text if text in columns else words[0], kind[0].lower(), line)
        return
    fixed = [text[:8].strip(), text[10:18].strip()]
    column, row = fixed if words[0] not in columns and fixed[0] in columns else words[:2]
    basis.set_column(column, "b", line)
    basis.set_row(row, kind[1].lower(), line, names)


def read_cards(lines: Lines, program: Program) -> Claim:
    cards, listing = _cards(lines), Listing(program)
    if cards and cards[0][1] not in _BASIS_KINDS:
        return _read_slx(cards, listing)
    basis, names = Basis(listing), {word for _, _, text in cards for word in text.split()}
    for card in cards:
        _read_card(basis, card, names)
    is_literal = any(_LITERAL_WRITERS.search(text) for _, text in lines[:2])
    return Claim(ASSUMED_OPTIMAL, readings_of_basis=basis.readings(is_literal))
