"""The cost models, and the schedule that spends them."""

import inspect
import math

import pytest
from families import Dx, x

from ore_factor.api.hosts import host_of
from ore_factor.runtime import costs
from ore_factor.runtime.fitted_costs import COEFFICIENTS
from ore_factor.runtime.tasks import Schedule

MODELS = [name for name, value in vars(costs).items() if hasattr(value, "__wrapped__")]


def test_the_models_are_those_that_have_coefficients():
    assert sorted(MODELS) == sorted(COEFFICIENTS)


@pytest.mark.parametrize("name", MODELS)
def test_each_term_has_a_coefficient(name):
    model, operator = getattr(costs, name), host_of(Dx**4 - x**3).normal_form
    cost = model(*(operator if size == "operator" else 3 for size in inspect.signature(model).parameters))
    assert len(cost.terms) == len(COEFFICIENTS[name]) and 0 < cost < math.inf


def steps(cost, taken):
    while True:
        yield cost
        taken.append(cost)


def test_the_limit_is_on_all_tasks_together():
    schedule, taken = Schedule(100), []
    for cost, handicap in ((1, 1), (7, 2), (1000, 1)):
        schedule.add(steps(cost, taken), handicap)
    assert schedule.run() is None and sum(taken) == 100 and 7 in taken


def test_a_step_may_count_more_than_it_costs():
    cost = costs.commutant(2, 1)
    schedule, plain, counted = Schedule(110.5 * cost), [], []
    schedule.add(steps(float(cost), plain))
    schedule.add(steps(cost.counted(10), counted))
    schedule.run()
    assert len(plain) + len(counted) == 110 and len(counted) in (9, 10)
