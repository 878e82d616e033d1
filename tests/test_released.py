"""What a release stored still opens, and the paths that it had still import. ``data/write_release.py`` stores it."""

import base64
import importlib
import json
import pickle
import pickletools
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from sage.misc.persist import loads

import ore_factor
from ore_factor import AlgebraicCurve, DifferentialSystem, Factorization
from ore_factor.command.main import main
from ore_factor.released_paths import PATHS

RELEASE = Path(__file__).parent / "data" / "4f51944"
PICKLES = {entry["name"]: entry for entry in map(json.loads, (RELEASE / "pickles.jsonl").read_text().splitlines())}

# Each pickle opens in a child that has imported nothing of ours. Sage is loaded once, as it is at its prompt.
FRESH = """
import base64, importlib.util, json, os, pickle, sys, traceback
importlib.import_module("passagemath_flint" if importlib.util.find_spec("passagemath_flint") else "sage.all")
from sage.misc.persist import loads
for entry in map(json.loads, sys.stdin.read().splitlines()):
    if not os.fork():
        try:
            assert "ore_factor" not in sys.modules
            value = (loads if "Sage" in entry["name"] else pickle.loads)(base64.b64decode(entry["pickle"]))
            print(json.dumps([entry["name"], entry["text"] and str(value)]), flush=True)
        except BaseException:
            traceback.print_exc()
        os._exit(0)
    os.wait()
"""


def python(code, given=""):
    done = subprocess.run([sys.executable, "-c", code], input=given, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    return done


def opened(name):
    return (loads if "Sage" in name else pickle.loads)(base64.b64decode(PICKLES[name]["pickle"]))


def named(*starts):
    return [name for name in PICKLES if name.startswith(starts)]


def test_each_pickle_opens_in_a_fresh_process():
    done = python(FRESH, (RELEASE / "pickles.jsonl").read_text())
    found = dict(map(json.loads, done.stdout.splitlines()))
    assert found == {name: entry["text"] for name, entry in PICKLES.items()}, done.stderr


def test_a_pickle_starts_sage_itself():
    entry = PICKLES["factorization over an extension"]
    code = "import base64, pickle; F = pickle.loads(base64.b64decode(input())); print(F, F.verify())"
    assert python(code, entry["pickle"]).stdout.strip() == f"{entry['text']} True"


@pytest.mark.parametrize("name", [name for name, entry in PICKLES.items() if entry["text"]])
def test_a_pickle_prints_as_it_did_and_pickles_again(name):
    value = opened(name)
    assert str(value) == str(pickle.loads(pickle.dumps(value))) == PICKLES[name]["text"]


def test_pickled_names_are_the_public_ones():
    assert [name for name in named("name ") if opened(name) is not getattr(ore_factor, name.split()[1])] == []


@pytest.mark.parametrize("name", named("factorization"))
def test_a_pickled_factorization_verifies(name):
    assert opened(name).verify()


@pytest.mark.parametrize("name", named("Lie algebra"))
def test_a_pickled_lie_algebra_gives_its_reduced_form(name):
    algebra = opened(name)
    new = algebra._system.lie_algebra()
    assert algebra.verify()
    assert (algebra.reduced_form(), algebra.radicals()) == (new.reduced_form(), new.radicals())


def test_the_other_pickles_are_usable():
    Dops, x, Dx = ore_factor.DifferentialOperators()
    assert opened("ring") is Dops and (opened("operator") * Dx).right_factor() is not None
    assert opened("operator over a number field").is_irreducible()
    assert opened("system").to_operator()[0].monic() == Dx**2 - 1 / x * Dx - x
    assert [block.matrix().nrows() for block in opened("system in blocks").blocks()] == [1, 2]
    assert opened("system with a derivation").reduce_poles()[0].matrix().list() == [0, 1, 0, -1]
    assert opened("curve").genus() == 3
    assert (opened("inconclusive").factors, opened("inconclusive").unproved) == ([Dx**2 - x], [0])
    assert (opened("parse error").line, opened("parse error").column) == (1, 8)
    assert isinstance(opened("irregular singularity"), ValueError)
    assert opened("reducible for the Lie algebra").factors == [Dx, Dx]


def test_stored_results_verify():
    lines = (RELEASE / "results.jsonl").read_text().splitlines()
    assert [Factorization.from_json(line).verify() for line in lines] == [True] * 6


def test_a_stored_batch_verifies_and_resumes_with_nothing_to_do(tmp_path, capsys):
    output = Path(shutil.copy(RELEASE / "batch-output.jsonl", tmp_path))
    assert main(["verify", str(output)]) == 0
    assert main(["batch", str(RELEASE / "batch-input.jsonl"), "--out", str(output)]) == 1
    assert capsys.readouterr().out.splitlines()[2:] == ["2 of 2 verified", "2 ok, 1 error"]
    assert output.read_bytes() == (RELEASE / "batch-output.jsonl").read_bytes()


@pytest.mark.parametrize("path", PATHS)
def test_a_released_path_imports(path):
    module = importlib.import_module(path)
    assert [getattr(module, name).__name__ for name in PATHS[path]] == list(PATHS[path])
    assert not hasattr(module, "no_such_name")


def test_the_package_and_the_released_command_load_without_sage():
    python("import sys, ore_factor.results; from ore_factor.cli import main; assert 'sage' not in sys.modules")


def test_new_pickles_name_no_inner_module():
    _, x, Dx = ore_factor.DifferentialOperators()
    values = [(Dx**2 + 1).factorization(), DifferentialSystem([[x]]), AlgebraicCurve("y^2 - x"), ore_factor.factor]
    texts = [argument for _, argument, _ in pickletools.genops(pickle.dumps(values)) if isinstance(argument, str)]
    assert "ore_factor:Factorization" in texts and not [text for text in texts if text.startswith("ore_factor.")]
