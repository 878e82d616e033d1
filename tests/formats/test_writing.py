"""Each writer against the reader, and Sage against its own format."""

import re
import warnings
from functools import cache
from random import Random

import pytest
from families import product
from sage.rings.complex_mpfr import ComplexField
from sage.rings.number_field.number_field import NumberField
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ore_factor import DifferentialOperators, Factorization, InconclusiveError, parse
from ore_factor.batch.work import _failure
from ore_factor.command import actions
from ore_factor.command.main import main

STYLES = ["text", "latex", "sage", "maple", "mathematica"]
NAMES = "x lambda x_1 E gamma λ I D a t y K theta tau z2 e i d b".split()
t = QQ["t"].gen()
MODULI = [t, t**2 - t - 1, t**2 + 1, t**2 + t + 1, t**3 - 2, t**3 - 3 * t + 1, t**4 + 1, t**4 - t - 1, t**4 - 2]


@cache
def field(modulus, index):
    if modulus.degree() == 1:
        return QQ
    return NumberField(modulus, "w", embedding=modulus.roots(QQbar, multiplicities=False)[index % modulus.degree()])


def random_factors(random, constants, name):
    ring, x, _ = DifferentialOperators(constants, name)

    def polynomial():
        terms = [random.choice([0, 1, -1, 2, QQ((-3, 2))]) * constants.gen() ** random.randrange(4) for _ in range(3)]
        return x.parent()(terms[: random.randint(1, 3)])

    def coefficient():
        return polynomial() / random.choice([1, 1, x, (polynomial() or 1) ** 2])

    return [
        ring([coefficient() for _ in range(random.randint(1, 2))] + [coefficient() or 1])
        for _ in range(random.randint(1, 3))
    ]


def values(operator):
    """The coefficients in QQbar, which depend on the embedding but not on the field."""
    pairs = [(c.numerator(), c.denominator()) for c in operator.list()]
    return [[[QQbar(q / d.leading_coefficient()) for q in f.list()] for f in (n, d)] for n, d in pairs]


def assert_same(read, operator, text):
    assert read.base_ring().variable_name() == operator.base_ring().variable_name(), text
    assert values(read) == values(operator), text


def cases(style, count):
    random = Random(style)
    for k in range(count):
        factors = random_factors(random, field(random.choice(MODULI), random.randrange(4)), NAMES[k % len(NAMES)])
        result = Factorization(product(factors), factors, [], True)
        yield result, result.to_text(style, theta=random.random() < 0.4, factored=random.random() < 0.4)


@pytest.mark.parametrize("style", STYLES)
def test_every_format_reads_back(style):
    for result, text in cases(style, len(NAMES)):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            assert_same(parse(text), result.operator, text)


def test_a_variable_named_like_a_derivation():
    _, x, Dx = DifferentialOperators(QQ, "D")
    assert_same(parse((Dx + 1 / x).to_text()), Dx + 1 / x, "DD + 1/D")


def test_json_reads_back():
    for result, _ in cases("text", len(NAMES)):
        assert_same(parse(result.to_json()), result.operator, result.to_json())


def test_sage_runs_its_format():
    from sage.repl.preparse import preparse

    from sage_package import doctest_environment

    for result, text in cases("sage", len(NAMES)):
        names = dict(vars(doctest_environment))
        exec(preparse(text), names)
        assert_same(product(names["factors"]), result.operator, text)


@pytest.mark.parametrize(
    ("style", "name"),
    [("maple", n) for n in "I D gamma Pi λ end".split()] + [("mathematica", n) for n in "E I D N x_1 Pi".split()],
)
def test_forbidden_names_stand_only_in_a_comment(style, name):
    _, x, Dx = DifferentialOperators(QQ, name)
    comment, code = (x * Dx + 1).to_text(style).split("\n", 1)
    assert f"stands for the variable {name}" in comment and not re.search(rf"\b{name}\b", code)


def test_radicals():
    _, x, Dx = DifferentialOperators(field(t**2 - t - 1, 0))
    w = x.base_ring().gen()
    assert (x * Dx + 2 * w - 1).to_text() == "x*Dx - sqrt(5)"
    _, x, Dx = DifferentialOperators(field(t**3 - 2, 0))
    assert (Dx + x.base_ring().gen() ** 2 / (2 * x)).to_text() == "Dx + 2^(2/3)/(2*x)"
    assert "Dx + sqrt(2) - sqrt(3)" in parse("Dx^4 - 10*Dx^2 + 1").factorization().to_text()


@pytest.mark.parametrize(("text", "d"), [("(x*Dx)^2 - 5", 5), ("Dx^2 + Dx + 1", -3), ("Dx^2 - 3*Dx - 9", 5)])
def test_quadratic_fields_have_a_square_root_for_generator(text, d):
    result = parse(text).factorization()
    assert QQbar(result.field.gen()) == QQbar(d).sqrt() and str(result.field.gen()) == "a" and result.verify()


@pytest.mark.parametrize("style", STYLES)
def test_close_roots_are_told_apart(style):
    modulus = t**3 - 2 * (10**15 * t - 1) ** 2
    for root in modulus.roots(QQbar, multiplicities=False)[:2]:
        _, x, Dx = DifferentialOperators(NumberField(modulus, "w", embedding=root))
        read = parse((Dx + x.base_ring().gen()).to_text(style))
        assert abs(ComplexField(400)(values(read)[0][0][0]) - root) < 2**-300


def test_partial_results_define_their_numbers(monkeypatch, capsys):
    _, x, Dx = DifferentialOperators(field(t**3 - 3 * t + 1, 1))
    factors = [Dx**2 - x.base_ring().gen() * x, Dx + 1]
    error = InconclusiveError("undecided", factors, [0])
    for text, factor in zip(_failure(error, False)["partial"], factors):
        assert_same(parse(text), factor, text)

    def fail(*_, **__):
        raise error

    monkeypatch.setattr(actions.factoring, "factorization", fail)
    assert main(["Dx"]) == 1
    assert "unproved: Dx^2 - a*x\nirreducible: Dx + 1\nwhere a = 0.3472" in capsys.readouterr().err


@pytest.mark.parametrize("text", ["(Dx^2 - x)*(x*Dx - 1)", "(x*Dx)^2 - 5", "Dx^3 - Dx - 1"])
def test_the_lines_of_the_command_compose(text, capsys):
    assert main([text]) == 0
    printed = capsys.readouterr().out
    assert_same(parse(printed, products="composition"), parse(text), text)
    with pytest.warns(UserWarning, match="factors of one product"):
        assert_same(parse(printed), parse(text), text)
