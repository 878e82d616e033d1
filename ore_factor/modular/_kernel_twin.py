"""The Python twin of ``_kernel.c``: the same functions, with the same results."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from operator import mul

from flint import nmod_poly

from ore_factor.modular.buffers import Residues, packed, unpacked


def _first_terms(f: nmod_poly, terms: int) -> bytes:
    return packed(f[n] for n in range(terms))


def series(
    columns: Sequence[Residues],
    roots: dict[int, tuple[int, int]],
    logs: int,
    terms: int,
    p: int,
    poll: Callable[[], None],
) -> list[bytes] | None:
    r"""
    Return ``terms`` terms of a solution `\sum y_{l,n} t^n \log(t)^l / l!` of `\sum T_i(t) \theta^i` modulo ``p``.

    ``columns`` lists the coefficients of the `T_i`. ``roots`` maps each root `n` of the indicial polynomial
    to its multiplicity `m` and to the value of `y_{l,n}` for ``l = min(m, logs) - 1``; for smaller `l` it is 0.
    The result has one buffer for each power of the logarithm that occurs. It is ``None`` if the roots below
    ``terms`` are not as stated, or if ``logs`` powers are not enough.
    """
    table = [unpacked(column) for column in columns]
    size = len(table)
    history: list[list[list[int]]] = []  # history[l][i][n] is the coefficient (l, n) of theta^i y
    for n in range(terms):
        poll()
        m, value = roots.get(n, (0, 0))
        taylor = [column[0] if column else 0 for column in table]
        for l in range(min(size - 1, m + len(history) + 1)):
            for i in range(size - 2, l - 1, -1):
                taylor[i] = (taylor[i] + n * taylor[i + 1]) % p
        if m >= size or not taylor[m] or any(taylor[:m]):
            return None
        now, scale = [0] * (logs + size + 1), -pow(taylor[m], -1, p)
        for l in reversed(range(len(history))):
            total = sum(sum(map(mul, c[1:], reversed(past))) for c, past in zip(table, history[l]))
            total += sum(map(mul, taylor[m + 1 :], now[l + m + 1 :]))
            now[l + m] = total * scale % p
        if any(now[logs:]):
            return None
        if m:
            now[min(m, logs) - 1] = value
        while any(now[len(history) :]):
            history.append([[0] * n for _ in range(size)])
        for i in range(size):
            for l, past in enumerate(history):
                past[i].append(now[l])
                now[l] = (n * now[l] + now[l + 1]) % p
    return [packed(past[0]) for past in history]


def derivatives(
    residues: Residues,
    exponent: list[int],
    step: int,
    unit: int,
    delays: list[int],
    terms: int,
    p: int,
    poll: Callable[[], None],
) -> list[bytes]:
    r"""
    Return ``terms`` terms of `unit^k t^{delays_k} f_k` for each delay, where `f_0` is the given series.

    With `e_0, ..., e_u` in ``exponent``, `f_{k+1} = t^u (\theta + k \cdot step + e_0 + \dots + e_u/t^u) f_k`.
    """
    f, result = nmod_poly(unpacked(residues), p), []
    for k, delay in enumerate(delays):
        poll()
        result.append(_first_terms(f.left_shift(delay) * pow(unit, k, p), terms))
        multiplier = nmod_poly([*exponent[:0:-1], exponent[0] + k * step], p)
        f = (f.derivative().left_shift(len(exponent)) + f * multiplier).truncate(terms)
    return result


def product(
    left: Sequence[Residues], right: Sequence[Residues], inner: int, p: int, poll: Callable[[], None], threads: int = 1
) -> list[bytes]:
    """
    Multiply two matrices of polynomials, given by their entries row after row; ``right`` has ``inner`` rows.

    The entries of the result have one length, and the power of 2 that is next to it must divide ``p - 1``.
    """
    a, b = ([nmod_poly(unpacked(f), p) for f in entries] for entries in (left, right))
    length = sum(max(1, *(len(unpacked(f)) for f in entries)) for entries in (left, right)) - 1
    columns, result = len(b) // inner, []
    for i in range(0, len(a), inner):
        poll()
        sums = (sum(map(mul, a[i : i + inner], b[j::columns]), nmod_poly([], p)) for j in range(columns))
        result += [_first_terms(f, length) for f in sums]
    return result


def curvature(coefficients: Sequence[Residues], point: int, p: int, poll: Callable[[], None]) -> list[bytes]:
    r"""Return the remainders of `\partial^p, ..., \partial^{p+r-1}` at an ordinary point; `r` is the order."""
    line = nmod_poly([point, 1], p)
    operator, order = [nmod_poly(unpacked(c), p).compose(line).truncate(p) for c in coefficients], len(coefficients) - 1
    unit, rows = -operator.pop().inverse_series_trunc(p), []
    last = [(c * unit).truncate(p) for c in operator]
    row = [line * 0 + int(i == order - 1) for i in range(order)]
    units = [packed(int(i == k) for i in range(order)) for k in range(order)]
    for k in range(p):  # each derivative spoils one of the p terms
        poll()
        row = [(f.derivative() + g + row[-1] * a).truncate(p - k) for f, g, a in zip(row, [line * 0, *row], last)]
        rows.append(packed(f[0] for f in row))
    return (units + rows)[p:]


@dataclass
class _Row:
    degree: int
    residual: nmod_poly
    polynomials: nmod_poly  # all the entries, interleaved


def approximants(
    inputs: Sequence[Residues],
    shifts: list[int],
    step: int,
    bound: int,
    terms: int,
    p: int,
    track: bool,
    poll: Callable[[], None],
    threads: int = 1,
) -> list[tuple[int, list[bytes]]]:
    r"""
    Solve `\sum P_j(t^{step}) f_j = O(t^{terms})` with `\deg P_j + shifts_j \le bound`, modulo ``p``.

    Return the rows of a minimal approximant basis that meet the bound, each with its shifted degree, and with
    the coefficients of the `P_j` if ``track``. They generate all solutions, so an empty list proves that
    there is none but zero. This is the iteration of Beckermann and Labahn. The compiled kernel
    reaches the same rows by halving the terms, and may use several ``threads``.
    """
    size, one = len(inputs), nmod_poly([int(track)], p)
    rows = [
        _Row(shift, nmod_poly(unpacked(f)[:terms], p), one.left_shift(j))
        for j, (f, shift) in enumerate(zip(inputs, shifts))
        if shift <= bound
    ]
    for k in range(terms):
        poll()
        active = [row for row in rows if row.residual[k] != 0]
        if not active:
            continue
        pivot = min(active, key=lambda row: row.degree)
        for row in active:
            if row is not pivot:
                c = row.residual[k] / pivot.residual[k]
                row.residual -= pivot.residual * c
                row.polynomials -= pivot.polynomials * c
        pivot.degree += 1
        pivot.residual = pivot.residual.left_shift(step).truncate(terms)
        pivot.polynomials = pivot.polynomials.left_shift(size)
        rows = [row for row in rows if row.degree <= bound]
    return [
        (
            row.degree,
            [
                packed(row.polynomials[d * size + j] for d in range(row.degree - shift + 1))
                for j, shift in enumerate(shifts if track else [])
            ],
        )
        for row in rows
    ]
