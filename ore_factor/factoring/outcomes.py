"""What a search for a right factor can end with."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Optional, Union

from ore_factor.constants.interface import FieldMap
from ore_factor.operators.normal_form import Operator
from ore_factor.runtime import costs
from ore_factor.runtime.tasks import Task


@dataclass(frozen=True)
class Split:
    """
    A proper right factor, checked by division, over the target of ``inclusion``.

    One over the constants may come with a right factor of its own, ``below``, and with a right factor of the operator
    that it divides, ``above``.
    """

    inclusion: FieldMap
    factor: Operator
    below: Split | None = None
    above: Split | None = None

    @staticmethod
    def found(operator: Operator, factor: Operator, adjoint: bool, inclusion: FieldMap | None = None) -> Split:
        """Wrap a right factor of ``operator``, or with ``adjoint`` of its adjoint."""
        inclusion = inclusion or FieldMap.identity(operator.field)
        return Split(inclusion, operator.map(inclusion).cofactor(factor) if adjoint else factor)

    @staticmethod
    def of_side(operator: Operator, factor: Operator, adjoint: bool, inclusion: FieldMap | None = None) -> Task[Split]:
        """Do as :meth:`found`, in a step of its own."""
        if adjoint:
            yield costs.cofactor(operator, factor.order, factor.degree).counted(0)  # the search is over
        return Split.found(operator, factor, adjoint, inclusion)


@dataclass(frozen=True)
class Proof:
    """A proof of irreducibility: its ``kind``, and ``data`` made of what JSON can hold."""

    kind: str
    data: Mapping[str, object] = field(default_factory=dict)


#: ``None`` when the search has given up.
Outcome = Optional[Union[Split, Proof]]
