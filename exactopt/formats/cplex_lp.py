"""The CPLEX LP format."""

import re
from dataclasses import dataclass, field
from itertools import takewhile
from typing import NamedTuple

from flint import fmpq

from exactopt.formats.builder import Extended, ProgramBuilder, finite_side
from exactopt.formats.files import ReadOptions
from exactopt.model.errors import InputError, listed, quoted
from exactopt.model.numbers import ONE, ZERO, Bound, SparseRow, infinite_sign
from exactopt.model.program import Program

_DECIMAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][+-]?[0-9]+)?"
_LETTER = r"[^\s+\-−*^<>=≤≥:\[\]]"
_TOKEN = re.compile(
    rf"(?P<number>{_DECIMAL}(?:/{_DECIMAL})?)|(?P<relation><=|=<|>=|=>|==|[<>=≤≥])|(?P<mark>->|[-−+*^:\[\]/])"
    rf"|(?P<name>(?![.,]){_LETTER}+(?:\[[^\s\[\]]*\]{_LETTER}*)*)|(?P<stray>\S)"
)
_LABEL = re.compile(r"\s*([^\s:<>=\[][^\s:<>=]*)\s*:(?!:)")
_SECTION = re.compile(
    r"\s*(?:(?P<min>minimi[sz]e|minimum|min)|(?P<max>maximi[sz]e|maximum|max)"
    r"|(?P<rows>subject\s+to|such\s+that|s\.t\.|st\.?)|(?P<bounds>bounds?)"
    r"|(?P<integer>generals?|gen|integers?)|(?P<binary>binary|binaries|bin)|(?P<semi>semi-continuous|semis?)"
    r"|(?P<sos>sos)|(?P<other>lazy\s+constraints|user\s+cuts|general\s+constraints|pwlobj)|(?P<end>end))"
    r"(?:\s*+:?\s*+$|\s++(?![\s:<>=≤≥]|free\s*$))",
    re.IGNORECASE,
)
_FIRST_SECTION = re.compile(r"\s*(?:(?P<min>min(?:imi[sz]e)?)|(?P<max>max(?:imi[sz]e)?))\s*:", re.IGNORECASE)
_PULP_START = re.compile(r"\\\* \S* \*\\\n(?:Minimize|Maximize)\n\S+:")
_DIGIT_FIRST = re.compile(rf" (?>{_DECIMAL})(?![/,]){_LETTER}+")
_GLPK_CONSTANT = re.compile(r"\n\\\* constant term = (\S+) \*\\")
# Legal in a name, but more likely typed as arithmetic: x/2, (x, y), x², x–y.
_ARITHMETIC = re.compile(r"/[0-9.]+$|^\([^)]*$|^[^(]*\)$|[²³–—×·]")
_RELATIONS = {"<": "<", "<=": "<", "=<": "<", "≤": "<", ">": ">", ">=": ">", "=>": ">", "≥": ">", "=": "=", "==": "="}
_MIRROR = {"<": ">", ">": "<", "=": "="}


class _Token(NamedTuple):
    kind: str
    text: str
    line: int


@dataclass
class _Expression:
    linear: SparseRow = field(default_factory=dict)
    hessian: dict[tuple[int, int], fmpq] = field(default_factory=dict)
    constant: fmpq = field(default_factory=fmpq)


def _section_at(line: str, current: str | None) -> re.Match[str] | None:
    match = _SECTION.match(line) or (None if current else _FIRST_SECTION.match(line))
    if not match or not current:
        return match
    # A keyword is also a fair name for a column: "max + y" and "end - start" are expressions.
    rest = line[match.end() :]
    if match.lastgroup in ("min", "max") or (rest[:1] in ("+", "-") and match.lastgroup not in ("rows", "bounds")):
        return None
    return match


def _refuse_leading_digits(line: str, number: int) -> None:
    """PuLP always puts a blank after a coefficient, so its 2x is a name, which others read as 2 times x."""
    if match := _DIGIT_FIRST.search(line):
        cause = f"{quoted(match[0].strip())} may be a name or a multiple: rename it, add a space, or write MPS"
        raise InputError(cause, number)


def _tokens(text: str, from_pulp: bool) -> list[_Token]:
    tokens: list[_Token] = []
    section, number = None, 0
    for number, line in enumerate(text.rstrip("\n").split("\n"), 1):
        line = line.partition("\\")[0]
        if match := _section_at(line, section):
            section, line = str(match.lastgroup), line[match.end() :]
            tokens.append(_Token("section", section, number))
        if match := _LABEL.match(line):
            tokens += [_Token("name", match[1], number), _Token("mark", ":", number)]
            line = line[match.end() :]
        if from_pulp:
            _refuse_leading_digits(line, number)
        tokens += [_Token(str(m.lastgroup), m[0].replace("−", "-"), number) for m in _TOKEN.finditer(line)]
    # Enough end marks for any look ahead.
    return tokens + [_Token("section", "nothing", number)] * 4


class _Reader:
    def __init__(self, text: str, options: ReadOptions) -> None:
        self.builder = ProgramBuilder(options)
        self.from_pulp = bool(_PULP_START.match(text))
        self.tokens = _tokens(text, self.from_pulp)
        if match := _GLPK_CONSTANT.search(text):
            self.builder.note(f"the objective's constant {quoted(match[1])} is left out: GLPK wrote it as a comment")
        self.position = 0
        self.rows: list[tuple[str | None, Bound, SparseRow, Bound]] = []
        self.labels: set[str] = set()
        self.free: set[int] = set()
        self.binary: set[int] = set()

    def peek(self, ahead: int = 0) -> _Token:
        return self.tokens[self.position + ahead]

    @property
    def line(self) -> int:
        """The line of the last token taken."""
        return self.tokens[max(self.position - 1, 0)].line

    def take(self, kind: str, expected: str) -> str:
        token = self.peek()
        if token.kind != kind:
            raise self.unexpected(expected)
        self.position += 1
        return token.text

    def skip(self, mark: str) -> bool:
        found = self.peek()[:2] == ("mark", mark)
        self.position += found
        return found

    def unexpected(self, expected: str) -> InputError:
        kind, text, line = self.peek()
        if kind != "section":
            return InputError(f"expected {expected}, not {quoted(text)}", line)
        if text == "nothing":
            return InputError(f"the file is cut short: expected {expected}", line)
        return InputError(f"expected {expected} before the next section", line)

    def read(self) -> Program:
        if self.peek()[:2] not in (("section", "min"), ("section", "max")):
            raise self.unexpected("Minimize or Maximize")
        self.builder.maximize = self.take("section", "") == "max"
        self.label()
        objective = self.expression()
        self.builder.cost, self.builder.constant = objective.linear, objective.constant
        self.builder.hessian = objective.hessian
        while (section := self.take("section", "+, - or a section such as Subject To")) != "end":
            if section == "nothing":
                raise InputError("the file is cut short: there is no End")
            while self.peek().kind != "section":
                self.statement(section)
        if self.peek().text != "nothing":
            raise InputError("there is more text after End", self.peek().line)
        return self.finish()

    def statement(self, section: str) -> None:
        if section == "rows":
            self.row()
        elif section == "bounds":
            self.bound()
        elif section in ("integer", "binary"):
            name = self.take("name", "a column's name")
            self.builder.mark_integer(name, self.line)
            column = self.builder.column(name)
            if section == "binary":
                self.binary.add(column)
        else:
            raise self.refusal(section)

    def refusal(self, section: str) -> InputError:
        what = {"semi": "semi-continuous variables", "sos": "SOS variables"}.get(section, "rows of this section")
        tokens = takewhile(lambda token: token.kind != "section", self.tokens[self.position :])
        names = {token.text: None for token in tokens if section != "other" and token.text in self.builder.columns}
        return InputError(f"{what} are not supported: {listed(list(names) or [self.peek().text])}", self.peek().line)

    def at_label(self) -> bool:
        return self.peek().kind == "name" and self.peek(1).text == ":"

    def label(self) -> str | None:
        if not self.at_label():
            return None
        self.position += 2
        return self.peek(-2).text

    def at_sign(self) -> bool:
        return self.peek().text in ("+", "-")

    def sign(self) -> int:
        sign = 1
        while self.at_sign():
            sign *= -1 if self.take("mark", "") == "-" else 1
        return sign

    def expression(self) -> _Expression:
        result, first = _Expression(), True
        while self.at_sign() or (first and self.peek().kind not in ("section", "relation")):
            first, sign = False, self.sign()
            if self.skip("["):
                self.bracket(result, sign)
                continue
            number = self.take("number", "") if self.peek().kind == "number" else None
            value = sign * (ONE if number is None else self.builder.numbers[number])
            if number is None or self.skip("*") or (self.peek().kind == "name" and not self.at_label()):
                column = self.builder.column(self.take("name", "a number or a column's name"))
                result.linear[column] = result.linear.get(column, ZERO) + value
            elif re.search(r"[0-9][dD][0-9]+$", number):
                raise InputError(f"{quoted(number)} may be a number or a multiple of a column: add a space or use E")
            else:
                result.constant += value
        return result

    def bracket(self, result: _Expression, sign: int) -> None:
        terms: list[tuple[int, int, fmpq]] = []
        while not self.skip("]"):
            if terms and not self.at_sign():
                raise self.unexpected("+, - or ]")
            value = fmpq(sign * self.sign())
            if self.peek().kind == "number":
                value *= self.builder.numbers[self.take("number", "")]
                self.skip("*")
            i = j = self.builder.column(self.take("name", "a column's name"))
            if self.skip("*"):
                j = self.builder.column(self.take("name", "a column's name"))
            elif not self.skip("^") or self.builder.numbers[self.take("number", "the power 2")] != 2:
                raise InputError("a term in [ ] must be a square or a product of two columns")
            terms.append((min(i, j), max(i, j), value))
        divisor = self.builder.numbers[self.take("number", "a divisor")] if self.skip("/") else ONE
        if not divisor:
            raise InputError("the quadratic terms are divided by zero")
        for i, j, value in terms:
            result.hessian[i, j] = result.hessian.get((i, j), ZERO) + value * (2 if i == j else 1) / divisor

    def constant_length(self) -> int:
        """How many tokens the signed number or infinity that stands here takes, or 0."""
        ahead = 0
        while self.peek(ahead).text in ("+", "-"):
            ahead += 1
        kind, text, _ = self.peek(ahead)
        return ahead + 1 if kind == "number" or (kind == "name" and infinite_sign(text)) else 0

    def constant(self) -> Extended:
        if not self.constant_length():
            raise self.unexpected("a number")
        sign = self.sign()
        return sign * self.builder.extended(self.take(self.peek().kind, ""))

    def relation(self) -> str:
        if self.peek().text == "->":
            raise InputError("indicator rows are not supported")
        return _RELATIONS[self.take("relation", "+, -, <=, >= or =")]

    def leading_side(self) -> list[tuple[str, Extended]]:
        """The `3 <=` of `3 <= x + y`, turned round."""
        length = self.constant_length()
        if not length or self.peek(length).kind != "relation":
            return []
        start, value, relation = self.position, self.constant(), self.relation()
        after = self.peek(self.constant_length())
        if self.constant_length() and (after.kind == "section" or after.line > self.peek().line):
            self.position = start  # Both sides are numbers: a row with no columns.
            return []
        return [(_MIRROR[relation], value)]

    def sides(self, leading: list[tuple[str, Extended]], owner: str) -> list[tuple[bool, Extended]]:
        """Each side of the statement, as (is it an upper side, its value)."""
        relations = list(leading)
        if not leading or self.peek().kind == "relation":
            relations.append((self.relation(), self.constant()))
        if len(relations) == 2 and {relation for relation, _ in relations} != {"<", ">"}:
            raise InputError(f"the two relations of {quoted(owner)} must point the same way")
        uppers = {"<": [True], ">": [False], "=": [False, True]}
        return [(upper, value) for relation, value in relations for upper in uppers[relation]]

    def row(self) -> None:
        label = self.label()
        owner = label or f"row {len(self.rows) + 1}"
        if label in self.labels:
            raise InputError(f"row {quoted(label)} is declared twice")
        self.labels.update([label] if label else [])
        leading, expression = self.leading_side(), self.expression()
        if expression.hessian or self.peek().text in ("^", "*"):
            raise InputError(f"quadratic rows are not supported: {quoted(owner)}")
        if self.from_pulp and expression.constant:
            self.builder.note("a number alone on the left of a row is a constant, even if PuLP meant it as a name")
        bounds: list[Bound] = [None, None]
        for upper, value in self.sides(leading, owner):
            side = finite_side(value, upper, owner)
            bounds[upper] = None if side is None else side - expression.constant
        if self.peek().text == "->":
            raise InputError(f"indicator rows are not supported: {quoted(owner)}")
        if self.peek().line == self.line and self.peek().kind != "section" and not self.at_label():
            raise self.unexpected("the end of the row (columns belong on the left)")
        self.rows.append((label, bounds[0], expression.linear, bounds[1]))

    def bound(self) -> None:
        leading = self.leading_side()
        name = self.take("name", "a column's name")
        column = self.builder.column(name)
        if not leading and self.peek().text.lower() == "free":
            self.position += 1
            self.free.add(column)
            return
        for upper, value in self.sides(leading, name):
            self.builder.set_bound(name, value, upper)

    def finish(self) -> Program:
        builder = self.builder
        for number, (label, lower, row, upper) in enumerate(self.rows, 1):
            name = label or f"c{number}"
            while not label and name in self.labels:
                name += "_"
            builder.rows[name] = (lower, row, upper)
        for column in self.free:
            builder.lower.setdefault(column, None)
        for column in self.binary:
            lower, upper = builder.lower.get(column), builder.upper.get(column)
            builder.lower[column] = ZERO if lower is None else max(lower, ZERO)
            builder.upper[column] = ONE if upper is None else min(upper, ONE)
        if negative := builder.negative_uppers():
            builder.note(f"a negative upper bound and no lower bound: the lower stays 0 for {listed(negative)}")
        if odd := list(filter(_ARITHMETIC.search, builder.columns)):
            builder.note(f"these are read as names of columns, not as arithmetic: {listed(odd)}")
        return builder.finish()


def read_lp(text: str, options: ReadOptions) -> Program:
    reader = _Reader(text, options)
    try:
        return reader.read()
    except InputError as error:
        raise error.at(reader.line) from None
