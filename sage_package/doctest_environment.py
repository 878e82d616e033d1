"""
The global names of a doctest: those of ``sage.all``, or as many of them as the passagemath wheels have.

Nothing of ore_factor is defined here, so that the examples also run under ``sage -t`` and at the prompt.
"""

# ruff: noqa: F403, I001

try:
    from sage.all import *
except ModuleNotFoundError as error:
    if error.name != "sage.all":
        raise
    # The order matters: the first sets Integer = int and RealNumber = float. The second corrects that,
    # and brings in the names of the flint, linbox, ntl and pari wheels.
    from sage.all__sagemath_repl import *
    from sage.all__sagemath_modules import *
