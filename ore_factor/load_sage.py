"""Importing this module starts Sage, whose modules can only be imported in a certain order."""

import importlib
import importlib.util
import sys


def _start() -> None:
    if "sage.all" in sys.modules:
        return
    if importlib.util.find_spec("sage") is None:
        raise ImportError(
            "ore_factor needs SageMath: run it with Sage's Python, or install the extra that brings the "
            "passagemath wheels, ore_factor[passagemath]"
        )
    modular = importlib.util.find_spec("passagemath_flint") is not None
    importlib.import_module("passagemath_flint" if modular else "sage.all")


_start()
