"""A batch from one file to another, which can be stopped in any way, and taken up again after its input is edited."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from itertools import chain
from pathlib import Path

from tqdm import tqdm

from ore_factor.batch.entries import read_entries
from ore_factor.batch.output import Output
from ore_factor.batch.records import Job, Record
from ore_factor.runtime import progress

Runner = Callable[[Sequence[Job]], Generator[tuple[int, Record], None, None]]


def run_file(source: Path, target: Path, template: Job, runner: Runner, encoding: str | None) -> Counter[str]:
    """Append a record to ``target`` for each entry of ``source`` that has none. Return the count of each status."""
    entries = read_entries(source, template, encoding)
    with Output(target) as output:
        done, moved = output.resume([entry.digest for entry in entries])
        if moved:
            print(f"ore-factor: results whose entry is gone: {moved}, moved to {output.aside}", file=sys.stderr)
        counts = Counter(record["status"] for record in done.values())
        jobs: dict[int, Job] = {}
        refused: list[tuple[int, Record]] = []
        for index, (_, _, job) in enumerate(entries):
            if isinstance(job, str):
                print(f"ore-factor: entry {index}: {job}", file=sys.stderr)
            if index in done:
                continue
            if isinstance(job, str):
                refused.append((index, {"status": "error", "message": job}))
            else:
                jobs[index] = job
        indices = list(jobs)
        shown = {"disable": not progress.is_watched(), "delay": progress.DELAY, "file": sys.stderr}
        with closing(runner(list(jobs.values()))) as results:
            records = chain(refused, ((indices[k], record) for k, record in results))
            for index, record in tqdm(records, total=len(entries), initial=len(done), unit="op", **shown):
                name, digest, _ = entries[index]
                output.append({"index": index, "name": name, "digest": digest, **record})
                for doubt in record.get("warnings", ()):
                    tqdm.write(f"ore-factor: entry {index}: {doubt}", file=sys.stderr)
                counts[record["status"]] += 1
    return counts
