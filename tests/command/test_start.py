"""Help and refusals of syntax come without Sage."""

import subprocess
import sys
from pathlib import Path

import pytest

import ore_factor

CODE = """
import sys
sys.modules["sage"] = None
from ore_factor.command.main import main
sys.exit(main())
"""


@pytest.mark.parametrize(
    "arguments, status, message",
    [
        (["--help"], 0, "usage"),
        (["(Dx + 1"], 2, "line 1, column"),
        (["y'' + * y = 0"], 2, "line 1, column"),
        (["missing.txt"], 2, "missing.txt"),
        (["system", "{{0, 1}, {x, 0}"], 2, "line 1, column"),
        (["genus", "y^2 - x^^3"], 2, "line 1, column"),
    ],
)
def test_without_sage(arguments, status, message):
    root = Path(ore_factor.__file__).parents[1]
    result = subprocess.run([sys.executable, "-c", CODE, *arguments], cwd=root, capture_output=True, text=True)
    assert result.returncode == status and message in result.stdout + result.stderr
