import csv
import io
import json
import shutil
from pathlib import Path

import pytest
from histories import COURSE, DAY, HOUR, NOON, Stand, flight

from avitrack_ros.cli.main import main
from avitrack_ros.history.database import History

RELEASED = Path(__file__).parents[1] / "release/616605a/output"


@pytest.fixture
def folder(tmp_path):
    stand = Stand("=A12", "time_zone=Europe/Paris")
    with History.in_file(tmp_path / "history.sqlite") as history:
        history.add([stand.schedule(flight("AF1", NOON), flight("AF2", NOON + DAY))])
        for at in (NOON, NOON + HOUR, NOON + 2 * HOUR):
            history.add(stand.turnaround(at))
        history.add(stand.turnaround(NOON + DAY, without=["tanker_departed"]))
        history.add(stand.watched(NOON + DAY + HOUR, NOON + DAY + 3, {"tanker_departed": (3, "It moved only 0.8 m")}))
    return tmp_path


@pytest.fixture
def history(capsys):
    def run(*words, code=0):
        assert main(["history", *map(str, words)]) == code
        return capsys.readouterr()[bool(code)]

    return run


def test_it_lists_turnarounds_with_local_dates_and_says_why_a_milestone_did_not_fire(folder, history):
    _, *rows, _ = history(folder).splitlines()
    assert len(rows) == 4 and "AF2" in rows[3] and "2026-05-02 14:00:00 CEST" in rows[3]
    details = history(folder, rows[3].split()[0])
    assert details == history(folder, "--flight", "af2") == history(folder, "--from", "2026-05-02")
    assert "tanker_departed It moved only 0.8 m" in " ".join(details.partition("Expected, but not seen")[2].split())


def test_it_exports_json_and_a_table_that_keeps_text_as_text(folder, history):
    turnarounds = json.loads(history(folder, "--json"))
    assert [event["name"] for event in turnarounds[0]["milestones"]] == list(COURSE) and len(turnarounds) == 4
    assert json.loads(history(folder, "--json", "--flight", "none")) == []
    rows = {
        (row["kind"], row["name"]): row
        for row in csv.DictReader(io.StringIO(history(folder, "--csv", "--flight", "AF2")))
    }
    assert rows["milestone", "on_block"]["time"] == "2026-05-02T14:00:00.000+02:00"
    assert rows["milestone", "tanker_departed"]["status"] == "missing"
    assert (rows["service", "loader"]["duration_s"], rows["service", "loader"]["stand"]) == ("1800.0", "'=A12")


def test_a_milestone_is_corrected_by_the_time_that_was_shown_and_withdrawn(folder, history):
    on_block, docked, *_ = json.loads(history(folder, "--json"))[0]["milestones"]
    history(folder, "--correct", on_block["key"], "13:59:30", "--by", "Ana", "--reason", "chocks")
    history(folder, "--withdraw", docked["key"])
    first = json.loads(history(folder, "--json"))[0]
    assert first["on_block_at"] == NOON - 30 and [event["name"] for event in first["withdrawn"]] == ["bridge_docked"]
    assert "corrected from 2026-05-01 14:00:00 CEST by Ana: chocks" in history(folder, "--flight", "AF1")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--stand", "A1"], "did you mean '=A12'"),
        (["--from", "01/05/2026"], "year first"),
        (["AF1"], "use --flight"),
        (["--withdraw", "on_block"], "no event's key"),
    ],
)
def test_wrong_words_are_named(folder, history, words, cause):
    assert cause in history(folder, *words, code=2)


def test_a_place_that_is_no_history_is_named_and_not_made(tmp_path, history):
    assert "does not exist" in history(tmp_path / "typo", code=2)
    assert "not an output folder" in history(tmp_path, code=2) and not any(tmp_path.iterdir())


def test_a_folder_of_the_release_gives_its_turnaround_and_is_not_changed(tmp_path, history):
    folder = shutil.copytree(RELEASED, tmp_path / "released")
    written = [json.loads(line) for line in (folder / "events.jsonl").read_text().splitlines()]
    more = [
        written[0] | {"kind": "milestone", "name": name, "time": t, "utc": None, "id": name}
        for name, t in (("on_block", 900), ("off_block", 990))
    ]
    (folder / "events.jsonl").write_text("".join(json.dumps(keys) + "\n" for keys in [*written, *more]) + '{"time": 9')
    before = sorted(folder.iterdir())
    *_, last = sorted(json.loads(history(folder, "--json")), key=lambda one: one["on_block_at"] == 900)
    assert (last["on_block_at"], last["off_block_at"]) == (900, 990)
    assert "no database" in history(folder, "--withdraw", last["milestones"][0]["key"], code=2)
    assert sorted(folder.iterdir()) == before


def test_track_writes_the_history_and_it_says_why_there_was_no_turnaround(walkers, tmp_path, history):
    zone = "zones.middle={outline: [[-0.5, -3], [0.5, -3], [0.5, 3], [-0.5, 3]], armed: always}"
    for _ in range(2):  # the second replaces the first
        assert main(["track", str(walkers), "--out", str(tmp_path), "--set", zone, "--set", "starts_empty=true"]) == 0
    written = [json.loads(line) for line in (tmp_path / "events.jsonl").read_text().splitlines()]
    with History.in_file(tmp_path / "history.sqlite") as stored:
        assert [event.id for event in stored.events()] == [keys["id"] for keys in written]
        (alert, *_) = stored.open_alerts()
        assert alert.subject == "person" and stored.picture(alert.key).startswith(b"\xff\xd8")
    assert "on_block No aircraft" in " ".join(history(tmp_path).split())
