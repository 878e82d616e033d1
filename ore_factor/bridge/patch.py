"""Put our methods on ore_algebra's differential operators, now or whenever their classes come to be loaded."""

from __future__ import annotations

import importlib
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import ModuleType
from typing import Any

from ore_factor.bridge.methods import METHODS, ORIGINALS, converting
from ore_factor.runtime.import_hooks import watch

#: ore_algebra loads these with its first algebra, not on import. Older versions have the classes in the second.
_MODULES = ("ore_algebra.differential_operator_1_1", "ore_algebra.ore_operator_1_1")
_CLASSES = (
    "UnivariateDifferentialOperatorOverUnivariateRing",
    "UnivariateEulerDifferentialOperatorOverUnivariateRing",
)

#: What we have put on each class.
_PATCHES: dict[type, dict[str, Any]] = {}


def _patch_module(module: ModuleType | None) -> None:
    for cls in (getattr(module, name, None) for name in _CLASSES):
        if isinstance(cls, type) and cls not in ORIGINALS:
            _PATCHES[cls] = {**METHODS, "__init__": converting(cls.__init__)}  # type: ignore[misc]
            ORIGINALS[cls] = {name: vars(cls)[name] for name in _PATCHES[cls] if name in vars(cls)}
            for name, method in _PATCHES[cls].items():
                setattr(cls, name, method)


_patching = False


@contextmanager
def _after_sage(module: ModuleType) -> Iterator[None]:
    """ore_algebra cannot be the first to import Sage. If there is no Sage, let it say so itself."""
    with suppress(ImportError):
        importlib.import_module("ore_factor.runtime.load_sage")
    yield


@contextmanager
def _then_patch(module: ModuleType) -> Iterator[None]:
    yield
    if _patching:
        _patch_module(module)


def install(patching: bool) -> None:
    """Watch for ore_algebra, and if ``patching``, patch it. A second call changes nothing."""
    global _patching
    _patching = _patching or patching
    watch("ore_algebra", _after_sage)
    for name in _MODULES:
        watch(name, _then_patch)
        if patching:
            _patch_module(sys.modules.get(name))


def unpatch() -> None:
    r"""
    Give ore_algebra's operators their own methods back, for the rest of the session.

    It may be called more than once, and before ore_algebra is imported. The functions of ore_factor still take
    these operators. To import without patching, set the environment variable ``ORE_FACTOR_PATCH=0``.

    EXAMPLES::

        sage: import ore_factor
        sage: from ore_algebra import DifferentialOperators  # optional - ore_algebra
        sage: Dops, x, Dx = DifferentialOperators()          # optional - ore_algebra
        sage: hasattr(Dx, "factorization")                   # optional - ore_algebra
        True
        sage: ore_factor.unpatch()
        sage: hasattr(Dx, "factorization")                   # optional - ore_algebra
        False
        sage: ore_factor.factor(Dx^2)                        # optional - ore_algebra
        [Dx, Dx]
    """
    global _patching
    _patching = False
    while ORIGINALS:
        cls, originals = ORIGINALS.popitem()
        for name, method in _PATCHES.pop(cls).items():
            if vars(cls).get(name) is method:  # else someone has replaced ours since, and theirs stays
                if name in originals:
                    setattr(cls, name, originals[name])
                else:
                    delattr(cls, name)
