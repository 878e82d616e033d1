"""A factorization with the reasons why its factors are irreducible."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from typing import Any

from sage.misc.latex import latex
from sage.structure.sage_object import SageObject

from ore_factor.api import storage
from ore_factor.api.hosts import Host, host_of
from ore_factor.api.protocols import CallerField, CallerOperator
from ore_factor.certificates import checker
from ore_factor.errors import VerificationError
from ore_factor.generic import arithmetic
from ore_factor.released_paths import PublicName
from ore_factor.runtime.calls import stoppable
from ore_factor.runtime.deadlines import within


def _multiplies_to(factors: Sequence[Host], operator: Host) -> bool:
    """Multiply in the factors' own field of coefficients, by Leibniz's rule and nothing else."""
    functions = factors[0].ring.base_ring().fraction_field()
    if not all(functions.has_coerce_map_from(f.ring.base_ring()) for f in (operator, *factors)):
        return False
    product = [functions.one()]
    for factor in reversed(factors):
        product = arithmetic.multiply([functions(c) for c in factor.coefficients], product)
    return product == [functions(c) for c in operator.coefficients]


class Factorization(SageObject):
    r"""
    The result of :func:`~ore_factor.factorization`.

    - ``operator`` -- what was factored

    - ``factors`` -- its irreducible factors, left to right

    - ``field`` -- their constants

    - ``certificates`` -- for each factor, a dictionary that says why it is irreducible

    - ``absolute`` -- whether that is over the algebraic closure, or only over ``field``

    It is a sequence of its factors, and equal to a result or a list with the same factors.

    EXAMPLES::

        sage: from ore_factor import DifferentialOperators
        sage: Dops, x, Dx = DifferentialOperators(QQ, "x")
        sage: F = ((Dx^2 - x) * (x*Dx - 1)).factorization(); F
        (Dx^2 - x) * (x*Dx - 1)
        sage: [c["kind"] for c in F.certificates]
        ['exponents', 'order one']
        sage: latex(F)
        \left(\partial_{x}^{2} - x\right) \left(x \partial_{x} - 1\right)
    """

    def __init__(
        self,
        operator: CallerOperator,
        factors: Sequence[CallerOperator],
        certificates: Sequence[dict[str, Any]],
        absolute: bool,
    ) -> None:
        self.operator, self.factors, self.certificates = operator, list(factors), list(certificates)
        self.absolute = absolute

    def __reduce__(self) -> tuple[object, ...]:
        return PublicName("Factorization"), (self.operator, self.factors, self.certificates, self.absolute)

    def __len__(self) -> int:
        return len(self.factors)

    def __iter__(self) -> Iterator[CallerOperator]:
        return iter(self.factors)

    def __getitem__(self, index: Any) -> Any:
        return self.factors[index]

    def __eq__(self, other: object) -> bool:
        return self.factors == list(other) if isinstance(other, (Factorization, list)) else NotImplemented

    def __hash__(self) -> int:
        # Equal factors may lie in different rings, and hash differently there.
        return hash(tuple(len(factor.list()) for factor in self.factors))

    index, count = Sequence.index, Sequence.count

    @property
    def field(self) -> CallerField:
        """The constants of the factors."""
        return host_of(self.factors[0]).constants.external

    def _repr_(self) -> str:
        return " * ".join(f"({factor})" for factor in self.factors)

    def _latex_(self) -> str:
        return " ".join(rf"\left({latex(factor)}\right)" for factor in self.factors)

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self._latex_()}$"

    @stoppable
    def to_json(self) -> str:
        r"""
        Return the operator, the field, the factors and the certificates as one line of JSON.

        EXAMPLES::

            sage: from ore_factor import Factorization, parse
            sage: text = parse("Dx^2 + 1").factorization().to_json()
            sage: F = Factorization.from_json(text); F, F.verify()
            ((Dx + a) * (Dx - a), True)
        """
        return json.dumps(storage.to_data(self.operator, self.factors, self.certificates, self.absolute))

    @staticmethod
    @stoppable
    def from_json(text: str | bytes) -> Factorization:
        r"""
        Read what :meth:`to_json` wrote, into our own rings. Nothing is proved until :meth:`verify` says so.

        EXAMPLES::

            sage: from ore_factor import Factorization
            sage: Factorization.from_json('{"format": "ore_factor", "version": 9}')
            Traceback (most recent call last):
            ...
            ValueError: the result has format version 9; this ore_factor reads version 1
        """
        return Factorization(*storage.from_text(text))

    @stoppable
    def check(self, timeout: float | None = None) -> None:
        r"""
        Check the product and each certificate again, with no search.

        If this object does not prove the factorization, :class:`~ore_factor.VerificationError` says why. If
        ``timeout`` seconds pass first, :class:`~ore_factor.InconclusiveError` is raised.

        EXAMPLES::

            sage: from ore_factor import DifferentialOperators
            sage: Dops, x, Dx = DifferentialOperators(QQ, "x")
            sage: F = ((Dx^2 - x) * (x*Dx - 1)).factorization(); F.check()
            sage: F.factors.reverse()
            sage: F.check()
            Traceback (most recent call last):
            ...
            VerificationError: the product of the factors is not the operator
        """
        with within(timeout, "verifying"):
            hosts = self._checked_factors()
            if len(hosts) == 1 and hosts[0].normal_form.order == 0:
                if self.certificates != [{"kind": "unit"}]:
                    raise VerificationError("factors[0]: the certificate of a unit must be {'kind': 'unit'}")
                return
            absolute = self.absolute or hosts[0].constants.is_closed
            for i, (host, certificate) in enumerate(zip(hosts, self.certificates)):
                try:
                    checker.check(host.normal_form, certificate, absolute)
                except VerificationError as error:
                    raise VerificationError(f"factors[{i}]: {error}") from None

    def _checked_factors(self) -> list[Host]:
        """Read the factors, which must have a certificate each and multiply to the operator."""
        if not self.factors:
            raise VerificationError("there are no factors")
        if len(self.factors) != len(self.certificates):
            raise VerificationError(f"{len(self.factors)} factors have {len(self.certificates)} certificates")
        hosts: list[Host] = []
        for i, factor in enumerate(self.factors):
            if not factor:
                raise VerificationError(f"factors[{i}] is zero")
            hosts.append(host_of(factor))
            if hosts[i].ring is not hosts[0].ring:
                raise VerificationError(f"factors[{i}] is not in the ring of factors[0]")
        if not _multiplies_to(hosts, host_of(self.operator)):
            raise VerificationError("the product of the factors is not the operator")
        return hosts

    def verify(self, timeout: float | None = None) -> bool:
        r"""
        Return whether :meth:`check` passes.

        ``True`` proves the factorization. ``False`` means that this object does not prove it. Every exception but
        :class:`~ore_factor.VerificationError` is passed on.

        EXAMPLES::

            sage: from ore_factor import DifferentialOperators
            sage: Dops, x, Dx = DifferentialOperators(QQ, "x")
            sage: F = (Dx^2 - x^2 + 4).factorization(); F.verify()
            True
            sage: F.operator = F.factors[0] = Dx^2 - x^2 + 5
            sage: F.verify()
            False
        """
        try:
            self.check(timeout)
        except VerificationError:
            return False
        return True


Sequence.register(Factorization)
