"""Import ore_algebra for those who ask for it, or say what is wrong with it."""

from __future__ import annotations

import importlib
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType


@contextmanager
def diagnosis(purpose: str, advice: str) -> Iterator[None]:
    """Turn any failure of ore_algebra in the block into an ``ImportError`` that gives the cause and ``advice``."""
    try:
        yield
    except Exception as error:  # a build for another Sage raises ValueError, AttributeError and more
        missing = isinstance(error, ModuleNotFoundError) and error.name == "ore_algebra"
        state = "not installed" if missing else f"installed but does not work ({type(error).__name__}: {error})"
        raise ImportError(f"{purpose} needs ore_algebra, which is {state}. {advice}", name="ore_algebra") from error


def load(name: str) -> ModuleType:
    """Import ``ore_algebra.<name>``."""
    importlib.import_module("ore_factor.runtime.load_sage")
    importlib.import_module("ore_algebra")
    return importlib.import_module(f"ore_algebra.{name}")
