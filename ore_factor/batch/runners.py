"""Running jobs, here or on a cluster, each in a process that can be ended."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed

from ore_factor.batch.pool import Servers
from ore_factor.batch.records import Job, Record


def run_jobs(jobs: Sequence[Job], processes: int, scheduler: str | None) -> Generator[tuple[int, Record], None, None]:
    """Yield the index and the record of each job, as they end. Closing the generator stops the others."""
    if scheduler is not None and jobs:
        try:
            from ore_factor.batch.cluster import run_on_dask
        except ImportError:
            raise ImportError("a scheduler needs Dask: install the extra ore_factor[dask]") from None
        yield from run_on_dask(jobs, scheduler)
        return
    servers, pool = Servers(), ThreadPoolExecutor(processes)
    try:
        futures = {pool.submit(servers.run, job): index for index, job in enumerate(jobs)}
        for future in as_completed(futures):
            yield futures.pop(future), future.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        servers.close()
