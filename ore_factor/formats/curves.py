"""Plane curves from text."""

from __future__ import annotations

from typing import Any

from ore_factor.formats.reading import Document, plain_name
from ore_factor.formats.roles import Roles, free_names
from ore_factor.formats.systems import assignments_only
from ore_factor.formats.values import Refusal, Value


def read_curve(document: Document) -> tuple[list[str], dict[tuple[int, int], Any]]:
    """Return two names in alphabetical order, and the terms of a polynomial or equation in them."""
    with document.guard():
        target, tree = document.statements[-1]
        free = free_names(document.trees, document.bound - {target})
        if target in free or (target in ("x", "y") and len(free) < 2):  # y = x^2 is an equation
            document.statements[-1] = None, (tree := ("equation", tree[1], ("name", tree[1], target), tree))
            free[str(target)] = tree[1]
        if len(free) > 2:
            raise Refusal(f"a curve has two variables, not {', '.join(list(free)[:10])}: give values with --set NAME=3")
        names = sorted([*free, *(name for name in "xy" if name not in free)][:2])
        roles = Roles(names[0], derivations={names[1]})
        evaluate = document.evaluator(roles, "curve")
        assignments_only(document, evaluate, roles)
        value = evaluate(tree)
        value = evaluate.arithmetic.add([("+", value), ("+", Value({}))])
        if value.denominator is not None:
            raise Refusal("a curve needs a polynomial, but this has a denominator")
        plain = [plain_name(name) for name in names]
        return plain if plain[0] != plain[1] else ["x", "y"], {(i, k): c for (k, i), c in value.terms.items()}
