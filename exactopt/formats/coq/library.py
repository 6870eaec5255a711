"""The files of proofs/coq, each after those that it needs, as the modules of one file."""

import re
from collections.abc import Iterator
from importlib.resources import files

_PACKAGE = "exactcoq"
_IMPORTS = re.compile(r"^From (\w+) Require Import ([\w ]+)\.$", re.MULTILINE)


class Library:
    """It gives each file once."""

    def __init__(self) -> None:
        self._given: set[str] = set()

    def through(self, *names: str) -> Iterator[str]:
        for name in names:
            if name not in self._given:
                self._given.add(name)
                yield from self._module(name)

    def _module(self, name: str) -> Iterator[str]:
        text = files(_PACKAGE).joinpath(f"{name}.v").read_text("utf-8")
        needs = _IMPORTS.findall(text)
        yield from self.through(*(own for package, names in needs if package == _PACKAGE for own in names.split()))
        # Coq wants libraries to be loaded outside a module.
        yield from (f"From {package} Require {names}.\n" for package, names in needs if package != _PACKAGE)
        body = _IMPORTS.sub(r"Import \2.", text)
        yield f"Module {name}.\n{body}End {name}.\n\n"
