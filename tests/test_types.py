"""The types are strict enough for mypy to refuse a swapped argument."""

import importlib.util
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]

HEAD = """\
from flint import acb, acb_mat
from ore_factor.api.protocols import CallerOperator, CallerRing
from ore_factor.api.results import Factorization
from ore_factor.balls.numbers import solve
from ore_factor.batch.records import Job, Record
from ore_factor.batch.work import work
from ore_factor.constants.interface import Field, FieldMap
from ore_factor.generic.protocols import Element, Polynomial
from ore_factor.operators.normal_form import Operator
c: Element; f: Polynomial; K: Field; inclusion: FieldMap; z: acb; m: acb_mat; L: Operator
given: CallerOperator; ring: CallerRing; job: Job; record: Record
"""

# Each right call, then the same with a wrong argument.
CALLS = [
    ("K.factor(f)", "K.factor(c)"),
    ("K.coordinates(c)", "K.coordinates(f)"),
    ("solve(m, m)", "solve(m, z)"),
    ("L.map(inclusion)", "L.map(K)"),
    ("Factorization(given, [given], [], True)", "Factorization(ring, [given], [], True)"),
    ("Factorization(given, [given], [], True)", "Factorization(L, [given], [], True)"),
    ("work(job)", "work(record)"),
]


@pytest.mark.skipif(importlib.util.find_spec("mypy") is None, reason="mypy is not installed")
def test_mypy_refuses_swapped_arguments(tmp_path):
    lines = [*HEAD.splitlines(), *(call for pair in CALLS for call in pair)]
    source = tmp_path / "swapped.py"
    source.write_text("\n".join(lines))
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", f"--cache-dir={os.devnull}", str(source)]
    output = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    errors = re.findall(r"swapped\.py:(\d+): error: .*\[([a-z-]+)\]", output)
    assert [(lines[int(n) - 1], kind) for n, kind in errors] == [(wrong, "arg-type") for _, wrong in CALLS], output
