"""The punctuation and the equation numbers of the sentence around a formula."""

from __future__ import annotations

import re

from ore_factor.formats.source import Source

_NUMBER = r"\([0-9]{1,3}(?:\.[0-9]{1,3}){0,2}[a-z]?\)"
_DOTTED = r"\([0-9]{1,3}(?:\.[0-9]{1,3}){1,2}[a-z]?\)"
_END = r"(?=[ \t]*(?:[;#]|$))"
#: A number cannot be a factor after a zero or a punctuation mark, or with a dot in it and a gap beside it.
_LABEL = re.compile(
    rf"(?m)(?:=[ \t]*0[ \t]|[.,;])[ \t]*(?P<a>{_NUMBER})[.,]?{_END}|[\w)'][ \t]+(?P<b>{_DOTTED})[.,]?{_END}"
    rf"|\A\s*(?P<c>{_DOTTED})(?=[ \t]+[\w(])"
)
_DOUBTFUL = re.compile(r"(?m)[\w)'][ \t]+(\([0-9]{1,3}\))[.,]?[\s;]*\Z|\A[\s;]*(\([0-9]{1,3}\))[ \t]+[\w(]")
_DOMAIN = re.compile(r"(?m),[ \t]*(?:-?[0-9]+[ ]*<[ ]*)?[xtzr][ ]*[<>≥≤≠][ ]*-?[0-9]+(?=[ \t]*(?:[,;]|\.?[ \t]*$))")
_WORD = re.compile(r"(?i)[\s;]*(solve|find|consider|let|the|given|factor|equation|ode)[ \t]+(?=[\w;])")
_STOP = re.compile(r"\.(?<!\.\.)(?=[ \t]*(?:;|\Z)|\s*\Z|[ \t]*\n(?!\s*[0-9]))")


def drop_punctuation(source: Source) -> None:
    """Blank out full stops, domains and equation numbers. Refuse a number that could as well be a factor."""
    if word := _WORD.match(source.text):
        raise source.error(f"{word[1]} is a word: give the formula alone, or write * after a name", word.start(1))
    source.blank(match.span() for match in _DOMAIN.finditer(source.text))
    source.text = source.text.replace("y^(iv)", "y^(04)")
    if re.search(_NUMBER, source.text):
        source.blank(match.span(match.lastgroup or 0) for match in _LABEL.finditer(source.text))
        if "=" in source.text and (match := _DOUBTFUL.search(source.text)):
            group = match.lastindex or 0
            message = f"{match[group]} could be a factor or the number of the equation: write *, or remove it"
            raise source.error(message, match.start(group))
    source.blank(match.span() for match in _STOP.finditer(source.text))
