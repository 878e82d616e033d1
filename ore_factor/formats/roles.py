"""Which name in a text is the variable, which the derivation, and which the unknown function."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from ore_factor.formats.source import Source
from ore_factor.formats.syntax import Node, walk

DERIVATIVES = {"diff", "Diff", "Derivative", "derivative", "D"}
CASTS = {"QQ", "ZZ", "Integer", "S", "Rational"}
FUNCTIONS = {*DERIVATIVES, *CASTS, "mult", "Eq", "Matrix", "matrix"}
#: These are never taken for the variable.
_CONSTANTS = {"I", "pi", "Pi", "π", "E", "oo", "infinity", "Infinity"}
#: These are usually parameters, so they are the variable only if the text or the caller says so.
_PARAMETERS = {*"abckmnαβγενω", "alpha", "beta", "gamma", "ep", "eps", "epsilon", "nu", "omega"}
_BARE = {"D": False, "∂": False, "\\[PartialD]": False}
_BARE |= dict.fromkeys(("theta", "Theta", "θ", "ϴ", "Θ", "\\[Theta]"), True)
_SUBSCRIPTED = re.compile(r"(∂_?|D_?|θ_?|theta_|T)(\w+)")


@dataclass
class Roles:
    """``derivations`` are names for one derivation: `x\\, d/dx` if ``euler``, else `d/dx`."""

    variable: str | None = None
    unknown: str | None = None
    derivations: set[str] = field(default_factory=set)
    euler: bool = False


def name_of(node: Node) -> str | None:
    """Return the name that a node is, if it is one."""
    return node[2] if node[0] == "name" else None


def is_high_derivative(node: Node) -> bool:
    """In a textbook, `y^(4)` is a derivative. With 2 or less it would as likely be a power."""
    exponent = node[3]
    if node[2][0] != "name" or exponent[0] != "group" or exponent[2][0] != "number":
        return False
    return exponent[2][2].lstrip("0") not in ("", "1", "2")


class _Survey:
    """The names of a text, each with its first offset."""

    def __init__(self, trees: Sequence[Node]) -> None:
        self.free: dict[str, int] = {}
        self.differentiated: dict[str, int] = {}
        self.arguments: dict[str, dict[str, int]] = {}  # what each function is applied to
        self.raised: dict[str, int] = {}
        heads = set()
        for node in (node for tree in trees for node in walk(tree)):
            kind = node[0]
            if kind == "name" and id(node) not in heads:
                self.free.setdefault(node[2], node[1])
            elif kind == "primes":
                self._mark(node[2])
            elif kind == "^" and is_high_derivative(node):
                self.raised.setdefault(node[2][2], node[1])
            elif kind == "call":
                function, arguments = node[2], node[3]
                if self._survey_call(function, arguments):
                    heads.add(id(function))
            elif kind == "@@":
                heads.add(id(node[2]))

    def _mark(self, node: Node) -> None:
        """Note the unknown function in something that is differentiated."""
        for inner in walk(node):
            if inner is node and name_of(inner):
                self.differentiated.setdefault(inner[2], inner[1])
            elif (
                inner[0] == "call" and name_of(inner[2]) not in (None, *FUNCTIONS) and name_of((inner[3] or [inner])[0])
            ):
                self.differentiated.setdefault(inner[2][2], inner[1])

    def _survey_call(self, function: Node, arguments: Sequence[Node]) -> bool:
        """Return whether the function is a name that stands for nothing in the operator."""
        name, inner = name_of(function), function
        if arguments and (name in DERIVATIVES - {"D"} or (name == "D" and len(arguments) > 1)):
            self._mark(arguments[0])
            return True
        while inner[0] in ("call", "primes"):  # y'(x), D(y)(x), (D@@2)(y)(x), Derivative[2][y][x]
            inner = inner[2] if inner[0] == "primes" else (inner[3] or [("none",)])[0]
        if name is None and name_of(inner):
            self.differentiated.setdefault(inner[2], inner[1])
        if name_of(inner) and len(arguments) == 1 and name_of(arguments[0]):
            self.arguments.setdefault(inner[2], {}).setdefault(arguments[0][2], arguments[0][1])
        return name in FUNCTIONS - {"D"}


def _one_of(source: Source, names: dict[str, int], what: str) -> str | None:
    if len(names) > 1:
        raise source.error(f"there is more than one {what}: {', '.join(names)}", list(names.values())[1])
    return next(iter(names), None)


def _derivations(source: Source, free: dict[str, int], roles: Roles) -> None:
    """Prefer `Dx` to a bare `D` or `theta`, which may then be parameters, and both to `Tx`."""
    found: dict[int, dict[str, tuple[str, bool]]] = {}
    for name in free:
        match = _SUBSCRIPTED.fullmatch(name.replace("ₓ", "x").replace("ₜ", "t"))
        if name in _BARE:
            found.setdefault(1, {})[name] = "", _BARE[name]
        elif match and not match[2][0].isdigit():
            is_likely = match[2] in free or len(match[2]) == 1 or match[2] == roles.variable
            if is_likely or match[1] != "T":
                rank = 3 if not is_likely else 2 if match[1] == "T" else 0
                found.setdefault(rank, {})[name] = match[2], match[1][0] in "θtT"
    best = found.get(min(found, default=0), {})
    if roles.variable is not None:
        best = {name: pair for name, pair in best.items() if pair[0] in ("", roles.variable) and name != roles.variable}
    if len(set(best.values())) > 1:
        _one_of(source, {name: free[name] for name in best}, "derivation")
    for name, (variable, euler) in best.items():
        roles.derivations.add(name)
        roles.variable, roles.euler = variable or roles.variable, euler


def free_names(trees: Sequence[Node], bound: Collection[str]) -> dict[str, int]:
    """Return the names that have no value, each with its first offset."""
    return {name: offset for name, offset in _Survey(trees).free.items() if name not in (*bound, *_CONSTANTS)}


def choose_variable(source: Source, names: dict[str, int], endings: tuple[str, ...] = ()) -> str:
    """Return the only free name. One with any of the ``endings``, such as `xD`, is more likely a product."""
    if len(names) > 1:
        raise source.error(
            f"of the names {', '.join(list(names)[:10])} only one can be the variable: give each other a value with "
            f"--set NAME=3 (in Python, values={{'NAME': 3}})",
            list(names.values())[1],
        )
    name = next(iter(names), "x")
    if name.strip("\\[]").lower() in _PARAMETERS or (names and name.endswith(endings)):
        other = "write * in it" if name.endswith(endings) else f"give it a value with --set {name}=3"
        raise source.error(
            f"the text does not show that {name} is the variable: say so with --variable {name}, or {other} "
            "(in Python, variable=... or values=...)",
            names[name],
        )
    return name


def find_roles(source: Source, trees: Sequence[Node], bound: Collection[str], roles: Roles) -> Roles:
    """Complete the ``roles`` that the caller or the text has declared. ``bound`` names have values."""
    survey = _Survey(trees)
    free = {name: offset for name, offset in survey.free.items() if name not in bound and name not in _CONSTANTS}
    functions = {name: offset for name, offset in survey.differentiated.items() if name in survey.free}
    roles.unknown = _one_of(
        source, {n: o for n, o in functions.items() if n in free or len(functions) == 1}, "unknown function"
    )
    if roles.unknown is None and not roles.derivations:
        _derivations(source, free, roles)
    if roles.unknown is None and not roles.derivations and "y" in survey.raised:
        roles.unknown = "y"
    if roles.unknown is not None:
        argument = _one_of(source, survey.arguments.get(roles.unknown, {}), "variable")
        roles.variable = roles.variable or argument
    if roles.variable is None:
        names = {n: o for n, o in free.items() if n not in roles.derivations and n != roles.unknown and n != "D"}
        applied = set(survey.arguments) & set(names)
        plain = {n: o for n, o in names.items() if n not in applied}
        roles.variable = choose_variable(source, plain or names, tuple(roles.derivations))
    return roles
