"""A batch from one file of JSON lines to another, which can be stopped in any way and taken up again."""

from __future__ import annotations

import fcntl
import hashlib
import json
import os
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import IO

from tqdm import tqdm

from ore_factor.batch.records import Job, Reading, Record
from ore_factor.formats.source import decode
from ore_factor.runtime import progress

Runner = Callable[[Sequence[Job]], Iterator[tuple[int, Record]]]


def read_lines(path: Path, encoding: str | None = None) -> list[str]:
    """Return the lines that are not blank. A byte that does not decode spoils its own line only."""
    return [
        line.strip() for line in re.split(r"[\r\n]", decode(path.read_bytes(), encoding, "replace")) if line.strip()
    ]


def _entry(line: str, template: Job) -> tuple[object, Job | str]:
    """Return the name on a line, and its job; or the reason why it cannot be one."""
    try:
        entry = json.loads(line)
    except (ValueError, RecursionError) as error:
        return None, f"the line is not JSON: {error}"
    entry = entry if isinstance(entry, dict) else {"operator": entry}
    if not isinstance(entry.get("operator"), str) or not isinstance(entry.get("values", {}), dict):
        message = 'the line must be a text, or an object with a text as "operator" and perhaps an object as "values"'
        return entry.get("name"), message
    reading: Reading = {**template["reading"], "values": {**template["reading"]["values"], **entry.get("values", {})}}
    return entry.get("name"), {**template, "text": entry["operator"], "reading": reading}


def _finished(output: IO[bytes], digests: Sequence[str]) -> dict[int, str]:
    """Return the status of the entries that are done, and cut off a last line that was only half written."""
    done, end, data = {}, 0, b""
    output.seek(0)
    for number, data in enumerate(output, 1):
        if not data.endswith(b"\n") and b'{"index": '.startswith(data[:10]):
            break
        try:
            record = json.loads(data)
            belongs = digests[record["index"]] == record["digest"] and record["index"] not in done
            done[record["index"]] = record["status"]
        except (ValueError, LookupError, TypeError):
            belongs = False
        if not belongs:
            raise ValueError(
                f"line {number} of {output.name} is no result of this batch: choose another file for --out"
            )
        end += len(data)
    output.truncate(end)
    return done


def run_file(source: Path, target: Path, template: Job, runner: Runner, encoding: str | None) -> Counter[str]:
    """Append a record to ``target`` for each line of ``source`` that has none. Return the count of each status."""
    lines = read_lines(source, encoding)
    settings = json.dumps([template["reading"], template["options"].get("extend")], sort_keys=True)
    digests = [hashlib.sha256((settings + line).encode(errors="replace")).hexdigest()[:16] for line in lines]
    with target.open("a+b") as output:
        try:
            fcntl.lockf(output, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise ValueError(f"another batch is writing to {target}") from None
        done = _finished(output, digests)
        entries = {index: _entry(line, template) for index, line in enumerate(lines) if index not in done}
        refused = [(i, Record(status="error", message=job)) for i, (_, job) in entries.items() if isinstance(job, str)]
        jobs = {index: job for index, (_, job) in entries.items() if not isinstance(job, str)}
        indices = list(jobs)
        results = ((indices[k], record) for k, record in runner(list(jobs.values())))
        shown = {"disable": not progress.is_watched(), "delay": progress.DELAY, "file": sys.stderr}
        for index, record in tqdm(chain(refused, results), total=len(lines), initial=len(done), unit="op", **shown):
            head = {"index": index, "name": entries[index][0], "digest": digests[index], "status": record["status"]}
            output.write(json.dumps({**head, **record}).encode() + b"\n")
            output.flush()
            os.fsync(output.fileno())
            done[index] = record["status"]
    return Counter(done.values())
