"""Running code around the import of other people's modules, whenever that happens. It needs no Sage."""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

#: Given a module, the context in which its code runs.
Around = Callable[[ModuleType], AbstractContextManager[None]]


class _Loader:
    """Stands in for the loader of one module, until that module runs."""

    def __init__(self, spec: ModuleSpec, around: Around) -> None:
        self._spec, self._loader, self._around = spec, spec.loader, around

    def __getattr__(self, name: str) -> Any:
        return getattr(vars(self).get("_loader"), name)

    def exec_module(self, module: ModuleType) -> None:
        module.__loader__ = self._spec.loader = self._loader
        with self._around(module):
            self.__getattr__("exec_module")(module)


class _Finder:
    """A finder that leaves the finding to the others, and only watches some modules load."""

    def __init__(self) -> None:
        self.watched: dict[str, Around] = {}

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name not in self.watched:
            return None
        for finder in sys.meta_path[sys.meta_path.index(self) + 1 :]:
            spec = finder.find_spec(name, path, target) if hasattr(finder, "find_spec") else None
            if spec is not None:
                if hasattr(spec.loader, "exec_module"):
                    spec.loader = _Loader(spec, self.watched[name])  # type: ignore[assignment]
                return spec
        return None


_FINDER = _Finder()


def watch(name: str, around: Around) -> None:
    """From now on, run the code of the module ``name`` in the context that ``around`` gives."""
    _FINDER.watched[name] = around
    if _FINDER not in sys.meta_path:
        sys.meta_path.insert(0, _FINDER)
