"""The input and the output of a batch, with a runner that notes what it is given."""

import json
from pathlib import Path

import pytest

from ore_factor.batch.files import run_file
from ore_factor.batch.many import job_template
from ore_factor.batch.work import work
from ore_factor.command.main import main


@pytest.fixture
def batch(tmp_path):
    def run(content, out=tmp_path / "out", encoding=None):
        computed = []

        def runner(jobs):
            for index, job in enumerate(jobs):
                computed.append(job["reading"].get("name", job["text"]))
                yield index, work(job)

        (tmp_path / "in").write_bytes(content if isinstance(content, bytes) else content.encode())
        template = {**job_template(None, None, {}), "reading": {"values": {}}}
        run_file(tmp_path / "in", out, template, runner, encoding)
        records = sorted(map(json.loads, out.read_text().splitlines()), key=lambda record: record["index"])
        assert [record["index"] for record in records] == list(range(len(records)))
        return computed, records

    return run


def test_an_edited_input_goes_on(batch, tmp_path):
    def run(*texts):
        computed, records = batch("\n".join(map(json.dumps, texts)))
        return computed, [sum(record.get("orders", ())) for record in records]

    assert run("Dx", "Dx^2 +", "Dx^3") == (["Dx", "Dx^2 +", "Dx^3"], [1, 0, 3])
    assert run("Dx", "Dx^2", "Dx^3") == (["Dx^2"], [1, 2, 3])
    assert run("Dx^4", "Dx", "Dx^2", "Dx^3", "Dx") == (["Dx^4", "Dx"], [4, 1, 2, 3, 1])
    assert run("Dx^3", "Dx") == ([], [3, 1])
    out = tmp_path / "out"
    out.write_bytes(out.read_text().strip().replace("\n", "\r\n").encode("utf-16"))
    assert run("Dx^2", "Dx^3", "Dx^4", "Dx") == ([], [2, 3, 4, 1])
    with pytest.raises(ValueError, match="another input"):
        run("Dx + 1")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in", "out", "out.old"]


def test_a_name_is_never_garbled(batch, capsys):
    data = '{"name": "é", "operator": "Dx"}\n"Dx^2"'.encode("cp1252")
    assert [record["status"] for record in batch(data)[1]] == ["error", "ok"]
    assert "--encoding" in capsys.readouterr().err
    computed, records = batch(data, encoding="cp1252")
    assert computed == ["Dx"] and records[0]["name"] == "é"


@pytest.mark.parametrize(
    "content",
    [
        '\ufeff"Dx"\r\ufeff"Dx^2"\r\x1a',
        "{“operator”:\xa0“Dx”}\n“Dx^2”",
        '```json\n// two\n"Dx"\n"Dx^2"\n```',
        '[\n"Dx",\n{"operator": "Dx^2"}\n]',
        "Dx\nDx^2\n",
    ],
)
def test_forms_of_the_input(batch, content):
    assert [record["orders"] for record in batch(content)[1]] == [[1], [1, 1]]


def test_a_file_of_operators(batch):
    assert batch("c := 1; A := Dx - c; B := Dt^2;")[0] == ["A", "B"]
    computed, records = batch("c := 22;\nA := Dx - c;\nB := Dt^2;")
    assert computed == ["A"] and [(r["name"], r["orders"]) for r in records] == [("A", [1]), ("B", [1, 1])]


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk(batch):
    with pytest.raises(OSError, match="/dev/full: No space left"):
        batch('"Dx"', Path("/dev/full"))


def test_verify_reports_failed_entries(batch, tmp_path, capsys):
    batch('"Dx"\n{"name": "bad", "operator": "Dx +"}')
    out = tmp_path / "out"
    assert main(["verify", str(out)]) == 0 and "bad: no result (error): line 1" in capsys.readouterr().out
    out.write_text(out.read_text() + '{"index": 2, "na')
    assert main(["verify", str(out)]) == 1 and "line 3: no result" in capsys.readouterr().out


def test_a_doubt_is_recorded(batch, capsys):
    (record,) = batch(json.dumps("r y'' + 2y' + r y"))[1]
    assert "variable" in record["warnings"][0] and "entry 0: " in capsys.readouterr().err
