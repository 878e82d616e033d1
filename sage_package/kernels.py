"""
Compile the C kernels. They need neither Sage nor Cython, and each has a Python twin.

An install succeeds whether or not they compile. ``make build`` also carries on without a compiler or GMP,
but stops at an error in a kernel's own source.

Environment variables:

- ``GMP_PREFIX`` -- a folder that holds ``include/gmp.h``, tried before all others
- ``ORE_FACTOR_REQUIRE_KERNELS=1`` -- fail unless every kernel is built
"""

from __future__ import annotations

import os
import sys
import tempfile
from pathlib import Path

from setuptools import Extension
from setuptools.command.build_ext import build_ext

KERNELS: dict[str, list[str]] = {
    "ore_factor.modular._kernel": [],
    "ore_factor.monodromy._series": ["gmp"],
}

_PYTHON_PROBE = "#include <Python.h>\nint main(void) { return 0; }\n"
_GMP_PROBE = "#include <gmp.h>\nint main(void) { mpz_t z; mpz_init(z); mpz_clear(z); return 0; }\n"


def extensions() -> list[Extension]:
    """Return the kernels, as optional extension modules."""
    result = []
    for name, libraries in KERNELS.items():
        source = Path(*name.split(".")).with_suffix(".c")
        result.append(
            Extension(
                name,
                sources=[source.as_posix()],
                depends=sorted(header.as_posix() for header in source.parent.glob("*.h")),
                libraries=list(libraries),
                extra_compile_args=["-O3"],
                optional=True,
            )
        )
    return result


def gmp_prefixes() -> list[Path | None]:
    """
    Return the places to try for GMP, best first. ``None`` stands for the compiler's own search path.

    The prefix of Sage or conda comes before the system's, because its GMP is the one loaded at run time.
    """
    own = [os.environ.get("GMP_PREFIX"), os.environ.get("SAGE_LOCAL"), sys.prefix]
    # A Sage built from source keeps its Python in SAGE_LOCAL/var/lib/sage/venv-*.
    if Path(sys.prefix).parent.parts[-3:] == ("var", "lib", "sage"):
        own.append(str(Path(sys.prefix).parents[3]))
    own += [sys.base_prefix, os.environ.get("CONDA_PREFIX")]
    usual = [os.environ.get("HOMEBREW_PREFIX"), "/opt/homebrew", "/usr/local", "/opt/local"]

    def with_header(folders: list[str | None]) -> list[Path]:
        paths = [Path(folder).resolve() for folder in dict.fromkeys(folders) if folder and folder != "/usr"]
        return [path for path in paths if (path / "include" / "gmp.h").is_file()]

    return [*with_header(own), None, *with_header(usual)]


class BuildKernels(build_ext):
    """A ``build_ext`` that finds GMP and leaves out, with a warning, the kernels that it cannot build."""

    def run(self) -> None:
        self.required = os.environ.get("ORE_FACTOR_REQUIRE_KERNELS", "") not in ("", "0")
        self.developing = bool(self.inplace) and not getattr(self, "editable_mode", False)
        if self.developing:
            self.extensions: list[Extension] = [e for e in self.extensions if self._is_stale(e)]
            for extension in self.extensions:
                # An old binary must not outlive a failed build of the new source.
                Path(self.get_ext_fullpath(extension.name)).unlink(missing_ok=True)
        # The build folder may hold objects made for another Sage or another GMP.
        self.force: bool = True
        super().run()

    def build_extension(self, extension: Extension) -> None:
        Path(self.get_ext_fullpath(extension.name)).unlink(missing_ok=True)
        obstacle = self._configure(extension)
        if obstacle is None:
            extension.optional = not (self.required or self.developing)
            super().build_extension(extension)
        elif self.required:
            raise SystemExit(f"error: cannot build {extension.name}: {obstacle}")
        else:
            print(
                f"warning: {extension.name} is not built: {obstacle}. Its slower Python twin will run.",
                file=sys.stderr,
            )

    def _is_stale(self, extension: Extension) -> bool:
        """Return whether the binary in the source tree is missing or older than what it is made from."""
        try:
            built = os.path.getmtime(self.get_ext_fullpath(extension.name))
            inputs = [__file__, *extension.sources, *extension.depends]
            return bool(self.force) or any(os.path.getmtime(path) > built for path in inputs)
        except FileNotFoundError:
            return True

    def _configure(self, extension: Extension) -> str | None:
        """Point ``extension`` at its libraries. Return what prevents the build, or ``None``."""
        for source in extension.sources:
            if not os.path.exists(source):
                return f"{source} is missing"
        if not self._links(_PYTHON_PROBE, [], [], []):
            return "it needs a C compiler and Python's headers (Debian: build-essential, python3-dev)"
        if "gmp" not in extension.libraries:
            return None
        for prefix in gmp_prefixes():
            headers = [str(prefix / "include")] if prefix else []
            folders = [str(prefix / lib) for lib in ("lib", "lib64") if prefix and (prefix / lib).is_dir()]
            if self._links(_GMP_PROBE, ["gmp"], headers, folders):
                extension.include_dirs += headers
                extension.library_dirs += folders
                extension.extra_link_args += [f"-Wl,-rpath,{folder}" for folder in folders]
                return None
        return "it needs GMP and its header (Debian: libgmp-dev; or set GMP_PREFIX)"

    def _links(self, program: str, libraries: list[str], headers: list[str], folders: list[str]) -> bool:
        """Return whether the C text ``program`` compiles and links."""
        with tempfile.TemporaryDirectory() as scratch:
            source = Path(scratch, "probe.c")
            source.write_text(program)
            try:
                objects = self.compiler.compile([str(source)], output_dir=scratch, include_dirs=headers)
                self.compiler.link_executable(
                    objects, "probe", output_dir=scratch, libraries=libraries, library_dirs=folders
                )
            except Exception:  # The classes of these errors move between versions of setuptools.
                return False
        return True
