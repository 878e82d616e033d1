"""
What an upper layer offers to a lower one. The package enters its path on import, and it loads when first asked for.

A path reads ``"module:name"``.
"""

from __future__ import annotations

#: For the name of a monodromy engine, the path of a function that returns its class.
ENGINES: dict[str, str] = {}
#: For the path of another library's class of operators, the path of the ``Host`` that reads them.
HOSTS: dict[str, str] = {}
