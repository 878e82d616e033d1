"""Build ore_factor. The metadata is in pyproject.toml. Nothing here imports Sage."""

import runpy
import sys
import warnings
from pathlib import Path

from setuptools import setup

ROOT = Path(__file__).resolve().parent
# First on the path: pip leaves the source folder out, and an unrelated package is also called sage_package.
sys.path.insert(0, str(ROOT))

from sage_package.kernels import BuildKernels, extensions  # noqa: E402

# Older setuptools says this on every build.
warnings.filterwarnings("ignore", message=r"Support for `\[tool.setuptools\]`")

setup(
    version=runpy.run_path(str(ROOT / "ore_factor" / "version.py"))["__version__"],
    license="GPL-2.0-or-later",
    ext_modules=extensions(),
    cmdclass={"build_ext": BuildKernels},
)
