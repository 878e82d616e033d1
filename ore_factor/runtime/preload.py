"""
Importing this module loads what the first small calls would otherwise load: a few tens of milliseconds in all.

Sage imports modules, builds categories and finds coercions only when they are first needed.
That takes several times as long as to factor a small operator, and is lost with each fork, so that a pool of workers
would pay it again and again.
"""

import importlib
from contextlib import suppress

from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field import NumberField
from sage.rings.rational_field import QQ

#: Not every version or distribution of Sage has them all.
_MODULES = (
    "ore_factor.modular._kernel",
    "sage.libs.flint.ulong_extras_sage",
    "sage.libs.pari.convert_sage",
    "sage.matrix.action",
    "sage.matrix.matrix_generic_dense",
    "sage.matrix.matrix_rational_dense",
    "sage.misc.misc",
    "sage.modules.quotient_module",
    "sage.modules.submodule",
    "sage.rings.factorint",
    "sage.rings.polynomial.complex_roots",
    "sage.rings.polynomial.multi_polynomial_ideal",
    "sage.rings.polynomial.polynomial_number_field",
    "sage.rings.polynomial.polynomial_ring_homomorphism",
)


def _load() -> None:
    for name in _MODULES:
        with suppress(ImportError):
            importlib.import_module(name)
    field = NumberField(QQ["x"]([1, 0, 1]), "a", check=False)  # all number fields share their categories
    for ring in (ZZ, QQ, field):
        x, one = ring["x"].gen(), ring.one()
        for a in (x, one):
            for b in (1, one):
                _ = a * b, b * a, a + b, a - b, a == b
        _ = x.is_unit(), x**0, one / 1, 1 / one


_load()
