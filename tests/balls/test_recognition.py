"""Recognition of rational and algebraic numbers."""

from random import Random

import pytest
from families import random_rational, x
from flint import acb, arb
from sage.rings.number_field.number_field import CyclotomicField, NumberField, QuadraticField
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ

from ore_factor.balls.numbers import ComplexEmbedding, to_fmpq, working_precision
from ore_factor.balls.recognition import approx_algebraic, approx_in_field, approx_rational
from ore_factor.constants.fields import field_of
from ore_factor.constants.interface import Field
from ore_factor.constants.number_fields import RATIONALS

RATIONAL = ComplexEmbedding.of(RATIONALS)


@pytest.mark.parametrize("size", [1, 8, 60, 500])
def test_rationals_need_little_more_than_twice_their_bits(size):
    random = Random(size)
    with working_precision(5 * size // 2 + 30):
        for _ in range(30):
            q = QQ((random.randint(-(2**size), 2**size), random.randint(2**size // 2, 2**size)))
            assert approx_rational(arb(to_fmpq(q))) == q


@pytest.mark.parametrize("bits", [10, 30, 100, 400])
def test_transcendental_numbers_are_not_recognised(bits):
    with working_precision(bits):
        for z in (acb.pi(), acb(1).exp(), acb(2).log(), acb(0, 1).exp()):
            assert approx_algebraic([acb(1), z], RATIONAL) is None


def test_wide_and_infinite_balls_are_not_recognised():
    with working_precision(100):
        for ball in (arb(0.5, 0.25), arb(0, 10), arb(1) / 0):
            assert approx_rational(ball) is None
            assert approx_algebraic([acb(ball)], RATIONAL) is None


def test_a_number_near_a_simple_one_is_not_taken_for_it():
    q = QQ((1, 3)) + QQ(2) ** -60
    with working_precision(100):
        assert approx_rational(arb(to_fmpq(q))) is None
    with working_precision(200):
        assert approx_rational(arb(to_fmpq(q))) == q


def test_a_vector_with_one_denominator_needs_fewer_bits_than_each_entry():
    random = Random(0)
    values = [QQ((random.getrandbits(100), 2**100 + 277)) for _ in range(6)]
    with working_precision(170):
        balls = [acb(to_fmpq(q)) for q in values]
        assert approx_rational(balls[0].real) is None
        assert approx_in_field(balls, RATIONAL) == values


@pytest.mark.parametrize(
    "field",
    [
        QuadraticField(2),
        QuadraticField(-1),
        CyclotomicField(5),
        NumberField(x**3 - 2, "a", embedding=AA(2).nth_root(3)),
    ],
    ids=lambda field: str(field.polynomial()),
)
def test_elements_of_a_known_field(field):
    random, embedding = Random(0), ComplexEmbedding.of(field_of(field))
    values = [field([random_rational(random) for _ in range(field.degree())]) for _ in range(5)]
    values += [field(0), field(3) / 7]
    with working_precision(200):
        balls = [embedding(c) for c in values]
        assert approx_in_field(balls, embedding) == values
        assert approx_in_field(balls, RATIONAL) is None
        assert approx_in_field([acb(7).sqrt()], embedding) is None
        assert approx_algebraic(balls, embedding).inclusion.is_identity


@pytest.mark.parametrize("f", [x**2 + x + 1, 3 * x**2 - 7, x**3 - x - 1, x**4 - 2, 2 * x**5 - x + 3], ids=str)
def test_every_root_is_recognised_with_its_embedding(f):
    with working_precision(300):
        for z in RATIONAL.roots(f):
            found = approx_algebraic([acb(1) / 3, z, z**2 / 5 - 1], RATIONAL)
            third, root, other = found.values
            assert found.embedding.field.degree == f.degree()
            assert 3 * third == 1 and f(root) == 0 and other == root**2 / 5 - 1
            assert found.embedding(root).overlaps(z)


def test_the_field_grows_with_the_entries_up_to_the_limit():
    with working_precision(300):
        balls = [acb(2).sqrt(), -acb(3).sqrt(), acb(6).sqrt()]
        found = approx_algebraic(balls, RATIONAL)
        a, b, c = found.values
        assert found.embedding.field.degree == 4 and (a * a, b * b, a * b) == (2, 3, -c)
        assert approx_algebraic(balls, RATIONAL, 3) is None


@pytest.mark.parametrize("sign", [1, -1])
def test_an_extension_respects_the_embedding_below(sign):
    field = NumberField(x**2 - 2, "a")
    with working_precision(300):
        embedding = ComplexEmbedding.of(field_of(field), sign * QQbar(2).sqrt())
        found = approx_algebraic([acb(2).root(4)], embedding)
        assert found.inclusion.degree == 2
        assert found.values[0] ** 2 == sign * found.inclusion(field.gen())


@pytest.mark.parametrize("embed", [ComplexEmbedding.arbitrary, ComplexEmbedding.of])
def test_constants_with_a_parameter_have_no_embedding(embed):
    class WithParameter(Field):
        degree = 1

    WithParameter.__abstractmethods__ = frozenset()
    with pytest.raises(NotImplementedError, match="eps.*give values to the parameters"):
        embed(WithParameter(QQ["eps"].fraction_field()))
