"""
Run Sage doctests, on a full Sage or on the passagemath wheels.

With no path, test every module of ore_factor, README.rst and docs/*.rst. Examples tagged
"# optional - ore_algebra" run only if ore_algebra imports.
"""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
import tempfile
from importlib import import_module
from pathlib import Path

from .sage_python import ROOT

ENVIRONMENT = "sage_package.doctest_environment"


def default_paths() -> list[Path]:
    """Return the files of the project that may hold doctests."""
    patterns = ["ore_factor/**/*.py", "README.rst", "docs/*.rst"]
    return [path for pattern in patterns for path in sorted(ROOT.glob(pattern))]


def imports(module: str) -> bool:
    """Return whether ``module`` imports. A child process tries it, because a broken extension can crash."""
    command = [sys.executable, "-c", f"import {ENVIRONMENT}, {module}"]
    return subprocess.run(command, cwd=ROOT, capture_output=True, check=False).returncode == 0


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m sage_package.doctests", description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, help="files or folders to test")
    parser.add_argument("--long", action="store_true", help='also run the examples tagged "# long time"')
    parser.add_argument("--verbose", action="store_true", help="print each example as it runs")
    parser.add_argument("--jobs", type=int, default=min(os.cpu_count() or 1, 8), help="files tested at once")
    arguments = parser.parse_args()
    for path in arguments.paths:
        if not path.exists():
            parser.error(f"no such file or folder: {path}")

    import_module(ENVIRONMENT)
    from sage.doctest.control import DocTestController, DocTestDefaults

    with tempfile.TemporaryDirectory() as scratch:
        options = DocTestDefaults(
            environment=ENVIRONMENT,
            optional="sage,ore_algebra" if imports("ore_algebra") else "sage",
            force_lib=True,
            only_errors=not arguments.verbose,
            abspath=False,
            long=arguments.long,
            verbose=arguments.verbose,
            nthreads=max(arguments.jobs, 1),
            stats_path=os.path.join(scratch, "timings.json"),
        )
        paths = [os.path.relpath(path) for path in arguments.paths or default_paths()]
        # The status is a bit mask that may be a multiple of 256.
        return 1 if DocTestController(options, paths).run() else 0


if __name__ == "__main__":
    sys.exit(main())
