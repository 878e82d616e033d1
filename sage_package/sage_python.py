"""
Run the Python of a given Sage on this checkout.

Usage: ``python3 -m sage_package.sage_python SAGE [ARGUMENT ...]``. This is ``SAGE -python ARGUMENT ...``
with the checkout, and the packages that :mod:`sage_package.requirements` fetched, on the import path.
"""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
DEPENDENCIES_VARIABLE = "ORE_FACTOR_DEPS"

_MARK = "interpreter:"
_REPORT = f"import sys, sage; print({_MARK!r} + sys.implementation.cache_tag + ' ' + sys.executable)"


def _ask(command: list[str]) -> tuple[str, str] | None:
    """Return the version tag and the path of the Python behind ``command -c``, or ``None`` on failure."""
    result = subprocess.run(
        [*command, "-c", _REPORT], stdin=subprocess.DEVNULL, capture_output=True, text=True, check=False
    )
    for line in result.stdout.splitlines():
        if line.startswith(_MARK):
            tag, executable = line[len(_MARK) :].split(" ", 1)
            return tag, executable
    return None


def find_python(sage: str) -> tuple[list[str], str]:
    """Return the command that starts the Python of the program ``sage``, and its version tag."""
    program = shutil.which(os.path.expanduser(sage))
    if program is None:
        raise SystemExit(f"SAGE={sage}: no such program. Leave SAGE unset to use the passagemath wheels.")
    # "-python" also sets Sage's environment variables, so prefer it. Not every launcher has it.
    answer = _ask([program, "-python"])
    if answer is not None:
        return [program, "-python"], answer[0]
    answer = _ask([program])
    if answer is not None:
        return [answer[1]], answer[0]
    raise SystemExit(f"SAGE={sage}: it does not start Sage, either with -python or with -c.")


def main(arguments: list[str]) -> None:
    if not arguments:
        raise SystemExit(__doc__)
    command, tag = find_python(arguments[0])
    dependencies = str(ROOT / ".deps" / tag)
    path = [str(ROOT), dependencies, os.environ.get("PYTHONPATH", "")]
    environment = {
        **os.environ,
        "PYTHONPATH": os.pathsep.join(filter(None, path)),
        DEPENDENCIES_VARIABLE: dependencies,
    }
    os.execve(command[0], command + arguments[1:], environment)


if __name__ == "__main__":
    main(sys.argv[1:])
