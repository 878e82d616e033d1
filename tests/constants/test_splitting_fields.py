"""Normal closures of bounded degree, against known Galois groups."""

import pytest
from sage.rings.rational_field import QQ

from ore_factor.constants.fields import adjoin_root
from ore_factor.constants.splitting_fields import splitting_field, subfield

x = QQ["x"].gen()


@pytest.mark.parametrize(
    ("polynomials", "degree"),
    [
        ([x**2 - 2, x**2 - 3, x**2 - 6], 4),
        ([x**4 - 2, x**2 + 1], 8),
        ([x**5 - 2], 20),
        ([x**3 - 2, x**3 - 3, x**2 - 5], 36),
        ([x**5 + 20 * x + 16], 60),
    ],
)
def test_the_bound_is_sharp(polynomials, degree):
    extensions = [adjoin_root(f)[0] for f in polynomials]
    splitting = splitting_field(extensions, degree)
    assert splitting.inclusion.degree == degree
    for extension, conjugates in zip(extensions, splitting.conjugates):
        roots = {conjugate.image for conjugate in conjugates}
        assert len(roots) == extension.degree
        assert not any(map(extension.modulus, roots))
    assert splitting_field(extensions, degree - 1) is None


@pytest.mark.parametrize("most", [6, 120])
def test_over_a_number_field(most):
    inclusion, i = adjoin_root(x**2 + 1)
    extension = adjoin_root(inclusion.target.polynomials([-1, -i, 0, 1]))[0]
    splitting = splitting_field([extension], most)
    assert splitting.inclusion.degree == 6
    assert [c(extension(i)) for c in splitting.conjugates[0]] == [splitting.inclusion(i)] * 3


@pytest.mark.parametrize("f", [x**6 - x - 1, x**7 - 7 * x + 3, x**13 - 2, x**30 - x - 1])
def test_large_groups_are_refused(f):
    assert splitting_field([adjoin_root(f, simplify=False)[0]], 120) is None


def test_the_field_of_a_pair_of_roots():
    splitting = splitting_field([adjoin_root(x**4 - x - 1)[0]], 120)
    a, b = (conjugate.image for conjugate in splitting.conjugates[0][:2])
    inclusion, preimages = subfield(splitting.inclusion.target, [a + b, a * b])
    assert inclusion.source.degree == 6
    assert list(map(inclusion, preimages)) == [a + b, a * b]
