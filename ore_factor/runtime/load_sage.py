"""Importing this module starts Sage, whose modules can only be imported in a certain order."""

import importlib
import importlib.util
import sys

from ore_factor.runtime.threads import load_cysignals, release_blas, share_pari
from ore_factor.runtime.two_flints import import_flint


def _start() -> None:
    if "sage.all" in sys.modules:
        load_cysignals()
        return
    if importlib.util.find_spec("sage") is None:
        raise ImportError(
            "ore_factor needs SageMath: run it with Sage's Python, or install the extra that brings the "
            "passagemath wheels, ore_factor[passagemath]"
        )
    load_cysignals()
    modular = importlib.util.find_spec("passagemath_flint") is not None
    importlib.import_module("passagemath_flint" if modular else "sage.all")


_start()
share_pari()  # the thread that has loaded Sage may end before the next one calls
release_blas()
import_flint()
