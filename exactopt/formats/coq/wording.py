"""The part of an export that people read: their own names, and decimal numbers."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from exactopt.formats.coq.sheet import Sheet, bracketed
from exactopt.model.display import exact_text, plain_text

_LONGEST_NUMERAL, _GROUP = 60, 18
_LETTERS = {"Lu", "Ll", "Lo"}


def comment(text: str) -> str:
    """Coq nests comments, and reads strings inside them, so a name must not open or close either."""
    printable = "".join(c if c.isprintable() and c != "\\" else ascii(c)[1:-1] for c in text)
    return "(* " + re.sub(r'"|(?<=\()\*|\*(?=\))', lambda found: f"\\x{ord(found[0]):02x}", printable) + " *)"


def _is_allowed(character: str) -> bool:
    """Coq's tables have what has been a letter of the basic plane ever since Unicode 3.2."""
    categories = {unicodedata.ucd_3_2_0.category(character), unicodedata.category(character)}
    return character in "0123456789_" or (ord(character) <= 0xFFFF and categories <= _LETTERS)


def declared(sheet: Sheet, prefix: str, names: Sequence[str]) -> list[str]:
    """An identifier for each name, defined as its number. A name that had to change stands beside it."""
    spellings = ["".join(c if _is_allowed(c) else "_" for c in name) for name in names]
    uses = Counter(spellings)
    identifiers = []
    for number, (name, spelling) in enumerate(zip(names, spellings), 1):
        is_changed = spelling != name
        suffix = f"'{number}" if is_changed and uses[spelling] > 1 else ""
        remark = comment(name) if is_changed else ""
        identifiers.append(sheet.define(prefix + spelling + suffix, "positive", str(number), remark))
    return identifiers


def digit_groups(whole: int) -> list[str]:
    text = exact_text(Fraction(abs(whole)))
    return [text[max(0, end - _GROUP) : end] for end in reversed(range(len(text), 0, -_GROUP))]


def _whole_number(whole: int) -> str:
    groups = digit_groups(whole)
    text = "".join(groups) if len(groups) * _GROUP <= _LONGEST_NUMERAL else f"digits {bracketed(groups)}%Z"
    return f"-{text}" if whole < 0 else text


def decimal(value: Fraction) -> str:
    """Exact: a decimal if the value has a short one, and else a quotient."""
    text = plain_text(value)
    if len(text) <= _LONGEST_NUMERAL:
        return text
    if "/" not in text:
        before, _, after = text.lstrip("-").partition(".")
        significant = (before + after).strip("0")
        if len(significant) <= _LONGEST_NUMERAL:
            exponent = len(before) - len((before + after).rstrip("0"))
            return f"{'-' if value < 0 else ''}{significant}e{exponent}"
    numerator = _whole_number(value.numerator)
    return numerator if value.denominator == 1 else f"{numerator} / {_whole_number(value.denominator)}"


def argument(value: Fraction) -> str:
    text = decimal(value)
    return text if re.fullmatch(r"[\d.]+", text) else f"({text})"


def sense(maximises: bool) -> str:
    return "Maximise" if maximises else "Minimise"


def record(**fields: str) -> str:
    return "{|\n" + ";\n".join(f"  {name} := {text}" for name, text in fields.items()) + "\n|}"
