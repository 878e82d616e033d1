"""The README's example also runs in plain Python: with none of Sage's global names, and without its preparser."""

import subprocess
import sys
from pathlib import Path


def test_the_example_in_plain_python(tmp_path):
    example = tmp_path / "example.txt"
    example.write_text((Path(__file__).parents[1] / "README.rst").read_text().replace("sage: ", ">>> "))
    done = subprocess.run([sys.executable, "-m", "doctest", "-v", example], capture_output=True, text=True, timeout=600)
    assert done.returncode == 0 and "[Dx^2 - x, x*Dx - 1]\nok" in done.stdout, done.stdout + done.stderr
