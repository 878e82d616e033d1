"""The patch and the diagnosis of a broken ore_algebra, on stand-ins for it. Each case has a Python of its own."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import ore_factor

CLASSES = """
class UnivariateDifferentialOperatorOverUnivariateRing:
    def factor(self):
        return "theirs"

class UnivariateRecurrenceOperatorOverUnivariateRing:
    pass
"""
STAND_IN = {"__init__.py": "", "differential_operator_1_1.py": CLASSES}
LOAD = """
import ore_algebra.differential_operator_1_1 as module
cls = module.UnivariateDifferentialOperatorOverUnivariateRing
"""
PATCHED = """
for name in ("factor", "right_factor", "is_irreducible", "factorization"):
    assert getattr(cls, name).__module__.startswith("ore_factor")
    assert not hasattr(module.UnivariateRecurrenceOperatorOverUnivariateRing, name)
"""
UNPATCHED = """
assert cls().factor() == "theirs" and not hasattr(cls, "right_factor") and not hasattr(cls, "factorization")
"""


@pytest.fixture
def run(tmp_path):
    """Run a script where ``ore_algebra`` is a package of the given files. Without ``sage``, nothing else imports."""

    def run(files, script, sage=False, **variables):
        for name, text in files.items():
            path = tmp_path / "ore_algebra" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text)
        path = [str(tmp_path), str(Path(ore_factor.__file__).parents[1]), *(sys.path if sage else [])]
        environment = {**os.environ, "PYTHONPATH": os.pathsep.join(path), "ORE_FACTOR_PATCH": "", **variables}
        command = [sys.executable, *([] if sage else ["-S"]), "-c", script]
        result = subprocess.run(command, env=environment, cwd=tmp_path, capture_output=True, text=True, timeout=200)
        assert result.returncode == 0, result.stderr

    return run


either_order = pytest.mark.parametrize(
    "imports",
    ["import ore_factor" + LOAD, LOAD + "import ore_factor\n", "import ore_algebra, ore_factor" + LOAD],
    ids=["ours first", "theirs first", "ours between"],
)


@either_order
def test_patch_and_unpatch(run, imports):
    run(STAND_IN, imports + PATCHED + "ore_factor.unpatch(); ore_factor.unpatch()" + UNPATCHED)


@either_order
def test_patching_twice_keeps_the_originals(run, imports):
    again = (
        "import importlib, sys; n = len(sys.meta_path); importlib.reload(ore_factor); assert len(sys.meta_path) == n"
    )
    run(STAND_IN, imports + again + PATCHED + "ore_factor.unpatch()" + UNPATCHED)


@either_order
def test_import_without_patching(run, imports):
    run(STAND_IN, imports + UNPATCHED, ORE_FACTOR_PATCH="0")


def test_unpatch_before_ore_algebra_loads(run):
    run(STAND_IN, "import ore_factor; ore_factor.unpatch()" + LOAD + UNPATCHED)


def test_unpatch_keeps_a_later_replacement(run):
    run(STAND_IN, "import ore_factor" + LOAD + "cls.factor = len; ore_factor.unpatch(); assert cls.factor is len")


def test_the_hook_leaves_the_real_loader_in_place(run):
    check = "assert type(module.__loader__).__name__ == type(module.__spec__.loader).__name__ == 'SourceFileLoader'"
    run(STAND_IN, "import ore_factor" + LOAD + check)


def test_importing_is_light(run):
    script = """
import importlib.util, sys, ore_factor
assert importlib.util.find_spec("ore_algebra").origin
assert not [name for name in sys.modules if name.split(".")[0] in ("sage", "ore_algebra", "flint", "cysignals")]
"""
    run(STAND_IN, script, sage=True)


def test_sage_is_started_for_ore_algebra(run):
    run({"__init__.py": "from sage.categories.algebras import Algebras"}, "import ore_factor, ore_algebra", sage=True)


WORKS_WITHOUT = """
from ore_factor import *
import ore_factor, pytest, sys
Dops, x, Dx = DifferentialOperators()
L = (2*x*Dx - 1) * (3*x*Dx - 1)
assert len(L.factor(algorithm="hybrid")) == 2 and len(L.monodromy_matrices()) == 1
assert sys.modules.get("ore_algebra") is None
for call in (L.factor, L.monodromy_matrices, L.factor):
    with pytest.raises(ImportError, match=CAUSE + '.*engine="builtin"'):
        call(engine="ore_algebra")
with pytest.raises(ImportError, match="OreAlgebraOperator needs ore_algebra"):
    from ore_factor import OreAlgebraOperator
unpatch()
assert len(L.factor()) == 2
"""


@pytest.mark.parametrize(
    "files, cause",
    [
        ({"__init__.py": "raise ValueError('Parent size changed')"}, "ValueError: Parent size changed"),
        ({"__init__.py": "import sage.no_such_module"}, "does not work.*sage.no_such_module"),
        ({"__init__.py": "", "analytic/__init__.py": "raise ImportError('undefined symbol')"}, "undefined symbol"),
    ],
    ids=["built for another Sage", "a part of Sage is missing", "compiled part"],
)
def test_a_broken_ore_algebra_breaks_nothing_else(run, files, cause):
    run(files, f"CAUSE = {cause!r}" + WORKS_WITHOUT, sage=True)


def test_a_missing_ore_algebra_breaks_nothing_else(run):
    run({}, "import sys; sys.modules['ore_algebra'] = None; CAUSE = 'not installed'" + WORKS_WITHOUT, sage=True)
