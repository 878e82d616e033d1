r"""
Residues as the kernel passes them: machine words in ``bytes``, which become Python's objects only when needed.

EXAMPLES::

    sage: from ore_factor.modular.buffers import packed, unpacked
    sage: unpacked(packed([3r, 0r, 5r]))
    [3, 0, 5]
"""

from __future__ import annotations

from array import array
from collections.abc import Iterable
from typing import Union

from flint import nmod

#: What the kernel reads. It writes ``bytes``.
Residues = Union[bytes, list[int], list[nmod]]


def packed(values: Iterable[int | nmod]) -> bytes:
    """Return the buffer of these residues."""
    return array("Q", map(int, values)).tobytes()


def unpacked(residues: Residues) -> list[int]:
    """Return the residues as integers."""
    return array("Q", residues).tolist() if isinstance(residues, bytes) else [int(c) for c in residues]
