"""
Fetch what a Sage lacks into ``.deps``, without changing that Sage (which may well be read-only).

Run through :mod:`sage_package.sage_python`, with requirements of the form ``name`` or ``name>=1.2``.
"""

from __future__ import annotations

import os
import re
import subprocess
import sys
from importlib import metadata

from .sage_python import DEPENDENCIES_VARIABLE


def _numbers(version: str) -> list[int]:
    return [int(part) for part in re.findall(r"\d+", version)]


def is_satisfied(requirement: str) -> bool:
    """Return whether the running Python has the distribution, in a version that is recent enough."""
    name, _, minimum = requirement.partition(">=")
    try:
        return _numbers(metadata.version(name)) >= _numbers(minimum)
    except metadata.PackageNotFoundError:
        return False


def main(requirements: list[str]) -> int:
    target = os.environ.get(DEPENDENCIES_VARIABLE)
    if target is None:
        raise SystemExit(__doc__)
    missing = [requirement for requirement in requirements if not is_satisfied(requirement)]
    if not missing:
        return 0
    pip = [sys.executable, "-m", "pip", "install", "--disable-pip-version-check"]
    return subprocess.call([*pip, "--upgrade", "--target", target, *missing])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
