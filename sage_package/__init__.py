"""
Build support for ore_factor: finding Sage, compiling the kernels and running the doctests.

This package ships in the source distribution only. It is never installed, because an unrelated
distribution owns its import name.
"""
