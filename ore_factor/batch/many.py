"""Factoring many operators, for the caller."""

from __future__ import annotations

import pickle
import warnings
from collections.abc import Iterable
from contextlib import closing
from typing import Any

from ore_factor.api.protocols import CallerOperator
from ore_factor.api.results import Factorization
from ore_factor.batch.records import Job, JobOptions, Record
from ore_factor.batch.runners import run_jobs
from ore_factor.errors import InconclusiveError
from ore_factor.factoring.options import Options
from ore_factor.runtime.arguments import integer_option, seconds_option


def job_template(timeout: float | None, memory: int | None, options: dict[str, Any]) -> Job:
    """Check the limits and the options, and return a job that lacks only its operator."""
    checked = Options.of(timeout=timeout, **options)
    if memory is not None:
        memory = integer_option("memory", memory, 1)
    plain = JobOptions(
        algorithm=checked.algorithm,
        engine=checked.engine,
        extend=bool(checked.extend),
        seed=checked.seed,
        verbose=bool(checked.verbose),
        threads=checked.threads if options.get("threads") else 1,
    )
    return {
        "timeout": seconds_option("timeout", timeout),
        "memory": memory,
        "options": plain,
        "reading": {},
        "objects": False,
    }


def process_count(processes: int | None) -> int:
    """Check the option; by default there is one process for each core, up to 8."""
    return Options.of().threads if processes is None else integer_option("processes", processes, 1)


def _outcome(record: Record, operator: CallerOperator | str) -> Factorization | Exception:
    if "object" in record:
        return pickle.loads(record["object"])
    return InconclusiveError(record["message"], [operator], [0])


def factor_many(
    operators: Iterable[CallerOperator | str],
    *,
    timeout: float | None = None,
    memory: int | None = None,
    processes: int | None = None,
    scheduler: str | None = None,
    **options: Any,
) -> list[Factorization | Exception]:
    r"""
    Return the :func:`factorization` of each operator, or the exception that it ended with, in order.

    Each runs in a process of its own, so a bad operator, a crash or a limit costs only its own result. To have
    results written as they come, and to resume after a stop, use the command ``ore-factor batch``.

    INPUT:

    - ``operators`` -- operators, or texts for :func:`parse`

    - ``timeout``, ``memory`` -- the seconds and the megabytes for each; Sage itself takes about 200 MB

    - ``processes`` -- how many run at once (default: the number of cores, up to 8)

    - ``scheduler`` -- the address of a Dask scheduler whose workers have ore_factor, in place of local processes.
      If it is lost on the way, the operators that are left get a ``ConnectionError``.

    - other options -- those of :func:`factor`

    EXAMPLES::

        sage: from ore_factor import factor_many
        sage: factor_many(["x*Dx^2 + Dx", "Dx^2 + sin(x)"], timeout=60)
        [(x*Dx + 1) * (Dx), ParseError('the coefficients must be rational functions, but this calls sin', 1, 8)]
    """
    if isinstance(operators, (str, bytes)):
        raise TypeError("expected a list of operators, not one text")
    template, given = job_template(timeout, memory, options), list(operators)
    template["objects"] = True
    jobs: dict[int, Job] = {}
    outcomes: dict[int, Factorization | Exception] = {}
    for index, operator in enumerate(given):
        try:
            if isinstance(operator, str):
                jobs[index] = {**template, "text": operator}
            else:
                jobs[index] = {**template, "pickle": pickle.dumps(operator)}
        except Exception as error:
            outcomes[index] = TypeError(f"expected an operator or a text, but this cannot be pickled: {error}")
    indices = list(jobs)
    with closing(run_jobs(list(jobs.values()), process_count(processes), scheduler)) as results:
        try:
            for k, record in results:
                for doubt in record.get("warnings", ()):
                    warnings.warn(f"operator {indices[k]}: {doubt}", stacklevel=2)
                outcomes[indices[k]] = _outcome(record, given[indices[k]])
        except ConnectionError as error:
            if not jobs.keys() & outcomes.keys():
                raise
            outcomes = {**dict.fromkeys(indices, error), **outcomes}
    return [outcomes[index] for index in range(len(given))]
