"""Factorization up to conjugacy, on operators with planted conjugate factors."""

import json
import pickle
from random import Random

import pytest
from families import Dx, x
from sage.misc.latex import latex
from sage.misc.misc_c import prod
from sage.rings.number_field.number_field import NumberField, QuadraticField
from sage.rings.rational_field import QQ

from ore_factor import DifferentialOperators, Factorization, InconclusiveError, VerificationError, parse
from ore_factor.api.hosts import host_of
from ore_factor.command.main import main
from ore_factor.constants.fields import adjoin_root
from ore_factor.factoring import blocks
from ore_factor.factoring.options import Options
from ore_factor.factoring.outcomes import Split
from ore_factor.factoring.products import Product
from ore_factor.operators.normal_form import Operator
from ore_factor.solvers.conjugate_factors import divides, over_least_field

t, theta = QQ["x"].gen(), x * Dx
QUINTIC = Dx**5 - Dx - 1


def assert_blocks(operator, orders, **options):
    """The blocks are all that they are said to be, by the ring's own arithmetic."""
    result = operator.factorization(**options)
    pairs, constants = result.blocks(), operator.parent().constants()
    assert sorted(result.orders()) == orders and len(result) == len(orders)
    assert prod(B for B, _ in pairs) == operator
    for B, R in pairs:
        assert B.parent() is operator.parent() and not R.parent()(B).right_quo_rem(R)[1]
        assert R.parent().constants().absolute_degree() * R.order() == constants.absolute_degree() * B.order()
    assert result.verify()
    return result


def gauged(operator, gauge):
    """Return the operator whose solutions are the images under ``gauge``."""
    return operator.left_lcm(gauge).right_quo_rem(gauge)[0]


@pytest.mark.parametrize("seed", range(6))
def test_planted_conjugates(seed):
    random = Random(seed)
    degree, d = random.randint(3, 5), (Dx, theta)[seed % 2]
    block = gauged(d**degree + 2 * random.randint(1, 5) * d + 2, Dx + x + random.randint(1, 5))  # Eisenstein
    airy = Dx**2 - x - random.randint(1, 5)
    assert_blocks(block * airy if seed < 3 else airy * block, [1] * degree + [2])


@pytest.mark.parametrize(
    ("operator", "count"),
    [
        (QUINTIC, 5),
        (Dx**12 - Dx - 1, 12),
        (Dx**4 + 10**40 * Dx + 1, 4),
        (x * (theta**7 - theta - 1), 7),
        (QUINTIC**2, 10),
    ],
)
def test_no_splitting_field_is_built(operator, count):
    result = assert_blocks(operator, [1] * count)
    for copy in (result, pickle.loads(pickle.dumps(result)), Factorization.from_json(result.to_json())):
        assert copy.verify() and copy == result and hash(copy) == hash(result)
        assert "conjugates" in repr(copy) and "conjugates" in latex(copy) and "factors" not in vars(copy)
    assert not operator.is_irreducible() and operator.right_factor().order() < count


@pytest.mark.parametrize("field", [QuadraticField(2), NumberField(t**3 - 2, "b")])
def test_over_number_fields(field):
    _, y, D = DifferentialOperators(field, "x")
    for operator, orders in [((D**5 - field.gen() * D - 1) * (D**2 - y), [1] * 5 + [2]), (D**6 - 2, [1] * 6)]:
        loaded = Factorization.from_json(assert_blocks(operator, orders).to_json())
        assert loaded.verify() and sorted(loaded.orders()) == orders


def settled(operator, modulus, factor):
    """Return the blocks, when the search first finds ``factor(x, a)``, where ``a`` is a root of ``modulus``."""
    inclusion, a = adjoin_root(modulus, simplify=False)
    ring = inclusion.target.polynomials
    split = Split(inclusion, Operator([ring(c) for c in factor(ring.gen(), a)]))
    product = blocks._settle(Product.of(host_of(operator).value), 0, split, Options.of())
    while finer := blocks.refine_blocks(product, Options.of()):
        product = finer
    return sorted((b.count, b.inclusion.degree, b.factor.order) for b in blocks.blocks_of(product))


def test_the_field_is_least_whatever_is_found_first():
    assert settled(Dx**2 - 2, t**4 - 2, lambda y, a: [-(a**2), 1]) == [(2, 2, 1)]
    assert settled(Dx**2, t**3 - 2, lambda y, a: [-1, y + a]) == [(1, 1, 1)] * 2
    assert settled(Dx**3 - 2, t**3 - 2, lambda y, a: [a**2, a, 1]) == [(3, 3, 1)]
    assert settled(Dx**3 - 2 * Dx, t**2 - 2, lambda y, a: [0, -a, 1]) == [(1, 1, 1), (2, 2, 1)]
    assert settled(Dx**3 - 2 * Dx, t**2 - 2, lambda y, a: [-a, 1]) == [(1, 1, 1), (2, 2, 1)]


def test_a_subfield_that_no_single_coefficient_generates():
    inclusion, a = adjoin_root(t**8 - 3, simplify=False)
    ring = inclusion.target.polynomials
    assert over_least_field(inclusion, Operator([ring([a**4, a**2]), ring(1)]))[0].degree == 4
    assert over_least_field(inclusion, Operator([ring([a**4, 5]), ring(1)]))[0].degree == 2


@pytest.mark.parametrize("seed", range(6))
def test_division_in_components_agrees_with_division(seed):
    random, inclusion = Random(seed), adjoin_root(t**2 - 2)[0]
    field = inclusion.target
    ring, y, D = DifferentialOperators(field.parent, "x")
    u = [(random.randint(1, 5) + field.generator * y) / (y + field.generator * (seed % 3)) for _ in range(2)]
    R = D - u[0] - 1 / (y - 1) if seed % 2 else D**2 + u[0] * D + u[1]
    whole = host_of(
        R.left_lcm(
            ring(
                [c.map_coefficients(field.parent.hom([-field.generator])) for c in host_of(R).normal_form.coefficients]
            )
        )
    )
    operator = whole.normal_form.over_ground()
    assert divides(operator, inclusion, host_of(R).normal_form)
    assert not divides(operator, inclusion, host_of(R + 1 / y).normal_form)


def test_without_extension_each_factor_is_a_block():
    result = (QUINTIC * Dx).factorization(extend=False)
    assert result.blocks() == [(f, f) for f in result.factors] and sorted(result.orders()) == [1, 5]


def test_a_result_with_only_factors_has_blocks():
    found = (Dx**2 - 2).factorization()
    result = Factorization(found.operator, found.factors, found.certificates, True)
    assert result.orders() == [1, 1] and result.blocks() == found.blocks()


def test_a_partial_result_multiplies_back_and_calls_no_block_irreducible():
    operator = (Dx**2 - x) * (theta**2 - 2)
    with pytest.raises(InconclusiveError) as caught:
        operator.factorization(algorithm="hybrid")
    factors = caught.value.factors
    assert prod(factors) == operator
    assert all(f.order() == 1 for i, f in enumerate(factors) if i not in caught.value.unproved)


def refusal(data):
    with pytest.raises(VerificationError) as caught:
        Factorization.from_json(json.dumps(data)).check()
    return str(caught.value)


def stored(operator):
    return json.loads(operator.factorization().to_json())


def test_forged_blocks_are_refused():
    data = stored(QUINTIC)  # a true factor, whose conjugates leave out Airy's operator
    data["operator"] = data["blocks"][0]["operator"] = stored((Dx**2 - x) * QUINTIC)["operator"]
    assert "do not fill" in refusal(data)
    data["operator"] = data["blocks"][0]["operator"] = stored(QUINTIC - 2)["operator"]
    assert "does not divide" in refusal(data)
    data["operator"] = stored(QUINTIC)["operator"]
    assert "product of the blocks" in refusal(data)
    data = stored(QUINTIC)
    assert "over the constants" in refusal({**data, "absolute": False})
    data["blocks"][0]["factor"] = None
    data["blocks"][0]["certificate"]["field"] = ["0", "1"]
    assert "the order is 5" in refusal(data)
    data["blocks"][0]["certificate"] = QUINTIC.factorization(extend=False).certificates[0]
    assert "no proof over the algebraic closure" in refusal(data)


def test_enough_conjugates_need_not_fill():
    data = stored(QUINTIC)  # x + a and its conjugates span only 1 and x
    data["operator"] = data["blocks"][0]["operator"] = stored((Dx**3 - x) * Dx**2)["operator"]
    data["blocks"][0]["factor"]["coefficients"] = [["-1 0 0 0 0"], ["0 1 0 0 0", "1 0 0 0 0"]]
    assert "do not fill" in refusal(data)


def test_both_forms_are_checked():
    data = stored(Dx**2 - 2)
    assert "factors[0]" in refusal({**data, "certificates": [{}, {}]})
    data["blocks"][0]["certificate"] = {}
    assert "blocks[0]" in refusal(data)


def test_orders_are_those_of_the_explicit_factors():
    data = stored(Dx**2 + 1)
    other = json.loads((Dx**2 + 1).factorization(extend=False).to_json())
    other.update(blocks=data["blocks"], constants={**data["constants"], "generator": ["1"]})
    result = Factorization.from_json(json.dumps(other))
    assert result.verify() and result.factors == [Dx**2 + 1] and result.orders() == [2]


@pytest.mark.parametrize("style", ["text", "latex", "sage", "maple", "mathematica", "json"])
def test_the_command_prints_blocks_that_read_back(style, capsys):
    operator = (Dx**12 - Dx - 1) * (Dx**2 - x)
    assert main([str(operator), "--format", style]) == 0
    text = capsys.readouterr().out
    assert style == "json" or "Dx - a and its 11 conjugates" in text
    read = parse(text, products="composition")
    assert read == operator and read.parent() is operator.parent()
