"""Naming the formats that we do not read, once a reader has failed on one."""

import re

_SIGNS = {
    "an AMPL .nl file": r"\A[gb][0-9] [0-9] [0-9]",
    "in the Conic Benchmark Format (CBF)": r"^VER[ \t]*\n[0-9]",
    "in MOSEK's PTF format": r"\ATask\b",
    "in MOSEK's OPF format": r"^\[(objective|variables|hints)\b",
    "in SCIP's CIP format": r"\ASTATISTICS[ \t]*\n",
    "in the OSiL format": r"<osil\b",
    "in the OPB format": r"\A\* #variable=",
    "in MathOptFormat or another JSON format": r'\A\s*+\{\s*+"',
    "in Netlib's compressed MPS, which emps expands": r"\ANAME.*\n(?: ++[0-9]++){4,}[ \t]*\n",
    "a GAMS model": r"(?i)^[ \t]*+solve[ \t]++\w++[ \t]++(using|m(in|ax)imizing)\b",
    "a ZIMPL model": r"^[ \t]*+subto[ \t]",
    "a MiniZinc or FlatZinc model": r"^[ \t]*+solve\b[^;\n]{0,200}\b(satisfy|minimize|maximize)\b",
    "an AMPL or MathProg model": r"^[ \t]*+(var|param|set)[ \t]++\w[^;\n]{0,200};",
    "a LINGO model": r"(?i)^[ \t]*+(model:|m(ax|in)[ \t]*+=)",
    "in LINDO's format": r"(?i)^[ \t]*+(!|\w++\)[ \t]|(gin|slb|sub)[ \t]++\w++([ \t]++[-0-9.]++)?[ \t]*+$)",
}


def dialect_of(text: str) -> str | None:
    sample = text if len(text) < 200_000 else text[:100_000] + text[-100_000:]
    return next((name for name, sign in _SIGNS.items() if re.search(sign, sample, re.MULTILINE)), None)
