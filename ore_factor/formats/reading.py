"""Operators from text."""

from __future__ import annotations

import gc
import os
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from typing import Any

from ore_factor.formats.evaluation import Evaluator
from ore_factor.formats.roles import Roles, find_roles, name_of
from ore_factor.formats.source import DEEPEST, Source
from ore_factor.formats.syntax import Node, statements, walk
from ore_factor.formats.values import Arithmetic, Refusal, Value
from ore_factor.generic.protocols import Element, Polynomial, RationalFunction
from ore_factor.runtime import load_sage  # noqa: F401

# isort: split
from sage.rings.rational_field import QQ
from sage.structure.element import Expression, parent

from ore_factor.constants.accepted import constant_field

PRODUCTS = ("commutative", "composition")


def _source(text: object, encoding: str | None) -> Source:
    if isinstance(text, os.PathLike):
        text = Path(text).read_bytes()
    elif isinstance(text, Expression) or any(c.__module__.startswith("sympy.") for c in type(text).__mro__):
        text = str(text)
    if not isinstance(text, (str, bytes)):
        raise TypeError(f"expected text, bytes, a path, or an equation of Sage or SymPy, not {type(text).__name__}")
    return Source(text, encoding)


def constant_value(name: str, value: object) -> Element:
    """Return the value of a parameter as an exact number."""
    if isinstance(value, str):
        if not re.fullmatch(r"\s*[-+−]?\s*[0-9]+\s*(/\s*0*[1-9][0-9]*\s*)?", value):
            raise ValueError(f"the value of {name} must be an integer or a fraction, not {value!r}")
        return QQ(re.sub(r"[\s+]|(?<![0-9])0+(?=[0-9])", "", value.replace("−", "-")))
    if isinstance(value, (int, Fraction)):
        return QQ((value.numerator, value.denominator))
    try:
        return constant_field(parent(value))(value)
    except (TypeError, NotImplementedError):
        raise TypeError(f"the value of {name} must be rational or in a number field, not {value!r}") from None


class Document:
    """The statements of a text, and the values given for its parameters."""

    def __init__(self, text: object, values: Mapping[Any, object] | None, encoding: str | None) -> None:
        self.source = _source(text, encoding)
        self.values = {str(name): constant_value(str(name), value) for name, value in (values or {}).items()}
        self.field = constant_field(parent(sum((0 * c for c in self.values.values()), QQ.zero())))
        with self.guard():
            self.statements = statements(self.source)
        if not self.statements:
            raise self.source.error("the text has no expression", 0)

    @contextmanager
    def guard(self) -> Iterator[None]:
        """Locate the refusals that belong to the text as a whole, and make room for the deepest nesting allowed."""
        limit, collecting = sys.getrecursionlimit(), gc.isenabled()
        try:
            gc.disable()  # trees have no cycles, and scanning a large one again and again doubles the time
            sys.setrecursionlimit(limit + 12 * DEEPEST)
            yield
        except Refusal as refusal:
            raise self.source.error(str(refusal), self.statements[-1][1][1]) from None
        except RecursionError:
            raise self.source.too_deep(0) from None
        finally:
            sys.setrecursionlimit(limit)
            if collecting:
                gc.enable()

    @property
    def trees(self) -> list[Node]:
        """The expressions."""
        return [tree for _, tree in self.statements]

    @property
    def bound(self) -> set[str]:
        """The names that are given or assigned a value."""
        return {*self.values, *(name for name, _ in self.statements if name)}

    def evaluator(self, roles: Roles, products: str | None) -> Evaluator:
        """Return an evaluator that knows the given values."""
        for name in {roles.variable, roles.unknown, *roles.derivations} & self.values.keys():
            raise self.source.error(f"{name} is not a parameter, and takes no value", 0)
        arithmetic = Arithmetic(self.field, roles.euler, len(self.source.text))
        evaluate = Evaluator(self.source, roles, arithmetic, products)
        evaluate.names.update({name: arithmetic.monomial(c) for name, c in self.values.items()})
        return evaluate

    def assign(
        self, evaluate: Evaluator, roles: Roles, count: int | None = None
    ) -> list[tuple[str | None, Value, int]]:
        """Evaluate the first statements. Return the name, value and offset of those that nothing refers to later."""
        results: dict[Any, tuple[str | None, Value, int]] = {}
        for name, tree in self.statements[:count]:
            if name is not None and name == roles.unknown:
                name, tree = None, ("equation", tree[1], ("name", tree[1], name), tree)
            if name in (roles.variable, *roles.derivations):
                raise self.source.error(f"{name} cannot be assigned a value", tree[1])
            if name not in self.values:  # the caller's values come first
                evaluate.used.clear()
                value = evaluate(tree)
                for used in evaluate.used:
                    results.pop(used, None)
                results[name or tree[1]] = name, value, tree[1]
                if name is not None:
                    evaluate.names[name] = value
        return list(results.values())


def _maple_domain(document: Document, roles: Roles) -> bool:
    """Read ``_Envdiffopdomain := [Dx, x]``, or the same list as the last argument of ``mult``."""
    declared = [tree for name, tree in document.statements if name == "_Envdiffopdomain"]
    document.statements = [pair for pair in document.statements if pair[0] != "_Envdiffopdomain"]
    if "mult" in document.source.text:
        calls = (node for tree in document.trees for node in walk(tree) if node[0] == "call" and node[3])
        declared += [node[3][-1] for node in calls if name_of(node[2]) == "mult" and node[3][-1][0] == "list"]
    for tree in declared:
        names = [name_of(node) for node in tree[2]] if tree[0] == "list" else []
        if len(set(names) - {None}) != 2 or len(names) != 2 or roles.variable not in (None, names[1]):
            raise document.source.error("expected the derivation and the variable, such as [Dx, x]", tree[1])
        roles.derivations, roles.variable = {str(names[0])}, names[1]
    if not document.statements:
        raise document.source.error("the text has no expression", 0)
    return bool(declared)


def _named_coefficients(document: Document, evaluate: Evaluator) -> Value:
    """Read ``q0 := ...; q1 := ...`` as the coefficients of the powers of the derivation."""
    matches = [re.fullmatch(r"(.*?\D)([0-9]{1,4})", name or "") for name, _ in document.statements]
    prefix = matches[-1][1] if matches[-1] else None
    orders = sorted(int(match[2]) for match in matches if match and match[1] == prefix)
    if len(orders) < 2 or orders != list(range(len(orders))) or f"{prefix}0" not in evaluate.names:
        raise Refusal("there is no derivation, such as Dx or theta, no derivative, and no coefficients q0, q1, ...")
    arithmetic, names = evaluate.arithmetic, evaluate.names
    terms = [
        arithmetic.multiply(names[m[0]], arithmetic.monomial(1, int(m[2]))) for m in matches if m and m[1] == prefix
    ]
    return arithmetic.add([("+", term) for term in terms])


def plain_name(name: str | None) -> str:
    """Return a name that Sage takes for a variable."""
    word = (name or "x").strip("\\[]")
    return word if re.fullmatch(r"[A-Za-z]\w*", word, re.ASCII) else "x"


def read_operator(
    document: Document, variable: str | None, products: str | None
) -> tuple[str, Sequence[Polynomial | RationalFunction]]:
    """Return the name of the variable, and the coefficients of the powers of `d/dx`."""
    if products not in (None, *PRODUCTS):
        raise ValueError(f"products must be 'commutative' or 'composition', not {products!r}")
    roles, source = Roles(variable), document.source
    with document.guard():
        if _maple_domain(document, roles):
            products = products or "commutative"
        find_roles(source, document.trees, document.bound, roles)
        evaluate = document.evaluator(roles, products)
        results = document.assign(evaluate, roles)
        if not roles.derivations and roles.unknown is None:
            value = _named_coefficients(document, evaluate)
        else:
            operators = [r for r in results if r[0] is None or r[1].order or r[1].applied] or results[-1:]
            if len(operators) > 1:
                raise source.error("there is more than one operator here: give one at a time", operators[1][2])
            value = operators[0][1] if operators else Value({})
        if not value.terms:
            raise Refusal("this is the zero operator")
        if roles.unknown is not None and not value.applied:
            raise Refusal(f"this expression does not have the unknown function {roles.unknown}")
        return plain_name(roles.variable), evaluate.arithmetic.plain_coefficients(value)
