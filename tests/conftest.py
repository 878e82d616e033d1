"""Fixtures for all the tests. Loading this file starts Sage."""

import importlib.util
import math
import sys
import warnings

import pytest

import ore_factor.runtime.load_sage  # noqa: F401
from ore_factor.runtime import calls
from ore_factor.runtime import kernels as compiled

KERNELS = ("monodromy._series", "modular._kernel")


@pytest.fixture(params=["builtin", "ore_algebra"])
def engine(request):
    """The name of a monodromy engine."""
    if request.param == "ore_algebra":
        try:
            importlib.import_module("ore_algebra")
        except Exception as error:
            pytest.skip(f"ore_algebra does not import: {error}")
        if getattr(request.node, "callspec", None) and request.node.callspec.params.get("kernels") == "twin":
            pytest.skip("this engine does not use the series kernel")
    return request.param


@pytest.fixture(params=["hybrid", "van_der_hoeven"])
def algorithm(request):
    """The name of an algorithm on numerical monodromy."""
    return request.param


@pytest.fixture
def in_process(monkeypatch):
    """Keep public calls from moving to a fork, where a test could not watch what they do."""
    monkeypatch.setattr(calls, "STAY", math.inf)


@pytest.fixture(params=["compiled", "twin"])
def kernels(request, monkeypatch):
    """Run the test on the compiled kernels, and again as if they had failed to build."""
    for name in KERNELS:
        if request.param == "twin":
            monkeypatch.setitem(sys.modules, f"ore_factor.{name}", None)
        elif importlib.util.find_spec(f"ore_factor.{name}") is None:
            pytest.skip("the kernels are not compiled")
    compiled.kernel.cache_clear()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        assert {compiled.kernel(name).__name__.endswith("_twin") for name in KERNELS} == {request.param == "twin"}
    yield request.param
    compiled.kernel.cache_clear()
