"""From the bytes of a file to its text."""

from __future__ import annotations

import codecs

from ore_factor.errors import ParseError

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def decode(data: bytes, encoding: str | None = None, errors: str = "strict") -> str:
    """Decode UTF-8, or UTF-16 and UTF-32 where the bytes show it. Any other encoding must be named."""
    if encoding is None:
        encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:200]:
        encoding = "utf-16-be" if data[:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"
    try:
        return data.decode(encoding or "utf-8-sig", errors).lstrip("\ufeff")
    except LookupError:
        raise ValueError(f"unknown encoding {encoding!r}") from None
    except UnicodeDecodeError as error:
        before = data[: error.start].decode(encoding or "utf-8-sig", "replace")
        raise ParseError(
            f"byte {data[error.start]:#x} is not {encoding or 'UTF-8'}: save the file as UTF-8, or name its encoding "
            "with --encoding (in Python, encoding=...)",
            before.count("\n") + 1,
            len(before) - before.rfind("\n"),
        ) from None
