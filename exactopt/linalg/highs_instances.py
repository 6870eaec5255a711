"""Instances of HiGHS that are freed with their last reference."""

from collections.abc import Mapping
from typing import Any

import highspy


def new_highs(options: Mapping[str, object]) -> Any:
    """A new one is the data of its own callback, a cycle through native code that Python cannot collect."""
    solver = highspy.Highs()
    solver.disableCallbacks()
    solver.callbacks.clear()
    for name, value in {"output_flag": False, **options}.items():
        solver.setOptionValue(name, value)
    return solver
