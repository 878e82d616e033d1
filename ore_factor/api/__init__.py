"""What the caller sees: rings and result types, then the functions, then the methods that call them."""

from ore_factor import released_paths
from ore_factor.runtime import load_sage  # noqa: F401

# isort: split
from ore_factor.api import methods  # noqa: F401

__getattr__ = released_paths.forwarder(__name__)
