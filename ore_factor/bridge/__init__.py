"""
Everything that knows ore_algebra.

``patch`` needs neither Sage nor ore_algebra, and is loaded with the package. The other modules load on demand, so
that a missing or broken ore_algebra affects only those who ask for it.
"""
