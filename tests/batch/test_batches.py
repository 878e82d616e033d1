"""Batches, with real processes that are really killed."""

import json
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil
import pytest
from families import Dx, orders, x

import ore_factor
from ore_factor import InconclusiveError, ParseError, factor_many
from ore_factor.command.main import main

ROOT = Path(ore_factor.__file__).parents[1]
ENDLESS = "Dx^2 - x^2 + 2000000001"  # its factors have degree 10^9


def write(path, entries, **options):
    path.write_text("".join(json.dumps(entry) + "\n" for entry in entries), **options)
    return str(path)


def records(path):
    return [json.loads(line) for line in path.read_text().splitlines()] if path.exists() else []


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


def lines(path):
    return path.read_bytes().count(b"\n") if path.exists() else 0


def start(stack, *arguments, **options):
    process = subprocess.Popen([sys.executable, "-m", *map(str, arguments)], cwd=ROOT, **options)
    stack.callback(process.wait)
    stack.callback(process.kill)
    return process


def busy_job(batch):
    """Return the process that is factoring, and not one of the brief ones that Sage starts as it loads."""
    with suppress(psutil.Error):
        jobs = [job for server in psutil.Process(batch.pid).children() for job in server.children(recursive=True)]
        return next((job for job in jobs if job.cpu_times().user > 0.5), None)


def products(count):
    return [{"name": f"p{n}", "operator": f"(Dx^2 - x - {n})*(x*Dx - {n})*(Dx^2 - 3)"} for n in range(count)]


def test_a_bad_line_costs_only_itself(tmp_path, capsys):
    source, out = tmp_path / "in.jsonl", tmp_path / "out.jsonl"
    entries = [
        "Dx^2",
        {"operator": "Dx^2 - c", "values": {"c": "4"}},
        {"operator": 3},
        "Dx + (",
        f"({ENDLESS})*Dx",
        "Dx - k",
    ]
    write(source, entries)
    source.write_bytes(source.read_bytes() + b'\n{"operator": \n"Dx + \xff"\n')
    assert main(["batch", str(source), "--out", str(out), "--timeout", "2", "--set", "k=2"]) == 1
    found = sorted(records(out), key=lambda record: record["index"])
    assert [r["status"] for r in found] == ["ok", "ok", "error", "error", "timeout", "ok", "error", "error"]
    assert found[1]["orders"] == [1, 1] and "column 7" in found[3]["message"] and found[4]["partial"][1] == "Dx"
    assert main(["verify", str(out)]) == 0 and "3 of 3 verified" in capsys.readouterr().out


def test_killed_and_resumed(tmp_path):
    source, out = write(tmp_path / "in.jsonl", products(24)), tmp_path / "out.jsonl"
    with ExitStack() as stack:
        process = start(stack, "ore_factor", "batch", source, "--out", out, "--processes", 2)
        wait_for(lambda: lines(out) >= 3)
        assert main(["batch", source, "--out", str(out)]) == 2  # it is locked
        workers = psutil.Process(process.pid).children(recursive=True)
    wait_for(lambda: not any(w.is_running() and w.status() != psutil.STATUS_ZOMBIE for w in workers))
    before = out.read_bytes()
    assert lines(out) < 24
    out.write_bytes(before + b'{"index": 23, "na')
    write(tmp_path / "in.jsonl", products(24), encoding="utf-16")
    assert main(["batch", source, "--out", str(out)]) == 0
    assert out.read_bytes().startswith(before) and sorted(r["index"] for r in records(out)) == list(range(24))
    assert main(["verify", str(out)]) == 0


def test_a_foreign_file_is_left_alone(tmp_path, capsys):
    source, out = write(tmp_path / "in.jsonl", ["Dx"]), tmp_path / "out.jsonl"
    for content in ("my notes", '{"index": 0, "digest": "other", "status": "ok"}\n'):
        out.write_text(content)
        assert main(["batch", source, "--out", str(out)]) == 2
        assert out.read_text() == content and "no result of this batch" in capsys.readouterr().err
    assert main(["batch", source, "--out", source]) == 2


def test_a_crash_costs_only_itself(tmp_path):
    source, out = write(tmp_path / "in.jsonl", [ENDLESS, ENDLESS, "Dx^2"]), tmp_path / "out.jsonl"
    with ExitStack() as stack:
        process = start(stack, "ore_factor", "batch", source, "--out", out, "--processes", 1, "--timeout", 100)
        for count, victim in enumerate(
            (lambda child: child, lambda child: psutil.Process(process.pid).children()[0]), 1
        ):
            victim(wait_for(lambda: busy_job(process))).kill()
            wait_for(lambda count=count: lines(out) >= count)
        assert process.wait(120) == 1
    assert [record["status"] for record in records(out)] == ["crash", "crash", "ok"]


def test_factor_many():
    given = [Dx * x * Dx, "Dx^2 + 1", "Dx + sin(x)", 5, ENDLESS, lambda: 0]
    first, second, *errors = factor_many(given, timeout=2, processes=2)
    assert first.factors == [x * Dx + 1, Dx] and orders(second.factors) == [1, 1] and second.verify()
    assert [type(error) for error in errors] == [ParseError, TypeError, InconclusiveError, TypeError]
    assert factor_many([]) == []


def test_memory_limit():
    (error,) = factor_many([ENDLESS], memory=1, timeout=100)
    assert isinstance(error, InconclusiveError) and "memory limit of 1 MB" in str(error)


def cluster(stack, tmp_path, size):
    """Start a scheduler and its workers on this machine."""
    pytest.importorskip("distributed")
    info = tmp_path / "scheduler.json"
    quiet = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    scheduler = start(stack, "distributed.cli.dask_scheduler", *quiet, "--port", 0, "--scheduler-file", info)
    text = wait_for(lambda: info.exists() and info.read_text().strip().endswith("}") and info.read_text())
    address = json.loads(text)["address"]
    options = (address, *quiet, "--no-nanny", "--nthreads", 1)
    return scheduler, address, [start(stack, "distributed.cli.dask_worker", *options) for _ in range(size)]


def test_on_dask_with_ctrl_c_and_a_lost_scheduler(tmp_path, monkeypatch, capsys):
    source, out = write(tmp_path / "in.jsonl", ["Dx^2"]), tmp_path / "out.jsonl"
    with ExitStack() as stack:
        scheduler, address, (worker,) = cluster(stack, tmp_path, 1)
        arguments = ["batch", source, "--out", str(out), "--scheduler", address]
        assert main(arguments) == 0
        write(tmp_path / "in.jsonl", ["Dx^2", ENDLESS, ENDLESS])
        for status in (130, 2):
            batch = start(stack, "ore_factor", *arguments, stderr=subprocess.PIPE, text=True)
            job = wait_for(lambda: busy_job(worker))
            if status == 130:
                batch.send_signal(signal.SIGINT)
            else:
                scheduler.kill()
            errors = batch.communicate(timeout=100)[1]
            assert batch.returncode == status and "Traceback" not in errors and ("was lost" in errors) == (status == 2)
            wait_for(lambda job=job: not job.is_running() or job.status() == psutil.STATUS_ZOMBIE)
    monkeypatch.setattr("ore_factor.batch.cluster.PATIENCE", 0.5)
    assert main(arguments) == 2 and "cannot reach the scheduler" in capsys.readouterr().err
    assert [record["status"] for record in records(out)] == ["ok"]


def test_on_dask_with_a_worker_killed(tmp_path):
    source, out, local = write(tmp_path / "in.jsonl", products(30)), tmp_path / "out.jsonl", tmp_path / "local.jsonl"
    with ExitStack() as stack:
        _, address, workers = cluster(stack, tmp_path, 2)
        batch = start(stack, "ore_factor", "batch", source, "--out", out, "--scheduler", address)
        wait_for(lambda: lines(out) >= 2 and all(psutil.Process(worker.pid).children() for worker in workers))
        workers[0].kill()
        assert lines(out) < 30 and batch.wait(200) == 0
    assert main(["batch", source, "--out", str(local)]) == 0
    assert len(records(out)) == 30
    assert {r["name"]: r["result"] for r in records(out)} == {r["name"]: r["result"] for r in records(local)}
