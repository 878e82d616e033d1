r"""
Factor linear differential operators, with proofs.

EXAMPLES::

    sage: import ore_factor
    sage: Dops, x, Dx = ore_factor.DifferentialOperators(QQ, "x")
    sage: (x*Dx^2 + Dx).factor()
    [x*Dx + 1, Dx]
"""

from __future__ import annotations

import importlib
import os
from typing import Any

from ore_factor.bridge import patch as _patch
from ore_factor.bridge.patch import unpatch
from ore_factor.errors import InconclusiveError, ParseError
from ore_factor.version import __version__

# The rest needs Sage, and loads when it is first used: the command line can answer --help without it.
_HOMES = {
    "DifferentialOperators": "sage_methods",
    "factor": "api",
    "factorization": "api",
    "is_irreducible": "api",
    "right_factor": "api",
    "Factorization": "results",
    "AlgebraicCurve": "curve_api",
    "DifferentialSystem": "system_api",
    "companion_system": "system_api",
    "lie_algebra": "galois_api",
    "parse": "parsing_api",
    "parse_system": "parsing_api",
    "factor_many": "batch_api",
    "plot_singularities": "pictures_api",
    "riemann_scheme": "pictures_api",
    "eigenring": "solutions_api",
    "lclm_decomposition": "solutions_api",
    "rational_solutions": "solutions_api",
    "monodromy_matrices": "monodromy_api",
}

# OreAlgebraOperator is left out: "from ore_factor import *" must work without ore_algebra.
__all__ = ["InconclusiveError", "ParseError", "__version__", "unpatch", *_HOMES]

_patch.install(patching=os.environ.get("ORE_FACTOR_PATCH") != "0")


def __getattr__(name: str) -> Any:
    if name == "OreAlgebraOperator":
        return importlib.import_module("ore_factor.bridge.subclass").subclass()
    if name not in _HOMES:
        raise AttributeError(f"module 'ore_factor' has no attribute {name!r}")
    importlib.import_module("ore_factor.load_sage")
    globals()[name] = getattr(importlib.import_module(f"ore_factor.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted(__all__)
