"""The ore-factor command."""

import subprocess
import sys
from pathlib import Path

import pytest

import ore_factor
from ore_factor.cli import _Reader, main

Dops, x, Dx = ore_factor.DifferentialOperators()


def test_factors_are_printed_left_to_right(capsys):
    assert main(["(Dt^2 - t)*(t*Dt - 1)"]) == 0
    assert capsys.readouterr().out == "Dt^2 - t\nt*Dt - 1\n"


def test_a_new_constant_is_explained(capsys):
    assert main(["x^2*Dx^2 + x*Dx - 2"]) == 0
    *factors, field = capsys.readouterr().out.splitlines()
    assert sorted(factors) == ["x*Dx + a", "x*Dx - a"]
    assert field.startswith("where a = 1.41421") and field.endswith("is a root of a^2 - 2")


@pytest.mark.parametrize(
    "text, operator",
    [
        ("Dx*x", x * Dx + 1),
        ("Dx^2*x**2", Dx * Dx * x * x),
        ("-x^2*Dx - -3 - 1 + 2", -(x**2) * Dx + 4),
        ("1/2/x*Dx", 1 / (2 * x) * Dx),
        ("Dx/x", Dx * Dops(1 / x)),
        ("(x*Dx)^2 + 0^0", x**2 * Dx**2 + x * Dx + 1),
        ("Dx" + " + 1" * 3000, Dx + 3000),
    ],
    ids=range(7),
)
def test_reading(text, operator):
    assert _Reader(text).read() == operator


@pytest.mark.parametrize(
    "text, cause",
    [
        ("", "one derivation"),
        ("Dx + Dy", "Dx and Dy"),
        ("Dx + a", "column 6"),
        ("2x*Dx", "column 2"),
        ("0.5*Dx", "column 2"),
        ("Dx^-1", "exponent"),
        ("Dx^2^3", "column 5"),
        ("(Dx", "')'"),
        ("1/Dx", "divide"),
        ("Dx/0", "divide"),
        ("Dx - Dx", "zero"),
        ("Dx + ((9^999)^999)^999", "limited"),
        pytest.param("(" * 5000 + "Dx", "depth", id="deep"),
        ("Dx + print(1)", "'print'"),
        ("Dx.__class__", "column 3"),
    ],
)
def test_bad_input_names_its_cause(text, cause, capsys):
    assert main([text]) == 2
    out, err = capsys.readouterr()
    assert not out and cause in err and err.count("\n") == 1


@pytest.mark.parametrize("text, timeout", [("Dx^2 - x", "0"), ("(Dx + x)^5000", "0.2")])
def test_a_timeout_is_inconclusive(text, timeout, capsys):
    assert main([text, "--timeout", timeout]) == 1
    assert "timeout" in capsys.readouterr().err


@pytest.mark.parametrize("option, answer", [("--help", "usage: ore-factor"), ("--version", ore_factor.__version__)])
def test_help_and_version_need_only_the_standard_library(option, answer):
    command = [sys.executable, "-S", "-E", "-m", "ore_factor", option]
    result = subprocess.run(command, cwd=Path(ore_factor.__file__).parents[1], capture_output=True, timeout=60)
    assert result.returncode == 0 and answer in result.stdout.decode()


def test_without_sage_it_says_so():
    command = [sys.executable, "-S", "-E", "-m", "ore_factor", "Dx"]
    result = subprocess.run(command, cwd=Path(ore_factor.__file__).parents[1], capture_output=True, timeout=60)
    assert result.returncode == 2 and "needs SageMath" in result.stderr.decode()
