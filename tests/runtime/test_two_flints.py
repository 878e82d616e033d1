"""python-flint must keep to its own FLINT in a Sage that loads another one globally, whoever imports it."""

import importlib.util
import subprocess
import sys
from pathlib import Path

import pytest

import ore_factor

WHEEL = importlib.util.find_spec("passagemath_flint")
pytestmark = pytest.mark.skipif(WHEEL is None or sys.platform != "linux", reason="needs the Linux wheels")

SAGE = """
import ctypes, glob, os, passagemath_flint
(library,) = glob.glob(os.path.dirname(passagemath_flint.__file__) + ".libs/libflint*")
ctypes.CDLL(library, os.RTLD_GLOBAL)
"""
USE = """
print(len(ore_factor.parse("(x*Dx)^2 - 2").factor(algorithm="hybrid")))
import flint
other, before = ctypes.CDLL(library), flint.ctx.threads
other._flint_set_num_workers(6)
print(flint.ctx.threads == before)
other._flint_set_num_workers(0)
"""


def run(code):
    root = Path(ore_factor.__file__).parents[1]
    return subprocess.run([sys.executable, "-c", code], cwd=root, capture_output=True, text=True)


@pytest.mark.parametrize("start", [SAGE + "import ore_factor, flint", "import flint" + SAGE + "import ore_factor"])
def test_someone_else_imports_flint(start):
    assert run(start + USE).stdout.split() == ["2", "True"]


def test_a_flint_that_is_bound_wrongly_is_named():
    result = run(SAGE + "import flint, ore_factor" + USE)
    assert result.returncode == 1 and "import ore_factor before SymPy" in result.stderr
