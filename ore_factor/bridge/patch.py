"""Put our methods on ore_algebra's differential operators, now or whenever their classes come to be loaded."""

from __future__ import annotations

import importlib
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

from ore_factor.bridge.methods import METHODS, ORIGINALS, converting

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


class _Loader:
    """Stands in for the loader of one module, until that module runs."""

    def __init__(self, spec: ModuleSpec) -> None:
        self._spec, self._loader = spec, spec.loader

    def __getattr__(self, name: str) -> Any:
        return getattr(vars(self).get("_loader"), name)

    def exec_module(self, module: ModuleType) -> None:
        module.__loader__ = self._spec.loader = self._loader
        if self._spec.name == "ore_algebra":
            # It cannot be the first to import Sage. If there is no Sage, let it say so itself.
            with suppress(ImportError):
                importlib.import_module("ore_factor.runtime.load_sage")
        self.__getattr__("exec_module")(module)
        if _HOOK.patching and self._spec.name in _MODULES:
            _patch_module(module)


class _ImportHook:
    """A finder that leaves the finding to the others, and only watches ore_algebra load."""

    patching = False

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name != "ore_algebra" and name not in _MODULES:
            return None
        for finder in sys.meta_path[sys.meta_path.index(self) + 1 :]:
            spec = finder.find_spec(name, path, target) if hasattr(finder, "find_spec") else None
            if spec is not None:
                if hasattr(spec.loader, "exec_module"):
                    spec.loader = _Loader(spec)  # type: ignore[assignment]
                return spec
        return None


_HOOK = _ImportHook()


def install(patching: bool) -> None:
    """Watch for ore_algebra, and if ``patching``, patch it. A second call changes nothing."""
    if _HOOK not in sys.meta_path:
        sys.meta_path.insert(0, _HOOK)
    if patching:
        _HOOK.patching = True
        for name in _MODULES:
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
    _HOOK.patching = False
    while ORIGINALS:
        cls, originals = ORIGINALS.popitem()
        for name, method in _PATCHES.pop(cls).items():
            if vars(cls).get(name) is method:  # else someone has replaced ours since, and theirs stays
                if name in originals:
                    setattr(cls, name, originals[name])
                else:
                    delattr(cls, name)
