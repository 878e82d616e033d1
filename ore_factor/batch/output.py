"""The output file of a batch. Whenever the batch is stopped, each finished record is in it, or beside it."""

from __future__ import annotations

import fcntl
import json
import os
import re
import shutil
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from io import FileIO
from pathlib import Path
from typing import Any

from ore_factor.batch.entries import numbered_lines
from ore_factor.formats.decoding import decode

#: A record, with the index, the name and the digest of its entry.
Line = dict[str, Any]


def _encoded(records: Iterable[Line]) -> bytes:
    return "".join(json.dumps(record) + "\n" for record in records).encode()


def _records(data: bytes, path: Path) -> list[Line]:
    """Read the records, without a last one that was only half written."""
    records, number = [], 1
    try:
        text = decode(data)
        lines = numbered_lines(text)
        for number, line in lines:
            try:
                record = json.loads(line)
            except ValueError:
                if number == lines[-1][0] and not text.endswith("\n") and '{"index": '.startswith(line[:10]):
                    break
                raise
            if not (re.fullmatch("[0-9a-f]{16}", record["digest"]) and record["index"] >= 0 and record["status"] > ""):
                raise ValueError
            records.append(record)
    except (ValueError, LookupError, TypeError, RecursionError):
        raise ValueError(f"line {number} of {path} is no result of this batch: choose another file for --out") from None
    return records


def _matched(records: Sequence[Line], digests: Sequence[str]) -> tuple[dict[int, Line], list[Line]]:
    """Give each record the index that its entry now has. Also return those whose entry is gone."""
    places: dict[int, int] = {}
    free: defaultdict[str, list[int]] = defaultdict(list)
    stayed = {(record["index"], record["digest"]): k for k, record in enumerate(records)}
    for index, digest in reversed(list(enumerate(digests))):
        if (index, digest) in stayed:
            places[stayed[index, digest]] = index
        else:
            free[digest].append(index)
    for k, record in enumerate(records):
        if k not in places and free[record["digest"]]:
            places[k] = free[record["digest"]].pop()
    done = {index: {**records[k], "index": index} for k, index in sorted(places.items())}
    return done, [record for k, record in enumerate(records) if k not in places]


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise OSError(f"cannot write to {path}: {error.strerror or error}") from None


class Output(ExitStack):
    """The locked file. Results whose entry is gone wait in the file ``aside``, in case it comes back."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path, self.aside = path, Path(f"{path}.old")
        self._is_regular = path.is_file() or not path.exists()  # a device or a pipe is only written to

    def _open(self, path: Path) -> FileIO:
        file = self.enter_context(FileIO(path, "a+" if self._is_regular else "a"))
        if self._is_regular:
            try:
                fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                if not os.path.samestat(os.fstat(file.fileno()), path.stat()):
                    raise BlockingIOError
            except (BlockingIOError, PermissionError):
                raise ValueError(f"another batch is writing to {self._path}") from None
        return file

    def _write(self, file: FileIO, data: bytes) -> None:
        """Write all, or nothing."""
        size = os.fstat(file.fileno()).st_size
        try:
            while data:
                data = data[file.write(data) :]
            if self._is_regular:
                os.fsync(file.fileno())
        except OSError:
            with suppress(OSError):
                file.truncate(size)
            raise

    def _replace(self, path: Path, data: bytes) -> FileIO:
        real = path.resolve()
        draft = real.with_name(f".{real.name}.{os.getpid()}")
        try:
            file = self._open(draft)
            file.truncate(0)
            shutil.copymode(self._path, draft)
            self._write(file, data)
            draft.replace(real)
        finally:
            draft.unlink(missing_ok=True)
        return file

    def resume(self, digests: Sequence[str]) -> tuple[dict[int, Line], int]:
        """Fit the file to these entries. Return the record of each that is done, and how many were put aside."""
        with _writing(self._path):
            self._file = self._open(self._path)
            if not self._is_regular:
                return {}, 0
            self._file.seek(0)
            data = self._file.readall()
            done, gone = _matched(_records(data, self._path), digests)
            gone = [record for record in gone if record["status"] == "ok"]
            earlier = _records(self.aside.read_bytes(), self.aside) if data and self.aside.is_file() else []
            back, left = _matched(earlier, ["" if i in done else digest for i, digest in enumerate(digests)])
            if len(gone) > 1 and not done and not back:
                raise ValueError(
                    f"{self._path} has no result of this batch, but of another input or of other options: choose "
                    "another file for --out"
                )
            if gone:
                self._replace(self.aside, _encoded([*earlier, *gone]))
            done.update(back)
            if data.startswith(kept := _encoded(done.values())):
                self._file.truncate(len(kept))
            else:
                self._file = self._replace(self._path, kept)
            if back:
                self._replace(self.aside, _encoded([*left, *gone]))
        return done, len(gone)

    def append(self, record: Line) -> None:
        """Add a record."""
        with _writing(self._path):
            self._write(self._file, _encoded([record]))
