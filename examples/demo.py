"""Factor a few operators: ``make run``."""

from __future__ import annotations

import time
from math import prod
from typing import Any

import operators

WIDTH = 96


def describe(operator: Any) -> str:
    """Return the operator, or its two ends if it is long."""
    text = str(operator)
    if len(text) <= WIDTH:
        return text
    head, tail = text[: WIDTH // 2].rsplit(" ", 1)[0], text[-WIDTH // 3 :].split(" ", 1)[-1]
    return f"{head} ... {tail}"


def show(title: str, operator: Any) -> None:
    """Print an operator and its factorization."""
    print(f"{title} (order {operator.order()})\n  L  = {describe(operator)}")
    start = time.perf_counter()
    factors = operator.factor(algorithm="hybrid")
    seconds = time.perf_counter() - start
    if len(factors) == 1:
        print(f"  L is irreducible, proved in {seconds:.2f} s\n")
        return
    for i, factor in enumerate(factors, 1):
        print(f"  L{i} = {describe(factor)}")
    if factors[0].parent() is not operator.parent():
        print(f"  over the {factors[0].parent().constants()}")
    names = "*".join(f"L{i + 1}" for i in range(len(factors)))
    orders = ", ".join(str(factor.order()) for factor in factors)
    print(f"  irreducible factors of orders {orders}, found in {seconds:.2f} s")
    print(f"  L == {names}: {prod(factors) == operator}\n")


def main() -> None:
    """Run the demo."""
    show("Closed walks in the quarter plane: 1 + 2x + 10x^2 + 70x^3 + ...", operators.quarter_plane_walk())
    show("Q*P*P, where P and Q have order 2 and integer exponents", operators.qpp())
    show("Q*P*P + 1/(x(x-1)(x-2))^5, with the same exponents", operators.qpp_plus_r())
    show("An operator that splits only over a number field", operators.arctangent())


if __name__ == "__main__":
    main()
