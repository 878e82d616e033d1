r"""
A product of operators, with the definitions that it needs, for a person or for another system.

EXAMPLES::

    sage: from ore_factor.formats.writing.documents import document
    sage: x = QQ["x"].fraction_field().gen()
    sage: print("\n".join(document([[-x^0, x]], None, "gamma", "maple").lines))
    # x stands for the variable gamma
    _Envdiffopdomain := [Dx, x]:
    Factors := [
      x*Dx - 1
    ];
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from ore_factor.formats.writing.expressions import LatexNotation, MathematicaNotation, Notation
from ore_factor.formats.writing.names import allowed_name, latex_name
from ore_factor.formats.writing.numbers import Numbers
from ore_factor.generic.arithmetic import to_euler
from ore_factor.generic.protocols import RationalFunction

Operators = Sequence[Sequence[RationalFunction]]


@dataclass
class Written:
    """The lines of the factors, and those around them."""

    factors: list[str]
    before: list[str] = field(default_factory=list)
    after: list[str] = field(default_factory=list)

    @property
    def lines(self) -> list[str]:
        """All the lines."""
        return [*self.before, *self.factors, *self.after]


def _texts(notation: Notation, operators: Operators, power: Callable[[int], list[str]], zeroth: str) -> list[str]:
    """Write each operator. One of order 0 gets the factor ``zeroth``, which shows that it is an operator."""
    return [
        notation.sum(
            [t for k, c in reversed(list(enumerate(L))) for t in notation.times(c, *(power(k) if L[1:] else [zeroth]))]
        )
        for L in operators
    ]


def _listed(texts: list[str]) -> list[str]:
    return [f"  {text}," for text in texts[:-1]] + [f"  {texts[-1]}"]


def _modulus(notation: Notation, name: str) -> str:
    return notation.sum(notation.polynomial(notation.numbers.field.polynomial(), name))


def _approximation(numbers: Numbers, mark: str = "", unit: str = "*I") -> str:
    re, im, _ = numbers.decimals()
    return " + ".join([re + mark] * bool(re) + [im + mark + unit] * bool(im)).replace("+ -", "- ")


def where(notation: Notation) -> list[str]:
    """Return the line that defines the generator, if one is needed."""
    numbers, a = notation.numbers, notation.generator
    if not numbers.has_generator:
        return []
    value = "" if numbers.value is None else f" = {_approximation(numbers, '?')}"
    return [f"where {a}{value} is a root of {_modulus(notation, a)}"]


def _text(notation: Notation, operators: Operators, theta: bool, name: str) -> Written:
    d = f"D{name}" if not theta else "theta" if name == "x" else f"theta_{name}"
    return Written(_texts(notation, operators, lambda k: notation.power(d, k), f"{d}^0"), after=where(notation))


def _latex(notation: Notation, operators: Operators, theta: bool, name: str) -> Written:
    numbers, a = notation.numbers, notation.generator
    notation.variable = latex_name(notation.variable)
    d = (r"\theta" if theta else r"\partial") + f"_{{{notation.variable}}}"
    texts = _texts(notation, operators, lambda k: notation.power(d, k), f"{d}^{{0}}")
    line = " ".join(map(notation.group, texts))
    if numbers.has_generator:
        value = "" if numbers.value is None else rf", \quad {a} \approx {_approximation(numbers, unit=' i')}"
        line += rf", \quad {_modulus(notation, a)} = 0{value}"
    return Written([line])


def _sage(notation: Notation, operators: Operators, theta: bool, name: str) -> Written:
    numbers, x, a = notation.numbers, notation.variable, notation.generator
    before = ["from ore_factor import DifferentialOperators"]
    if numbers.has_generator:
        embedding = ""
        if numbers.value is not None:
            re, im, digits = numbers.decimals()
            reals, complexes = (
                ("RR", "CC") if digits == 16 else (f"{k}Field({4 * digits})" for k in ("Real", "Complex"))
            )
            embedding = f", embedding={complexes}({re or 0}, {im})" if im else f", embedding={reals}({re})"
        before += [f"K = NumberField(QQ['t']({numbers.field.polynomial().list()}), '{a}'{embedding})", f"{a} = K.gen()"]
    before.append(f"Dops, {x}, D{x} = DifferentialOperators({'K' if numbers.has_generator else 'QQ'}, '{name}')")
    d = "theta" if theta else f"D{x}"
    before += [f"theta = {x}*D{x}"] * theta
    texts = _texts(notation, operators, lambda k: notation.power(d, k), f"{d}^0")
    return Written([f"    Dops({text})," for text in texts], [*before, "factors = ["], ["]"])


def _maple(notation: Notation, operators: Operators, theta: bool, name: str) -> Written:
    numbers, x = notation.numbers, notation.variable
    before = [f"_Envdiffopdomain := [D{x}, {x}]:"]
    if numbers.has_generator:
        near = "" if numbers.value is None else f", {_approximation(numbers)}"
        before.append(f"alias({notation.generator} = RootOf({_modulus(notation, '_Z')}{near})):")
    if theta:
        before = ["with(DEtools):", *before, f"theta := {x}*D{x}:"]

    def power(k: int) -> list[str]:
        if theta and k > 1:  # Maple's own powers commute
            return [f"mult({', '.join(['theta'] * k)})"]
        return notation.power("theta" if theta else f"D{x}", k)

    return Written(_listed(_texts(notation, operators, power, f"D{x}^0")), [*before, "Factors := ["], ["];"])


def _mathematica(notation: Notation, operators: Operators, theta: bool, name: str) -> Written:
    numbers, x, before = notation.numbers, notation.variable, []
    y = "f" if x == "y" else "y"
    if numbers.has_generator:
        t = "s" if x == "t" else "t"
        f, index = f"Function[{t}, {_modulus(notation, t)}]", 1 if numbers.value is None else numbers.real_index()
        # The order of the roots that are not real depends on how Mathematica isolates them.
        root = f"{f}, {index}" if index else f"{{{f}, {_approximation(numbers)}}}"
        before.append(f"{notation.generator} = Root[{root}];")

    def power(k: int) -> list[str]:
        if theta:
            return [f"{x}*D[" * k + f"{y}[{x}]" + f", {x}]" * k]
        return [f"Derivative[{k}][{y}][{x}]" if k else f"{y}[{x}]"]

    texts = _texts(notation, operators, power, f"Derivative[0][{y}][{x}]")
    return Written(_listed([f"{text} == 0" for text in texts]), [*before, "factors = {"], ["};"])


#: For each style: its writer, its notation, and its comment.
_STYLES = {
    "text": (_text, Notation, "# {}"),
    "latex": (_latex, LatexNotation, "% {}"),
    "sage": (_sage, Notation, "# {}"),
    "maple": (_maple, Notation, "# {}"),
    "mathematica": (_mathematica, MathematicaNotation, "(* {} *)"),
}


def comment(style: str, text: str) -> str:
    """Return a line that the style does not evaluate."""
    return _STYLES[style][2].format(text)


def document(
    operators: Sequence[Sequence[Any]],
    value: Any,
    name: str,
    style: str,
    theta: bool = False,
    factored: bool = False,
    generator: str | None = None,
) -> Written:
    """
    Write nonzero operators in the variable ``name``, given by their coefficients on the powers of `d/dx`.

    Their constants are rational or in an absolute field, whose generator has the ``value`` in ``QQbar``, or ``None``.
    """
    if style not in _STYLES:
        raise ValueError(f"the format must be one of {', '.join(_STYLES)}, not {style!r}")
    write, notation, _ = _STYLES[style]
    functions, variable = operators[0][0].parent(), allowed_name(name, style)
    if theta:
        operators = [to_euler(list(L), functions.gen()) for L in operators]
    # Sage's own square roots are symbolic, and do not multiply with operators.
    numbers = Numbers(functions.base_ring(), value, radicals=style != "sage")
    chosen = notation(numbers, variable, factored)
    chosen.generator = generator or chosen.generator
    written = write(chosen, operators, bool(theta), name)
    if variable != name:
        written.before.insert(0, comment(style, f"{variable} stands for the variable {name}"))
    return written
