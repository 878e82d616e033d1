"""A factorization over an extension of the rationals, as text for a person or for another system."""

from __future__ import annotations

from typing import SupportsComplex, cast

from sage.misc.latex import latex
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from ore_factor.api.protocols import CallerField
from ore_factor.api.results import Factorization
from ore_factor.formats.writing import as_equation, as_product_of_powers
from ore_factor.generic.protocols import Polynomial


def minimal_polynomial(field: CallerField, name: str | None) -> Polynomial:
    """Return the polynomial of the field's generator, in a variable of this name."""
    return PolynomialRing(QQ, name)(field.polynomial().list())


def where(field: CallerField) -> list[str]:
    """Return the line that explains the generator of a number field, if there is one."""
    if field is QQ:
        return []
    name = field.variable_name()
    value = "" if field.coerce_embedding() is None else f" = {field.gen_embedding()}"
    return [f"where {name}{value} is a root of {minimal_polynomial(field, name)}"]


def _sage(result: Factorization, x: str, texts: list[str]) -> list[str]:
    field, lines = result.field, ["from ore_factor import DifferentialOperators"]
    if field is not QQ:
        name, embedding = str(field.gen()), ""
        if field.coerce_embedding() is not None:
            z = complex(cast(SupportsComplex, field.gen()))
            embedding = f", embedding=CC({z.real}, {z.imag})" if z.imag else f", embedding=RR({z.real})"
        lines += [f"K = NumberField(QQ['t']({field.polynomial().list()}), '{name}'{embedding})", f"{name} = K.gen()"]
    lines.append(f"Dops, {x}, D{x} = DifferentialOperators({'QQ' if field is QQ else 'K'}, '{x}')")
    return [*lines, "factors = [", *(f"    Dops({text})," for text in texts), "]"]


def lines_of(result: Factorization, style: str) -> list[str]:
    """Return the lines to print. In Maple and Mathematica the generator is any root of its polynomial."""
    field, x = result.field, str(result.operator.base_ring().gen())
    name = None if field is QQ else str(field.gen())
    if style == "text":
        return [*map(str, result.factors), *where(field)]
    if style == "json":
        return [result.to_json()]
    if style == "latex":
        return [latex(result) + (rf", \quad {latex(minimal_polynomial(field, name))} = 0" if name else "")]
    if style == "mathematica":
        root = [f"{name} = Root[Function[t, {minimal_polynomial(field, 't')}], 1];"] if name else []
        return [*root, "factors = {", ",\n".join(f"  {as_equation(f.list(), x)}" for f in result.factors), "};"]
    texts = [as_product_of_powers(factor.list(), f"D{x}") for factor in result.factors]
    if style == "sage":
        return _sage(result, x, texts)
    root = [f"alias({name} = RootOf({str(minimal_polynomial(field, 't')).replace('t', '_Z')})):"] if name else []
    return [f"_Envdiffopdomain := [D{x}, {x}]:", *root, "Factors := [", ",\n".join(f"  {text}" for text in texts), "];"]
