r"""
From the bytes of a file to its text, as Windows, editors and word processors save it.

EXAMPLES::

    sage: from ore_factor.formats.decoding import decode, plain_typography
    sage: plain_typography(decode("y” — y".encode("utf-16")))
    'y″ - y'
    sage: decode(b"%PDF-1.7")
    Traceback (most recent call last):
    ...
    ParseError: line 1, column 1: this is a PDF file: save or copy its content as plain text
"""

from __future__ import annotations

import codecs
import json
import os
import re
from collections import Counter
from pathlib import Path
from typing import Any

from ore_factor.errors import ParseError

#: With ``errors=MARK_BAD_BYTES``, this stands for bytes that do not decode. No valid file gives it.
BAD_BYTE, MARK_BAD_BYTES = "\udcff", "ore_factor.mark"
codecs.register_error(MARK_BAD_BYTES, lambda error: (BAD_BYTE, getattr(error, "end")))  # noqa: B009
ENCODING_ADVICE = "save the file as UTF-8, or name its encoding with --encoding (in Python, encoding=...)"

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
]
_BINARY = {
    rb"%PDF-": "a PDF file",
    rb"PK\x03\x04.{26}mimetypeapplication/vnd\.oasis": "an OpenDocument file (.odt)",
    rb"PK\x03\x04.*word/": "a Word document (.docx)",
    rb"PK\x03\x04": "a zip archive or an office document (.docx, .odt, .xlsx)",
    rb"\xd0\xcf\x11\xe0": "a Word or Excel document (.doc, .xls)",
    rb"\x1f\x8b|BZh[1-9]1AY|\xfd7zXZ": "a compressed file (gzip, bzip2 or xz)",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "an image",
}
_MARKUP = {
    r"\{\\rtf": "a rich text (RTF) file",
    r"(<\?xml[^>]*>\s*)?<(!doctype html|html|head|body|meta|p|div|pre|span)\b": "an HTML page",
    r"<(\?xml|math\b)": "an XML document",
    r"\(\* Content-type: application/vnd\.wolfram\.mathematica": "a Mathematica notebook",
    r'\{\s*"cells"\s*:': "a Jupyter notebook",
}
_INVISIBLE = "\ufeff\u200b\u200c\u200d\u2060\u200e\u200f\u202a\u202b\u202c\xad"
_TYPOGRAPHY = str.maketrans(
    {
        **dict.fromkeys("−–—‒―‐‑﹣－", "-"),
        **dict.fromkeys("’‘′´ʹʼ＇", "'"),
        **dict.fromkeys("”“ʺ", "″"),
        **dict.fromkeys(_INVISIBLE + "\xa0\u202f\x1a", " "),
        **{chr(ord(c) + 0xFEE0): c for c in "+*/^=(),;"},
    }
)
_ALTERED = re.compile(f"[{''.join(map(chr, _TYPOGRAPHY))}]")


def _refuse_document(kinds: dict[Any, str], start: str | bytes, flags: int) -> None:
    for pattern, kind in kinds.items():
        if re.match(pattern, start, flags):
            raise ParseError(f"this is {kind}: save or copy its content as plain text", 1, 1)


def _wide_encoding(data: bytes) -> str | None:
    """Recognise UTF-16 and UTF-32 without a mark, by where the zero bytes are."""
    start = data[:400]
    zeros = [start[k::4].count(0) for k in range(4)]
    if 8 * sum(zeros) <= len(start):
        return None
    order = "be" if zeros[0] + zeros[2] > zeros[1] + zeros[3] else "le"
    if zeros[2] == zeros[3] == len(start) / 4 or zeros[0] == zeros[1] == len(start) / 4:
        return "utf-32-le" if zeros[3] > zeros[0] else "utf-32-be"
    return f"utf-16-{order}"


def decode(data: bytes, encoding: str | None = None, errors: str = "strict") -> str:
    """Decode UTF-8, or UTF-16 and UTF-32 where the bytes show it. Any other encoding must be named."""
    _refuse_document(_BINARY, data, re.DOTALL)
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    try:
        named = encoding and codecs.lookup(encoding).name
        encoding = marked or named or _wide_encoding(data) or "utf-8"
        if encoding.startswith(("utf-16", "utf-32")) and len(data) % 2:
            data = data.removesuffix(b"\x1a")  # copy /a appends one byte, whatever the encoding
        text = data.decode(encoding, errors).lstrip("\ufeff").rstrip("\0\x1a")
    except LookupError:
        raise ValueError(f"unknown encoding {encoding!r}") from None
    except UnicodeDecodeError as error:
        before = re.sub(r"\r\n?", "\n", data[: error.start].decode(str(encoding), "replace").lstrip("\ufeff"))
        cause = f"byte {data[error.start]:#x} is not {str(encoding).upper()}: {ENCODING_ADVICE}"
        raise ParseError(cause, before.count("\n") + 1, len(before) - before.rfind("\n")) from None
    _refuse_document(_MARKUP, text[:1000].lstrip(), re.IGNORECASE)
    return text


def plain_typography(text: str) -> str:
    """Undo what a word processor does to signs, primes and spaces: one character for one, so that offsets stay true."""
    if not _ALTERED.search(text):
        return text
    if match := re.search(rf"(?<=\w)[{_INVISIBLE}]+(?=\w)|(?<=[\w)])\s*\xad\s*(?=[\w(])", text):
        start = max(text.rfind("\n", 0, match.start()), text.rfind("\r", 0, match.start())) + 1
        if not re.search(r"#|%|//|\(\*|/\*", text[start : match.start()]):
            cause = f"an invisible character ({match[0].strip()[0]!a}) may join or part what is around it: delete it"
            raise ParseError(cause, len(text[: start + 1].splitlines()), match.start() - start + 1)
    return text.translate(_TYPOGRAPHY)


def text_of(given: object, encoding: str | None) -> object:
    """Return the text of a path or of bytes, with plain line ends. Anything that is no text stays as it is."""
    data = Path(given).read_bytes() if isinstance(given, os.PathLike) else given
    text = decode(data, encoding) if isinstance(data, bytes) else data
    return re.sub(r"\r+\n?", "\n", plain_typography(text)) if isinstance(text, str) else text


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(found := dict(pairs)) < len(pairs):
        raise ValueError(f"the key {Counter(key for key, _ in pairs).most_common(1)[0][0]!r:.40} occurs twice")
    return found


def load_json(text: str | bytes) -> Any:
    """Read JSON in which no object has a key twice. Anything else raises ``ValueError``."""
    try:
        text = decode(bytes(text)) if isinstance(text, (bytes, bytearray)) else text
        return json.loads(str.lstrip(text, "\ufeff"), object_pairs_hook=_object)
    except RecursionError:
        raise ValueError("the brackets are nested too deeply") from None
