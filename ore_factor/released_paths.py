r"""
Import paths that a release had, for the programs and the pickles that name them.

Nothing is loaded until a name is asked for. New pickles name ``ore_factor`` itself, through :class:`PublicName`.

EXAMPLES::

    sage: import ore_factor
    sage: from ore_factor.results import Factorization
    sage: Factorization is ore_factor.Factorization
    True
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from importlib.machinery import ModuleSpec
from pkgutil import resolve_name
from types import ModuleType


def _public(*names: str) -> dict[str, str]:
    return {name: f"ore_factor:{name}" for name in names}


#: For each module of a release, its names and where they are now.
PATHS = {
    "ore_factor.api": _public("factor", "factorization", "is_irreducible", "right_factor"),
    "ore_factor.batch_api": _public("factor_many"),
    "ore_factor.cli": {"main": "ore_factor.command.main:main"},
    "ore_factor.curve_api": _public("AlgebraicCurve"),
    "ore_factor.galois_api": _public("LieAlgebra", "lie_algebra"),
    "ore_factor.monodromy_api": _public("MonodromyMatrices", "monodromy_matrices"),
    "ore_factor.operators.ring": _public("OperatorElement", "OperatorRing"),
    "ore_factor.parsing_api": _public("parse", "parse_system"),
    "ore_factor.pictures_api": _public("plot_singularities", "riemann_scheme"),
    "ore_factor.results": _public("Factorization"),
    "ore_factor.sage_methods": _public("DifferentialOperator", "DifferentialOperatorRing", "DifferentialOperators"),
    "ore_factor.solutions_api": _public("eigenring", "lclm_decomposition", "rational_solutions"),
    "ore_factor.system_api": _public("DifferentialSystem", "companion_system"),
}


def forwarder(module: str) -> Callable[[str], object]:
    """Return the ``__getattr__`` of a module of :data:`PATHS`."""

    def forward(name: str) -> object:
        if name not in PATHS[module]:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return resolve_name(PATHS[module][name])

    return forward


class _Importer:
    """Makes the modules that have no file. It comes after the finders of files."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in PATHS else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        vars(module).update(__getattr__=forwarder(module.__name__), __all__=list(PATHS[module.__name__]))


_IMPORTER = _Importer()


def install() -> None:
    """Make the paths importable. A second call changes nothing."""
    if _IMPORTER not in sys.meta_path:
        sys.meta_path.append(_IMPORTER)


class PublicName:
    """Stands for ``ore_factor.<name>`` in a ``__reduce__``, so that the pickle does not say where that is defined."""

    def __init__(self, name: str) -> None:
        self._path = f"ore_factor:{name}"

    def __call__(self, *arguments: object, **options: object) -> object:
        return resolve_name(self._path)(*arguments, **options)

    def __reduce__(self) -> tuple[object, ...]:
        return resolve_name, (self._path,)
