"""Stored results and pickles."""

import json
import pickle
from pathlib import Path

import pytest
from families import Dx, theta, x
from sage.rings.number_field.number_field import NumberField, QuadraticField
from sage.rings.qqbar import AA, QQbar

from ore_factor import DifferentialOperators, Factorization, InconclusiveError

VERSION_1 = Path(__file__).parents[1] / "data" / "4f51944" / "certificate-kinds.jsonl"


def over(field):
    _, t, Dt = DifferentialOperators(field, "t")
    return (Dt**2 - field.gen()) * (t * Dt - 1)


CASES = [
    ((Dx**2 - 1 / x) * (x * Dx - 10**5000), {}),
    (theta**3 - 2, {}),
    (theta**2 + 1, {"extend": False}),
    (over(QuadraticField(-1)), {}),
    (over(QuadraticField(2, embedding=-AA(2).sqrt())), {"extend": False}),
    (over(NumberField(3 * x**2 - 1, "b")), {}),
    (DifferentialOperators(var="a")[2] ** 2 + 1, {}),
    (Dx**0 * x, {}),
]


@pytest.mark.parametrize("case", range(len(CASES)))
def test_json_and_pickle_round_trips(case):
    operator, options = CASES[case]
    result = operator.factorization(**options)
    loaded = Factorization.from_json(result.to_json())
    assert loaded.verify() and loaded.to_json() == result.to_json()
    assert (loaded.certificates, loaded.absolute) == (result.certificates, result.absolute)
    if result.field.absolute_degree() > 1 and result.field.coerce_embedding():
        assert QQbar(loaded.field.gen()) == QQbar(result.field.gen())
    copy = pickle.loads(pickle.dumps(result))
    assert copy.verify() and (copy.operator, copy.factors) == (operator, result.factors)


def test_version_1_still_opens():
    results = [Factorization.from_json(line) for line in VERSION_1.read_text().splitlines()]
    assert all(result.verify() for result in results)
    assert results[0].factors == [Dx**2 - x, x * Dx - 1] and results[1].operator == theta**2 - 2
    assert len({c["kind"] for result in results for c in result.certificates}) == 7


@pytest.mark.parametrize(
    "key", ["format", "version", "variable", "field", "absolute", "operator", "factors", "certificates"]
)
def test_a_damaged_result_is_refused(key):
    data = json.loads(VERSION_1.read_text().splitlines()[0])
    with pytest.raises(ValueError, match="stored|version"):
        Factorization.from_json(json.dumps({k: v for k, v in data.items() if k != key}))


def test_a_partial_result_pickles():
    error = pickle.loads(pickle.dumps(InconclusiveError("late", [Dx**2, Dx], [0])))
    assert (str(error), error.factors, error.unproved) == ("late", [Dx**2, Dx], [0])


@pytest.mark.parametrize(
    ("path", "value"),
    [
        (("operator", 0, "numerator"), ["1 2 3"]),
        (("operator", 0, "denominator"), ["0 0"]),
        (("operator", 0, "numerator"), ["1/0 0"]),
        (("operator", 0, "numerator"), ""),
        (("operator",), {}),
        (("factors", 0), []),
        (("version",), True),
        (("variable",), ["x"]),
        (("certificates", 0), 3),
        *((("field", "embedding"), point) for point in (["0", "0"], ["99", "0"], ["1"], "10", [1.4, 0], ["1/0", "0"])),
    ],
)
def test_what_does_not_fit_is_refused(path, value):
    data = place = json.loads(VERSION_1.read_text().splitlines()[1])
    for key in path[:-1]:
        place = place[key]
    place[path[-1]] = value
    with pytest.raises(ValueError, match=str(path[0])):
        Factorization.from_json(json.dumps(data))


def test_a_key_twice_is_refused():
    with pytest.raises(ValueError, match="'absolute' occurs twice"):
        Factorization.from_json('{"absolute": false, ' + VERSION_1.read_text().splitlines()[0][1:])
