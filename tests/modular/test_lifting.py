"""Liftings on several cores, and the rebuilding of large answers."""

import logging
import os
import time
from random import Random

import psutil
import pytest
from sage.rings.rational_field import QQ

from ore_factor.constants.fields import field_of
from ore_factor.errors import UnluckyPrime
from ore_factor.modular import lifting
from ore_factor.runtime.cores import side_by_side, using_cores
from ore_factor.runtime.deadlines import OutOfTime, time_limit
from ore_factor.runtime.tasks import finish


def forks():
    return {child.pid for child in psutil.Process().children()}


def steps_and_images(answer, count):
    """Return the announced costs of a lifting with some unlucky primes, and how many images this process made."""
    made = []

    def image(reduction):
        made.append(reduction)
        if reduction.prime % 7 == 3:
            raise UnluckyPrime
        return [reduction.polynomial(f) for f in answer]

    with using_cores(count):
        steps = list(lifting.lift(field_of(QQ), image, lambda found: found == answer or None, 1, pure=True))
    return steps, len(made)


def test_forks_share_the_images_and_change_no_step(monkeypatch, caplog):
    monkeypatch.setattr(lifting, "_SLOW", 1e-9)
    monkeypatch.setattr(lifting, "_SHORTEST_ROUND", 1e-9)
    random, before = Random(0), forks()
    answer = [QQ["x"]([random.getrandbits(900) for _ in range(n)]) / 3**500 for n in (5, 0, 2, 9)]
    with caplog.at_level(logging.INFO, "ore_factor"):
        (steps, alone), (same, shared) = steps_and_images(answer, 1), steps_and_images(answer, 3)
    assert same == steps and shared < alone
    assert "16 primes, 800 bits" in caplog.text or "24 primes, 1200 bits" in caplog.text
    assert forks() == before


def test_a_large_answer_is_rebuilt():
    random, ring = Random(1), QQ["x"]
    answer = [ring([random.getrandbits(2000) - 2**1999 for _ in range(200)]) / d for d in (1, 7**300, 11**200)]
    image = lambda reduction: [reduction.polynomial(f) for f in answer]  # noqa: E731
    assert finish(lifting.lift(field_of(QQ), image, lambda found: found)) == answer


def test_errors_and_lost_forks_leave_gaps():
    parent = os.getpid()

    def value(n):
        if n == 4 and os.getpid() != parent:
            os._exit(1)
        return 60 // n

    with using_cores(3):
        assert side_by_side(value, range(6)) == {2: 30, 3: 20, 5: 12}


def test_a_timeout_ends_the_forks():
    parent, before = os.getpid(), forks()
    with pytest.raises(OutOfTime), using_cores(3), time_limit(0.2):
        side_by_side(lambda _: os.getpid() == parent or time.sleep(600), range(3))
    assert forks() == before


@pytest.mark.parametrize("length", [1, 2, 3, 7, 60])
def test_one_denominator_takes_fewer_primes(length):
    random, made = Random(length), []
    answer = [QQ["x"]([QQ(random.getrandbits(3000) - 2**2999) for _ in range(length)]) / random.getrandbits(3000)]

    def image(reduction):
        made.append(reduction)
        return [reduction.polynomial(f) for f in answer]

    assert finish(lifting.lift(field_of(QQ), image, lambda found: found)) == answer
    assert 50 * len(made) < 3000 * (1 + 1 / min(length, 5)) * 1.15


def test_a_factor_of_the_denominator_cancels_in_the_sums():
    random, ring, made = Random(2), QQ["x"], []
    f, g = (ring([random.getrandbits(3000) for _ in range(40)]) for _ in range(2))
    answer = [(f + g * (ring.gen() ** 5 - 1) / 5**20) / random.getrandbits(3000)]

    def image(reduction):
        made.append(reduction)
        return [reduction.polynomial(answer[0])]

    assert finish(lifting.lift(field_of(QQ), image, lambda found: found)) == answer
    assert 50 * len(made) < 3000 * 1.5
