"""ore_algebra's operators with our methods, for those who want no patch."""

from __future__ import annotations

from functools import cache
from typing import Any

from ore_factor.bridge import methods
from ore_factor.bridge.loading import diagnosis, load


@cache
def _subclass() -> type:
    algebras = load("ore_algebra")
    base: Any = type(algebras.DifferentialOperators()[2])

    class OreAlgebraOperator(base):
        r"""
        An operator of ore_algebra with our ``factor``, ``right_factor``, ``is_irreducible`` and ``factorization``.

        INPUT: an operator of ore_algebra in `d/dx`; or its algebra, then what that algebra takes

        Its parent and value are those of the operator, and its factors are of this class too. Sums and products
        are of the algebra's class: to make that this one, give it to ``OreAlgebra`` as ``element_class``.

        EXAMPLES::

            sage: from ore_factor import OreAlgebraOperator                             # optional - ore_algebra
            sage: from ore_algebra import OreAlgebra                                    # optional - ore_algebra
            sage: x = polygen(QQ)
            sage: Dx = OreAlgebra(QQ["x"], "Dx").gen()                                  # optional - ore_algebra
            sage: OreAlgebraOperator(Dx * x * Dx).factor()                              # optional - ore_algebra
            [x*Dx + 1, Dx]
            sage: Dx = OreAlgebra(QQ["x"], "Dx", element_class=OreAlgebraOperator).gen()  # optional - ore_algebra
            sage: (Dx^2 - x).is_irreducible()                                           # optional - ore_algebra
            True
        """

        __module__, __qualname__ = "ore_factor", "OreAlgebraOperator"  # where pickle finds it
        _wraps_results = True

        def __init__(self, source: Any, *data: Any, **options: Any) -> None:
            if isinstance(source, base) and not data:
                source, data = source.parent(), (source,)
            if not (isinstance(source, algebras.OreAlgebra_generic) and issubclass(source._operator_class, base)):
                raise TypeError(
                    f"expected an operator of ore_algebra in d/dx, not {type(source).__name__}: "
                    "the function ore_factor.factor takes other kinds"
                )
            super().__init__(source, *data, **options)

        factor = methods.factor
        right_factor = methods.right_factor
        is_irreducible = methods.is_irreducible
        factorization = methods.factorization

    return OreAlgebraOperator


def subclass() -> type:
    """Return the class, which cannot exist before ore_algebra is loaded."""
    with diagnosis("OreAlgebraOperator", "The operators of ore_factor.DifferentialOperators work without it."):
        return _subclass()
