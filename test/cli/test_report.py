"""From pictures to the report, which is opened in a real browser."""

import csv
import json
import shutil

import cv2
import pytest
from browser import open_page
from scenes import write_site

from avitrack_ros.cli.main import main

NAME = "=<b>née</b>"
RULES = f"""
start_time: 2026-03-01 10:00:00+01:00
datum: {{latitude: 50, longitude: 8}}
zones: {{"{NAME}": {{outline: [[-1, -3], [2, -3], [2, 0], [-1, 0]], armed: always}}}}
milestones: {{"{NAME}": {{when: arrives, who: person, zone: "{NAME}", hold: 1}}}}
"""


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    site = write_site(folder, duration_s=6.5, script=lambda t: {0: (min(1.3 * t - 4, 0.5), -1.5)} if t > 0.25 else {})
    site.write_text(site.read_text() + RULES, encoding="utf-8")
    private = [f"--set=cameras.cam{n}.privacy=[[[0, 0], [1, 0], [1, 0.1], [0, 0.1]]]" for n in range(2)]
    assert main(["track", str(site), "--out", str(folder / "out"), *private]) == 0
    assert main(["report", str(folder / "out")]) == 0
    return folder / "out"


def test_the_page_shows_names_as_text_and_needs_no_other_file(run, tmp_path):
    with open_page() as page:
        page.goto(shutil.copyfile(run / "report.html", tmp_path / "alone.html").as_uri())
        rows = page.locator("#milestones tr").all_inner_texts()
        assert NAME in rows[1] and "09:00:03 UTC" in rows[1] and "Not observed" in rows[2]
        assert NAME in page.inner_text("#alerts") and not page.locator("b").count()
        assert page.evaluate("[...document.images].map(image => image.naturalWidth)") == [320, 320]
        assert page.locator("#plan .person").count() == 1 and page.locator("#cameras .ok").count() == 2


def test_the_table_the_pictures_and_the_geojson(run):
    first, second, *_ = csv.DictReader((run / "milestones.csv").read_text(encoding="utf-8").splitlines())
    assert first["milestone"] == f"'{NAME}" and float(first["time"]) == pytest.approx(3.46, abs=0.7)
    assert (second["milestone"], second["status"], second["time"]) == ("on_block", "not observed", "")
    picture = cv2.imread(str(run / first["picture"]))
    assert picture[:16].max() < 8 < picture[40:].mean()
    (path,) = json.loads((run / "tracks.geojson").read_text())["features"]
    assert path["geometry"]["coordinates"][-1] == pytest.approx([8 + 0.5 / 71_700, 50 - 1.5 / 111_200], abs=4e-6)


def test_a_spoilt_folder_is_refused_by_line_and_no_file_outside_it_is_shown(run, tmp_path, capsys):
    copy = shutil.copytree(run, tmp_path / "copy")
    shutil.move(copy / "evidence", tmp_path)
    text = (copy / "events.jsonl").read_text().replace('"evidence/', '"../evidence/')
    (copy / "events.jsonl").write_text(text)
    (copy / "history.sqlite").unlink()  # as in a folder of the first release
    assert main(["report", str(copy)]) == 0 and "base64" not in (copy / "report.html").read_text()
    (copy / "events.jsonl").write_text(text + '{"time": 1')
    assert main(["report", str(copy)]) == 0
    assert "events.jsonl: its last line is only half written" in capsys.readouterr().err
    assert "only half written" in (copy / "report.html").read_text()
    (copy / "events.jsonl").write_text(text + '{"time": 1\n' + text)
    assert main(["report", str(copy)]) == 2
    assert f"events.jsonl: line {text.count(chr(10)) + 1}" in capsys.readouterr().err
