r"""
Systems written as linear equations of the first order.

The unknowns come in the order in which their derivatives first appear. For `n` of them, the `j`-th is rewritten as the
`j`-th derivative of one function, and its derivative as the `(n + j)`-th. So each equation is read, and checked to be
linear and homogeneous, as a scalar one is.

EXAMPLES::

    sage: from ore_factor import parse_system
    sage: parse_system("u' = u/x + v, x*v' = 2*v").matrix()
    [1/x   1]
    [  0 2/x]
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from ore_factor.formats.reading import Document
from ore_factor.formats.roles import DERIVATIVES, name_of
from ore_factor.formats.syntax import Node, walk

#: The one function. No text can have this name.
PACKED = "of the system"
_PUNCTUATION = re.compile(r"\#.*|[(\[{]|[)\]}]|[=\n;]|,|(?<=\s)and(?=\s)")


class Mention(NamedTuple):
    """A name, how often it is differentiated, and the variables that are shown with it."""

    name: str
    order: int = 0
    variables: tuple[str, ...] = ()


def separated(text: str) -> str:
    """Turn each comma or "and" that ends an equation, outside brackets, into a semicolon."""
    depth, after_equals = 0, False

    def replacement(match: re.Match[str]) -> str:
        nonlocal depth, after_equals
        word = match[0]
        depth += (word in "([{") - (word in ")]}")
        if depth == 0 and word in "=\n;":
            after_equals = word == "="
        return ";".ljust(len(word)) if depth == 0 and after_equals and word in (",", "and") else word

    return _PUNCTUATION.sub(replacement, text) if "=" in text else text


def _count(node: Node) -> int | None:
    return int(node[2]) if node[0] == "number" and len(node[2]) < 5 else None


def _mention(node: Node) -> Mention | None:
    """Recognise ``u``, ``u[1]``, ``u(x)``, ``u'[x]``, ``diff(u, x)``, ``D(u)(x)`` and ``Derivative[1][u][x]``."""
    if node[0] == "name":
        return Mention(node[2])
    inner, order, shown = node, None, list[Node]()
    if node[0] == "primes":
        inner, order = node[2], _count(node[3])
    elif node[0] == "call" and node[3]:
        head, (first, *rest) = node[2], node[3]
        if name_of(head) in DERIVATIVES:
            rest = [part for item in rest for part in (item[2] if item[0] == "list" else [item])]
            shown = [item for item in rest if item[0] != "number"]
            inner, order = first, max(len(shown), 1) + sum((_count(n) or 0) - 1 for n in rest if n[0] == "number")
        elif head[0] == "call" and name_of(head[2]) == "Derivative" and len(head[3]) == 1:
            inner, order = first, _count(head[3][0])
        elif not rest and first[0] == "name":
            inner, order, shown = head, 0, [first]
        elif not rest and first[0] == "number" and name_of(head) and node[4] == "[":
            return Mention(head[2] + first[2])
    if order is None or not all(map(name_of, shown)) or (found := _mention(inner)) is None:
        return None
    return Mention(found.name, found.order + order, (*found.variables, *(item[2] for item in shown)))


def _derivatives(tree: Node) -> Iterator[str]:
    return (found.name for node in walk(tree) if node[0] != "name" and (found := _mention(node)) and found.order)


def equations_in(document: Document) -> tuple[list[str], list[Node], list[tuple[str | None, Node]]]:
    """Return the unknowns, the equations, and the other statements."""
    unknowns = list(dict.fromkeys(name for tree in document.trees for name in _derivatives(tree)))
    equations: list[Node] = []
    others, labels = [], set[str | None]()
    for name, tree in document.statements:
        items = [item for item in (tree[2] if tree[0] == "list" else [tree]) if (name_of(item) or "") not in labels]
        if name in unknowns:
            equations.append(("equation", tree[1], ("name", tree[1], name), tree))
        elif not items or any(item[0] == "equation" or any(_derivatives(item)) for item in items):
            equations += items
            labels.add(name)
        else:
            others.append((name, tree))
    return unknowns, equations, others


def packed(document: Document, node: Node, unknowns: list[str], shown: dict[str, int]) -> Node:
    """Rewrite an equation in the one function, and add the variables that it shows to ``shown``."""

    def rewritten(child: Node) -> Node:
        return packed(document, child, unknowns, shown)

    kind, offset, found = node[0], node[1], _mention(node)
    if found and found.name in unknowns:
        if found.order not in (0, 1):
            raise document.source.error("a system must be of the first order: give the derivatives names", offset)
        shown.update({variable: offset for variable in found.variables if variable not in shown})
        order = found.order * len(unknowns) + unknowns.index(found.name)
        return "group", offset, ("primes", offset, ("name", offset, PACKED), ("number", offset, str(order)))
    if kind in ("number", "name"):
        return node
    if kind in ("sum", "product"):
        return kind, offset, [(sign, rewritten(child)) for sign, child in node[2]]
    if kind == "list":
        return kind, offset, [rewritten(child) for child in node[2]]
    if kind == "call" and name_of(node[2]) not in (None, *DERIVATIVES, *unknowns):
        return kind, offset, node[2], [rewritten(child) for child in node[3]], *node[4:]
    if kind in ("call", "primes"):
        cause = "expected an unknown function of the variable alone, or its derivative, such as u(x) or u'(x)"
        raise document.source.error(cause, offset)
    return kind, offset, *map(rewritten, node[2:])
