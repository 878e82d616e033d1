"""The names that each target allows for a variable. Any other is written as ``x``, with a comment that says so."""

from __future__ import annotations

import keyword
import re
import unicodedata

_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi rho sigma tau upsilon phi chi psi omega"
).split()
#: What our own lines for Sage use, also once they are preparsed, and the name of its derivative.
_IN_SAGE = {*"D K QQ RR CC Dops ops factors Integer RealNumber NumberField ComplexField RealField theta".split()}
_ALLOWED = {
    "text": r"\w+",
    "sage": r"[A-Za-z]\w*",
    "maple": rf"(?![DIO]$|gamma$|theta$)([A-Za-z]|{'|'.join(_GREEK)})(_?[0-9]+)?",
    "mathematica": r"(?![CDEIKNO]$|factors$)([a-z][A-Za-z0-9]*|[A-Z][0-9]*)",
    "latex": rf"(?!theta)([A-Za-z]|{'|'.join(_GREEK)})(_[0-9]+)?",
}


def allowed_name(name: str, style: str) -> str:
    """Return the name itself, or the nearest one that the target allows."""
    spelled = name
    if style != "text" and len(name) == 1 and unicodedata.name(name).startswith("GREEK SMALL LETTER "):
        spelled = unicodedata.name(name).split()[-1].lower().replace("lamda", "lambda")
    for word in (spelled, spelled.replace("_", "")):
        is_taken = style == "sage" and (keyword.iskeyword(word) or word in _IN_SAGE)
        if re.fullmatch(_ALLOWED[style], word, 0 if style == "text" else re.ASCII) and not is_taken:
            return word
    return "x"


def latex_name(name: str) -> str:
    """Write a name that LaTeX allows."""
    letter, _, index = name.partition("_")
    return "\\" * (len(letter) > 1) + letter + (f"_{{{index}}}" if index else "")
