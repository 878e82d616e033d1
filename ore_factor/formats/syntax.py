r"""
The grammar that Maple, Mathematica, Magma, Sage, SymPy and textbooks share. It gives trees, and no meaning yet. ::

    statement = [target (":=" | "=")] equation      equation = sum [("=" | "==") sum]
    sum = product {("+" | "-") product}             product = power {["*" | "/"] power}
    power = {"+" | "-"} postfix [("^" | "$" | "@@") power]
    postfix = atom {"'" | "(" list ")" | "[" list "]" | "." name "(" list ")"}
    atom = number | name | "(" list ")" | "[" list "]" | "{" list "}"

EXAMPLES::

    sage: from ore_factor.formats.source import Source
    sage: from ore_factor.formats.syntax import statements
    sage: statements(Source("L := 2 x;"))
    [('L', ('product', 5, [('*', ('number', 5, '2')), ('*', ('name', 7, 'x'))]))]
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from ore_factor.formats.source import DEEPEST, Source, plain_digits

#: A kind, an offset, and what the kind needs: see the methods that build them.
Node = tuple[Any, ...]

_CLOSING = {"(": ")", "[": "]", "{": "}"}
_LEIBNIZ = re.compile(r"d\^?(\d*) ?(\w?) ?/ ?d(\w)\^?(\d*)")


class _Parser:
    def __init__(self, source: Source) -> None:
        self._source, self._tokens, self._at, self._depth = source, source.tokens(), 0, 0

    def _fail(self, expected: str) -> Exception:
        kind, text, offset = self._tokens[self._at]
        found = {"end": "the end of the text", "newline": "the end of the line"}.get(kind, repr(text[:20]))
        return self._source.error(f"syntax error: expected {expected}, not {found}", offset)

    def _take(self, *symbols: str) -> str | None:
        """Take one of the symbols, also from the start of the next line."""
        at = self._at
        while self._tokens[at][0] == "newline":
            at += 1
        if self._tokens[at][1] not in symbols:
            return None
        self._at = at + 1
        return self._tokens[at][1]

    def _list(self, opening: str, offset: int) -> list[Node]:
        items = [] if self._tokens[self._at][1] == _CLOSING[opening] else [self._equation()]
        while self._take(",") and self._tokens[self._at][1] != _CLOSING[opening]:
            items.append(self._equation())
        if self._tokens[self._at][0] == "end":
            raise self._source.error(f"syntax error: this {opening!r} is never closed", offset)
        if not self._take(_CLOSING[opening]):
            raise self._fail(repr(_CLOSING[opening]))
        return items

    def _equation(self) -> Node:
        sides = []
        while True:
            start, terms = self._tokens[self._at][2], [("+", self._product())]
            while sign := self._take("+", "-"):
                terms.append((sign, self._product()))
            sides.append(terms[0][1] if len(terms) == 1 else ("sum", start, terms))
            if len(sides) == 2:
                return "equation", sides[0][1], *sides
            if not self._take("=", "=="):
                return sides[0]

    def _product(self) -> Node:
        factors = [("*", self._power())]
        while True:
            kind, text, offset = self._tokens[self._at]
            if kind in ("name", "number", "leibniz") or text == "(":
                before = self._tokens[self._at - 1]
                if kind == "number" and before[0] == "number":
                    raise self._fail("an operation between two numbers")
                if factors[-1][0] == "/" and not self._source.text[offset - 1].isspace():
                    raise self._source.error("a product right after a division is ambiguous: add parentheses", offset)
                factors.append(("*", self._power()))
            elif operation := self._take("*", "/"):
                factors.append((operation, self._power()))
            else:
                return factors[0][1] if len(factors) == 1 else ("product", factors[0][1][1], factors)

    def _power(self, in_exponent: bool = False) -> Node:
        self._depth += 1
        negative, start = False, self._tokens[self._at][2]
        if self._depth > DEEPEST:
            raise self._source.too_deep(start)
        while sign := self._take("+", "-"):
            negative ^= sign == "-"
        while self._tokens[self._at][0] == "newline":
            self._at += 1
        kind, text, offset = self._tokens[self._at]
        self._at += 1
        if text in _CLOSING:
            items = self._list(text, offset)
            node: Node = ("group", offset, items[0]) if text == "(" and len(items) == 1 else ("list", offset, items)
        elif kind in ("number", "name"):
            node = (kind, offset, text)
        elif kind == "leibniz":
            node = self._leibniz(text, offset)
        else:
            self._at -= 1
            raise self._fail("a number, a name or a bracket")
        if kind != "number" and not in_exponent:
            node = self._postfix(node)
        if operation := self._take("^", "$", "@@"):
            node = (operation, offset, node, self._power(True))
        self._depth -= 1
        return ("sum", start, [("-", node)]) if negative else node

    def _leibniz(self, text: str, offset: int) -> Node:
        above, function, variable, below = _LEIBNIZ.findall(plain_digits(text))[0]
        if above != below:
            raise self._source.error(f"the two orders in {text} differ", offset)
        order = ("number", offset, above or "1")
        if not function:
            return "^", offset, ("name", offset, f"∂_{variable}"), order
        applied = ("call", offset, ("name", offset, function), [("name", offset, variable)], "(")
        return "call", offset, ("name", offset, "diff"), [applied, ("name", offset, variable), order], "("

    def _postfix(self, node: Node) -> Node:
        for _ in range(DEEPEST):
            _, text, offset = self._tokens[self._at]
            is_callable = node[0] in ("name", "primes") or (node[0] == "group" and node[2][0] == "@@")
            is_callable |= node[0] == "call" and (text == "[" or _head(node) in ("D", "@@"))
            if text in ("'", "⁽"):
                order = 0
                while self._tokens[self._at][1] == "'":
                    self._at, order = self._at + 1, order + 1
                if text == "⁽":
                    self._at += 2
                node = ("primes", node[1], node, ("number", offset, str(order or self._tokens[self._at - 1][1])))
            elif text in ("(", "[") and is_callable and (text == "[" or not self._source.text[offset - 1].isspace()):
                self._at += 1
                node = ("call", node[1], node, self._list(text, offset), text)
            elif [token[1] for token in self._tokens[self._at : self._at + 3]] == [".", "diff", "("]:
                self._at += 3
                node = ("call", node[1], ("name", offset, "diff"), [node, *self._list("(", offset)], "(")
            else:
                return node
        raise self._source.too_deep(node[1])

    def _target(self) -> str | None:
        words = [text for _, text, _ in self._tokens[self._at : self._at + 5]]
        if self._tokens[self._at][0] != "name":
            return None
        if words[1] in (":=", "="):
            self._at += 2
            return words[0]
        if words[1::2] == ["[", "]"] and words[2].isdigit() and words[4:] in ([":="], ["="]):
            self._at += 5
            return words[0] + words[2]
        return None

    def statements(self) -> Iterator[tuple[str | None, Node]]:
        """Yield each expression, with the name that it is assigned to."""
        while True:
            while self._tokens[self._at][1] in ("\n", ";", ":"):
                self._at += 1
            if self._tokens[self._at][0] == "end":
                return
            yield self._target(), self._equation()
            if self._tokens[self._at][1] not in ("\n", ";", ":", ""):
                raise self._fail("an operation")


def _head(call: Node) -> str | None:
    """Name what is called, if that is a name or Maple's ``(D@@n)``."""
    function = call[2]
    return function[2] if function[0] == "name" else "@@" if function[0] == "group" else None


def statements(source: Source) -> list[tuple[str | None, Node]]:
    """Return each expression of the text, with the name that it is assigned to."""
    return list(_Parser(source).statements())


def walk(root: Node) -> Iterator[Node]:
    """Yield a node and all those under it, in the order of the text."""
    pending = [root]
    while pending:
        node = pending.pop()
        yield node
        if node[0] in ("sum", "product"):
            pending += [child for _, child in reversed(node[2])]
        elif node[0] == "list":
            pending += reversed(node[2])
        elif node[0] == "call":
            pending += [*reversed(node[3]), node[2]]
        elif node[0] not in ("number", "name"):
            pending += reversed(node[2:])
