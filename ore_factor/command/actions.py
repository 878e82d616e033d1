"""What each command does. Each returns the exit status."""

from __future__ import annotations

import json
import os
import re
import sys
from argparse import Namespace
from functools import partial
from pathlib import Path
from typing import Any

from ore_factor.api import factoring, lie_algebras
from ore_factor.api.curves import AlgebraicCurve
from ore_factor.api.parsing import parse, parse_system
from ore_factor.api.protocols import CallerMatrix
from ore_factor.api.results import Factorization
from ore_factor.api.texts import polynomial_of_curve
from ore_factor.batch.files import read_lines, run_file
from ore_factor.batch.many import job_template, process_count
from ore_factor.batch.records import Reading
from ore_factor.batch.runners import run_jobs
from ore_factor.command.printing import lines_of, where
from ore_factor.errors import InconclusiveError, VerificationError
from ore_factor.formats.reading import Document, constant_value, is_matrix
from ore_factor.formats.source import MOST_CHARACTERS
from ore_factor.generic.protocols import Matrix
from ore_factor.runtime.deadlines import within


def _input(options: Namespace) -> str | bytes:
    given = options.input
    if given is None and sys.stdin.isatty():
        options.error("give a text or a file, or pipe one in")
    if given in (None, "-"):
        return sys.stdin.buffer.read(MOST_CHARACTERS + 1)
    if os.path.exists(given) or re.fullmatch(r"[\w./~ -]+\.[A-Za-z]\w*", given):
        with open(given, "rb") as file:
            return file.read(MOST_CHARACTERS + 1)
    return given


def _reading(options: Namespace) -> dict[str, Any]:
    names = (name for name in ("products", "variable", "encoding") if name in options)
    return {"values": dict(options.set), **{name: getattr(options, name) for name in names}}


def _factoring(options: Namespace) -> dict[str, Any]:
    return {name: getattr(options, name) for name in ("algorithm", "engine", "extend", "seed", "threads", "verbose")}


def _print(options: Namespace, data: dict[str, Any], lines: list[str]) -> int:
    print(json.dumps(data) if options.format == "json" else "\n".join(lines))
    return 0


def _rows(matrix: CallerMatrix | Matrix) -> list[list[str]]:
    return [[str(f) for f in row] for row in matrix.rows()]


def factor(options: Namespace) -> int:
    """Factor one operator."""
    with within(options.timeout, "reading the operator"):
        operator = parse(_input(options), **_reading(options))
    result = factoring.factorization(operator, timeout=options.timeout, **_factoring(options))
    print(*lines_of(result, options.format), sep="\n")
    return 0


def _stored(path: Path) -> list[tuple[str, Any]]:
    """Return the name and the data of each result in a file, which holds one or a batch."""
    lines = read_lines(path)
    try:
        records = [json.loads("\n".join(lines))]
    except ValueError:
        records = []
        for number, line in enumerate(lines, 1):
            try:
                records.append(json.loads(line))
            except ValueError as error:
                raise ValueError(f"line {number} of {path} is not JSON: {error}") from None
    if not records:
        raise ValueError(f"{path} is empty")
    if not all(isinstance(record, dict) and "status" in record for record in records):
        return [(str(path), record) for record in records]
    return [(str(r.get("name") or f"entry {r.get('index')}"), r.get("result")) for r in records if r["status"] == "ok"]


def verify(options: Namespace) -> int:
    """Check stored results."""
    results, accepted = _stored(options.input), 0
    for name, data in results:
        try:
            Factorization.from_json(json.dumps(data)).check(options.timeout)
            accepted += 1
        except (ValueError, InconclusiveError) as error:
            if len(results) == 1 and not isinstance(error, VerificationError):
                raise
            print(f"{name}: not verified: {error}")
    print(f"{accepted} of {len(results)} verified")
    return int(accepted < len(results) or not results)


def batch(options: Namespace) -> int:
    """Factor a file of operators."""
    if options.out.exists() and options.out.samefile(options.input):
        raise ValueError("--out must not be the input file")
    for name, value in options.set:
        constant_value(name, value)
    template = job_template(options.timeout, options.memory, _factoring(options))
    template["reading"] = Reading(values=dict(options.set), products=options.products, variable=options.variable)
    runner = partial(run_jobs, processes=process_count(options.processes), scheduler=options.scheduler)
    counts = run_file(options.input, options.out, template, runner, options.encoding)
    print(", ".join(f"{count} {status}" for status, count in counts.most_common()) or "no operators")
    return int(any(status != "ok" for status in counts))


def system(options: Namespace) -> int:
    """Reduce and factor a system."""
    with within(options.timeout, "reducing the system"):
        given, data = parse_system(_input(options), **_reading(options)), dict[str, Any]()
        try:
            reduced, gauge = given.reduce_poles()
            data["reduced"] = {"matrix": _rows(reduced.matrix()), "gauge": _rows(gauge)}
            lines = ["With simple finite poles:", str(reduced.matrix()), "by the gauge", str(gauge)]
        except ValueError as error:
            data["irregular"], lines = str(error), [f"The poles cannot be made simple: {error}."]
    result, gauge = given.factor(timeout=options.timeout, **_factoring(options))
    sizes, field = [int(b.matrix().nrows()) for b in result.blocks()], where(gauge.base_ring().base_ring())
    data["factored"] = {"matrix": _rows(result.matrix()), "gauge": _rows(gauge), "sizes": sizes, "field": field}
    lines += [f"With irreducible blocks of sizes {sizes}:", str(result.matrix()), "by the gauge", str(gauge), *field]
    return _print(options, data, lines)


def genus(options: Namespace) -> int:
    """Print the genera of a curve."""
    with within(options.timeout, "computing the genus"):
        genera = AlgebraicCurve(polynomial_of_curve(_input(options), **_reading(options))).genera()
    return _print(options, {"genera": genera}, [" ".join(map(str, genera))])


def lie_algebra(options: Namespace) -> int:
    """Print the Lie algebra of an operator or a system."""
    text, reading = _input(options), _reading(options)
    with within(options.timeout, "reading"):
        if is_matrix(Document(text, reading["values"], reading["encoding"])):
            given = parse_system(text, **{k: v for k, v in reading.items() if k != "products"})
        else:
            given = parse(text, **reading)
    algebra = lie_algebras.lie_algebra(given, timeout=options.timeout, verbose=options.verbose)
    data = {
        "type": algebra.cartan_type(),
        "dimension": algebra.dimension(),
        "centre": algebra.centre_dimension(),
        "proved": algebra.is_proved(),
        "decomposition": algebra.decomposition(),
        "evidence": algebra.evidence(),
        "basis": [_rows(b) for b in algebra.basis()],
    }
    return _print(options, data, [repr(algebra), f"End(M) = {' + '.join(map(str, algebra.decomposition()))}"])
