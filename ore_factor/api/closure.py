r"""
What operators over ``QQbar`` need: a derivation, and products that stay out of splitting fields.

Sage decides whether an algebraic number is zero in a field that holds all its terms. So a product of a full set of
conjugates, in which terms cancel, would never end. The factors of a block therefore remember it, and so do their
products, until all of them stand side by side.

EXAMPLES::

    sage: from ore_factor import parse
    sage: factors = parse("Dx^7 - Dx - 1").factor()
    sage: factors[-1].parent().constants(), prod(factors)
    (Algebraic Field, Dx^7 - Dx - 1)
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

from ore_factor.generic import arithmetic
from ore_factor.generic.protocols import RationalFunction


@dataclass(frozen=True)
class Derivative:
    """The derivation of the rational functions in ``variable``, where Sage has none."""

    variable: str

    def __call__(self, f: RationalFunction) -> RationalFunction:
        return f.derivative()

    def __repr__(self) -> str:
        return f"d/d{self.variable}"

    _repr_ = __repr__


@dataclass(frozen=True, eq=False)
class Letter:
    """An operator, which may be the factor of order 1 at ``position``, from the left, of a ``block``."""

    coefficients: list[RationalFunction]
    block: list[RationalFunction] | None = None
    position: int = 0


def _collapsed(word: Sequence[Letter]) -> list[Letter]:
    """Put each block in the place of all its factors."""
    result: list[Letter] = []
    for letter in word:
        result.append(letter)
        if letter.block and letter.position == len(letter.block) - 2:
            run = result[-letter.position - 1 :]
            if all(other.block is letter.block and other.position == i for i, other in enumerate(run)):
                result[-len(run) :] = [Letter(letter.block)]
    return result


def product(
    left: list[RationalFunction], right: list[RationalFunction], word: Sequence[Letter]
) -> tuple[list[RationalFunction], list[Letter]]:
    """Multiply two operators, whose product is that of ``word``. Return it, and what it has to remember."""
    shorter = _collapsed(word)
    operands = [letter.coefficients for letter in shorter] if len(shorter) < len(word) else [left, right]
    return reduce(arithmetic.multiply, operands), shorter if any(letter.block for letter in shorter) else []
