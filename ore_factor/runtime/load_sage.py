"""Importing this module starts Sage, whose modules can only be imported in a certain order."""

import ctypes
import importlib
import importlib.util
import os
import sys

from ore_factor.runtime.threads import load_cysignals, share_pari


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


def _import_flint() -> None:
    """
    Make python-flint bind to its own copy of FLINT.

    Some Sages load Singular globally, and with it another version of FLINT, whose functions would take
    precedence and crash on python-flint's data.
    """
    flags = sys.getdlopenflags()
    if hasattr(os, "RTLD_DEEPBIND") and hasattr(ctypes.CDLL(None), "fmpz_set"):
        sys.setdlopenflags(flags | os.RTLD_DEEPBIND)
    try:
        importlib.import_module("flint")
    finally:
        sys.setdlopenflags(flags)


_start()
share_pari()  # the thread that has loaded Sage may end before the next one calls
_import_flint()
