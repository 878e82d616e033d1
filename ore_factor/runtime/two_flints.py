"""
Keeping python-flint on its own copy of FLINT. This needs no Sage.

Some Sages load Singular globally, and with it another version of FLINT, whose functions would take precedence and
crash on python-flint's data.
"""

from __future__ import annotations

import importlib
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType


def _global_flint() -> object:
    """Return the symbols of the whole process, if a FLINT is among them."""
    import ctypes  # only once python-flint loads: the package must import at once

    everything = ctypes.CDLL(None)
    return everything if hasattr(everything, "fmpz_set") else None


@contextmanager
def binding_to_its_own(module: ModuleType) -> Iterator[None]:
    """Make the libraries that load in the block prefer their own dependencies to a global FLINT."""
    flags = sys.getdlopenflags()
    if hasattr(os, "RTLD_DEEPBIND") and _global_flint():
        sys.setdlopenflags(flags | os.RTLD_DEEPBIND)
    try:
        yield
    finally:
        sys.setdlopenflags(flags)


def _calls_another(flint: ModuleType) -> bool:
    """Whether python-flint has a FLINT of its own, and yet sees a setting that is changed in the global one."""
    import ctypes

    other, own = _global_flint(), ctypes.CDLL(importlib.import_module("flint.types.fmpz").__file__)
    if not isinstance(other, ctypes.CDLL) or not hasattr(other, "_flint_set_num_workers"):
        return False
    if len({ctypes.cast(library.fmpz_set, ctypes.c_void_p).value for library in (other, own)}) == 1:
        return False
    threads, seen = other.flint_get_num_threads(), flint.ctx.threads
    other._flint_set_num_workers(threads)  # the workers are all the threads but one
    try:
        return bool(flint.ctx.threads != seen)
    finally:
        other._flint_set_num_workers(threads - 1)


def import_flint() -> None:
    """Import python-flint, or raise an ``ImportError`` if someone has done so before it could be guarded."""
    if _calls_another(importlib.import_module("flint")):
        raise ImportError(
            "python-flint was imported, perhaps by SymPy, after Sage and before ore_factor. It now calls Sage's "
            "version of FLINT, and would crash. Start again, and import ore_factor before SymPy and python-flint."
        )
