"""The commands ``batch`` and ``verify``. Each returns the exit status."""

from __future__ import annotations

import json
from argparse import Namespace
from functools import partial
from pathlib import Path
from typing import Any

from ore_factor.api.results import Factorization
from ore_factor.batch.files import read_lines, run_file
from ore_factor.batch.many import job_template, process_count
from ore_factor.batch.records import Reading
from ore_factor.batch.runners import run_jobs
from ore_factor.command.arguments import factoring_options
from ore_factor.errors import InconclusiveError, VerificationError
from ore_factor.formats.reading import constant_value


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
    template = job_template(options.timeout, options.memory, factoring_options(options))
    template["reading"] = Reading(values=dict(options.set), products=options.products, variable=options.variable)
    runner = partial(run_jobs, processes=process_count(options.processes), scheduler=options.scheduler)
    counts = run_file(options.input, options.out, template, runner, options.encoding)
    print(", ".join(f"{count} {status}" for status, count in counts.most_common()) or "no operators")
    return int(any(status != "ok" for status in counts))
