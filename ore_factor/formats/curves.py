"""
Plane curves from text: affine, or homogeneous in three names.

EXAMPLES::

    sage: from ore_factor import AlgebraicCurve
    sage: AlgebraicCurve("F(x, y, z) = y^2*z^3 - x^5 - z^5")
    Algebraic curve -x^5 + y^2 - 1 = 0
"""

from __future__ import annotations

import re
import warnings
from collections.abc import Mapping
from itertools import count
from typing import Any

from ore_factor.formats.decoding import text_of
from ore_factor.formats.evaluation import Evaluator
from ore_factor.formats.reading import Document, plain_name
from ore_factor.formats.roles import Roles, free_names
from ore_factor.formats.syntax import Node, walk
from ore_factor.formats.systems import assignments_only
from ore_factor.formats.values import Refusal, Value

_ARGUMENT = r"\s*[^\W\d]\w*\s*"
_HEAD = re.compile(rf"(?m)(?:^|(?<=;))[ \t]*(?!Eq\b)\w+ ?[(\[]({_ARGUMENT}(?:,{_ARGUMENT}){{1,2}})[)\]]\s*(?::=|==?)")


def curve_document(
    given: object, values: Mapping[Any, object] | None, encoding: str | None
) -> tuple[Document, list[str]]:
    """Return the statements, and the names that a head such as ``f(x, y) =`` declares."""
    text, declared = text_of(given, encoding), []
    if isinstance(text, str) and (head := _HEAD.search(text)):
        declared = [word.strip().rstrip("_") for word in head[1].split(",")]
        text = text[: head.start()] + re.sub(".", " ", head[0]) + text[head.end() :]
    document = Document(text, values, None)
    return document, [name for name in dict.fromkeys(declared) if name not in document.values]


def _are_coordinates(names: list[str]) -> bool:
    """Whether three sorted names look like `x, y, z` or `x_0, x_1, x_2`, and not like a parameter beside two."""
    stems = {re.sub(r"_?[0-9]+$", "", name) for name in names}
    letters = "".join(names).lower()
    return len(stems) == 1 or (len(letters) == 3 and (letters in "abcdefghijklmnopqrst" or min(letters) >= "t"))


def _polynomial(document: Document, names: list[str], third: Value | None = None) -> tuple[Evaluator, Value]:
    """Evaluate with the first name as the variable, the second in place of the derivation, and this ``third``."""
    roles = Roles(names[0], derivations={names[1]})
    evaluate = document.evaluator(roles, "curve")
    if third is not None:
        evaluate.names[names[2]] = third
    assignments_only(document, evaluate, roles)
    value = evaluate.arithmetic.add([("+", evaluate(document.trees[-1])), ("+", Value({}))])
    if value.denominator is not None:
        raise Refusal("a curve needs a polynomial, but this has a denominator")
    return evaluate, value


def _degree_bound(node: Node, degrees: dict[str, int], evaluate: Evaluator) -> int:
    """Bound the total degree of the numerator and of the denominator."""
    if node[0] == "^":
        return _degree_bound(node[2], degrees, evaluate) * abs(int(evaluate(node[3]).terms.get((0, 0), 0)))
    if node[0] in ("sum", "product"):
        parts = [_degree_bound(child, degrees, evaluate) for _, child in node[2]]
        return max(parts) if node[0] == "sum" else sum(parts)
    if node[0] in ("group", "equation", "list", "call"):
        children = node[2] if node[0] == "list" else [node[2], *node[3]] if node[0] == "call" else node[2:]
        return sum(_degree_bound(child, degrees, evaluate) for child in children)
    return sum(degrees.get(inner[2], 0) for inner in walk(node) if inner[0] == "name")


def _affine_part(document: Document, names: list[str]) -> Value | None:
    """Return the curve in a chart that shows all its components, or ``None`` if it is not homogeneous."""
    one = document.field.one()
    evaluate, _ = _polynomial(document, names, Value({(0, 1): one, (0, 0): one}))
    degrees, bound = dict.fromkeys(names, 1), 0
    for name, tree in document.statements:
        degrees[name or ""] = bound = _degree_bound(tree, degrees, evaluate)
    step = 2 * bound + 2  # with z = x^step, each monomial can be read off its exponent
    terms = _polynomial(document, names, Value({(0, step): one}))[1].terms
    totals = {j + sum(divmod(i, step)) for j, i in terms}
    if len(totals) != 1 or max(totals) > bound:
        return None
    for k in count():  # the line z = k x + k^2 y goes to infinity, and only finitely many lines are components
        line = {(0, 0): one, (0, 1): k * one, (1, 0): k * k * one}
        value = _polynomial(document, names, Value({key: c for key, c in line.items() if c}))[1]
        if max(map(sum, value.terms)) in totals:
            break
    if k:
        x, y, z = names
        chart = f"{z} = 1 + {x} + {y}" if k == 1 else f"{z} = 1 + {k}*{x} + {k * k}*{y}"
        warnings.warn(f"the line {z} = 0 is a component, so the curve is read in the chart {chart}", stacklevel=2)
    return value


def read_curve(document: Document, declared: list[str]) -> tuple[list[str], dict[tuple[int, int], Any]]:
    """Return two names, as declared or in alphabetical order, and the terms of a polynomial in them."""
    with document.guard():
        target, tree = document.statements[-1]
        free = free_names(document.trees, document.bound - {target})
        if target in (*free, *declared) or (target in ("x", "y") and len(free) < 2):  # y = x^2 is an equation
            document.statements[-1] = None, ("equation", tree[1], ("name", tree[1], target), tree)
            free[str(target)] = tree[1]
        names = declared if len(declared) > 1 else sorted(free)
        if len(names) <= 2:
            names = names if len(names) == 2 else sorted([*free, *(name for name in "xy" if name not in free)][:2])
            value: Value | None = _polynomial(document, names)[1]
        else:
            is_projective = len(names) == 3 and (bool(declared) or _are_coordinates(names))
            value = _affine_part(document, names) if is_projective else None
        if value is None:
            raise Refusal(
                f"a curve has two variables, not {', '.join(names[:10])}: give values with --set NAME=3. A projective "
                "curve must be homogeneous in x, y, z, or in the three names of a head such as F(a, x, y) ="
            )
        plain = [plain_name(name) for name in names[:2]]
        return plain if plain[0] != plain[1] else ["x", "y"], {(i, k): c for (k, i), c in value.terms.items()}
