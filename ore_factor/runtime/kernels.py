"""Load the compiled modules, or fall back on their Python twins with one warning."""

from __future__ import annotations

import importlib
import warnings
from functools import cache
from types import ModuleType


@cache
def _warn_once() -> None:
    warnings.warn(
        "ore_factor's compiled kernels are missing, so their slower Python twins run instead. For the fast "
        "path, install a C compiler and the GMP headers (Debian: gcc libgmp-dev; macOS: gmp from Homebrew), "
        "then install ore_factor again with pip's --force-reinstall --no-cache-dir --no-deps.",
        RuntimeWarning,
        stacklevel=2,
    )


@cache
def kernel(name: str) -> ModuleType:
    """Return the compiled module ``ore_factor.<name>``, or else its twin ``ore_factor.<name>_twin``."""
    try:
        return importlib.import_module(f"ore_factor.{name}")
    except ImportError:
        _warn_once()
        return importlib.import_module(f"ore_factor.{name}_twin")
