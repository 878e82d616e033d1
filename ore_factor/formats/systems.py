"""Systems from text."""

from __future__ import annotations

from typing import Any

from ore_factor.formats.evaluation import Evaluator
from ore_factor.formats.reading import Document, plain_name
from ore_factor.formats.roles import Roles, choose_variable, free_names, name_of
from ore_factor.formats.syntax import Node


def is_matrix(document: Document) -> bool:
    """Whether the last expression is written as a matrix."""
    tree = document.trees[-1]
    if tree[0] == "list":
        return any(row[0] == "list" for row in tree[2])
    return tree[0] == "call" and name_of(tree[2]) in ("Matrix", "matrix")


def _rows(document: Document, tree: Node) -> list[list[Node]]:
    if tree[0] == "call" and name_of(tree[2]) in ("Matrix", "matrix"):
        lists = [node for node in tree[3] if node[0] == "list"]
        if len(lists) == 1 and all(node[0] in ("list", "number") for node in tree[3]):
            shape, tree = {node[2] for node in tree[3] if node[0] == "number"}, lists[0]
            if shape - {str(len(tree[2]))}:
                raise document.source.error("the stated size is not that of the rows", tree[1])
    if tree[0] != "list" or not tree[2] or any(row[0] != "list" for row in tree[2]):
        raise document.source.error(
            "expected a matrix as a list of rows: {{a, b}, {c, d}} or [[a, b], [c, d]]", tree[1]
        )
    for row in (row for row in tree[2] if len(row[2]) != len(tree[2])):
        raise document.source.error(
            f"the matrix has {len(tree[2])} rows, but this one has {len(row[2])} entries", row[1]
        )
    return [row[2] for row in tree[2]]


def assignments_only(document: Document, evaluate: Evaluator, roles: Roles) -> None:
    for name, _, offset in document.assign(evaluate, roles, -1):
        if name is None:
            raise document.source.error("there is more than one expression here: give one at a time", offset)


def read_matrix(document: Document, variable: str | None) -> tuple[str, list[list[Any]]]:
    """Return the name of the variable, and the rows of a square matrix of rational functions."""
    with document.guard():
        rows = _rows(document, document.trees[-1])
        roles = Roles(
            variable or choose_variable(document.source, free_names(document.trees, document.bound), document.trees)
        )
        evaluate = document.evaluator(roles, None)
        assignments_only(document, evaluate, roles)
        return plain_name(roles.variable), [
            [evaluate.arithmetic.coefficients(evaluate(f))[0] for f in row] for row in rows
        ]
