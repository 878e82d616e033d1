"""The ``ore-factor`` command. It loads Sage only once there is an operator to factor."""

from __future__ import annotations

import argparse
import re
import sys
from collections.abc import Sequence
from typing import Any

import ore_factor

_TOKEN = re.compile(r"[0-9]+|[A-Za-z][A-Za-z0-9_]*|\*\*|\S")
_LARGEST_POWER = 10_000  # for the product of nested exponents
_DEEPEST = 100


class _Reader:
    """
    Multiply out an expression in the ring of operators, in the order written. Nothing is run as Python.

    ::

        sum = signed {("+" | "-") signed}      signed = {"+" | "-"} product
        product = power {("*" | "/") power}    power = atom [("^" | "**") integer]
        atom = integer | variable | derivation | "(" sum ")"
    """

    def __init__(self, text: str) -> None:
        self._tokens = [("", len(text)), *reversed([(m.group(), m.start()) for m in _TOKEN.finditer(text)])]
        derivations = sorted({token for token, _ in self._tokens if re.fullmatch(r"D[A-Za-z]\w*", token)})
        if len(derivations) != 1:
            found = " and ".join(derivations) or "none"
            raise ValueError(f"expected one derivation, such as Dx for the variable x, but found {found}")
        (name,) = derivations
        self._ring, x, derivation = ore_factor.DifferentialOperators(var=name[1:])
        self._names = {name[1:]: self._ring(x), name: derivation}
        self._depth, self._power = 0, 1

    def _error(self, expected: str) -> ValueError:
        token, position = self._tokens[-1]
        return ValueError(f"column {position + 1}: expected {expected}, not {repr(token) if token else 'the end'}")

    def _take(self, *tokens: str) -> str | None:
        return self._tokens.pop()[0] if self._tokens[-1][0] in tokens else None

    def _integer(self) -> int | None:
        return int(self._tokens.pop()[0]) if re.fullmatch("[0-9]+", self._tokens[-1][0]) else None

    def read(self) -> Any:
        """Return the operator."""
        value = self._sum()
        if len(self._tokens) > 1:
            raise self._error("one of + - * / ^")
        return value

    def _sum(self) -> Any:
        value = self._signed()
        while self._tokens[-1][0] in ("+", "-"):
            value += self._signed()
        return value

    def _signed(self) -> Any:
        negative = False
        while sign := self._take("+", "-"):
            negative ^= sign == "-"
        value = self._raised()
        while sign := self._take("*", "/"):
            other = self._raised()
            if sign == "/" and other.order() != 0:
                raise ValueError("only a nonzero rational function can divide")
            value = value * other if sign == "*" else value / other
        return -value if negative else value

    def _raised(self) -> Any:
        outer, self._power = self._power, 1
        value = self._atom()
        if self._take("^", "**"):
            if (exponent := self._integer()) is None:
                raise self._error("an exponent of 0 or more")
            self._power *= max(exponent, 1)
            if self._power > _LARGEST_POWER:
                raise ValueError(f"exponents are limited to {_LARGEST_POWER}")
            value = self._ring(value[0] ** exponent) if value.order() <= 0 else value**exponent
        self._power = max(outer, self._power)
        return value

    def _atom(self) -> Any:
        if (number := self._integer()) is not None:
            return self._ring(number)
        if name := self._take(*self._names):
            return self._names[name]
        if not self._take("("):
            raise self._error(f"an integer, {', '.join(self._names)} or '('")
        self._depth += 1
        if self._depth > _DEEPEST:
            raise ValueError(f"parentheses are limited to a depth of {_DEEPEST}")
        value = self._sum()
        if not self._take(")"):
            raise self._error("')'")
        self._depth -= 1
        return value


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="ore-factor",
        description="Print the irreducible factors of a linear differential operator, one a line, left to right.",
        epilog="Exit status: 0 done, 1 inconclusive, 2 bad input. Put -- before an operator that starts with a minus.",
    )
    parser.add_argument("operator", help="such as 'x^2*Dx^2 + x*Dx - 2'; products do not commute: Dx*x is x*Dx + 1")
    parser.add_argument("--timeout", type=float, metavar="SECONDS", help="give up after this time")
    parser.add_argument("--version", action="version", version=f"%(prog)s {ore_factor.__version__}")
    return parser


def _factor(text: str, timeout: float | None) -> list[Any]:
    reader = _Reader(text)
    from ore_factor.factoring.options import within

    with within(timeout, "reading the operator"):
        operator = reader.read()
    return ore_factor.factor(operator, timeout=timeout)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    options = _parser().parse_args(arguments)
    try:
        factors = _factor(options.operator, options.timeout)
    except (ore_factor.InconclusiveError, ValueError, ImportError) as error:
        print(f"ore-factor: {error}", file=sys.stderr)
        return 1 if isinstance(error, ore_factor.InconclusiveError) else 2
    except KeyboardInterrupt:
        return 130
    print(*factors, sep="\n")
    constants = factors[0].parent().constants()
    if hasattr(constants, "polynomial") and constants.degree() > 1:
        name = constants.variable_name()
        polynomial = constants.polynomial().change_variable_name(name)
        print(f"where {name} = {constants.gen_embedding()} is a root of {polynomial}")
    return 0
