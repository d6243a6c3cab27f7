"""A camera that is partly blind, from its pictures to zones, `cameras.csv` and the report."""

import csv
import re
from collections import defaultdict

import pytest
from scenes import dirty, write_site

from avitrack_ros.cli.main import main
from avitrack_ros.output.camera_table import CameraTable
from avitrack_ros.pipeline.offline import OfflineRun
from avitrack_ros.pipeline.watching import Watching
from avitrack_ros.records.blindness import Blindness
from avitrack_ros.records.outlook import Occupancy
from avitrack_ros.records.scene import Scene
from avitrack_ros.records.view import CameraState, Impairment, View
from avitrack_ros.site.loading import load_site

OK, DARK, VEILED = CameraState.OK, Impairment.DARK, Impairment.VEILED
ZONES = """
starts_empty: true
zones:
  partly: {outline: [[-1.5, -2], [3, -2], [3, 1], [-1.5, 1]]}
  beside: {outline: [[1.5, -2], [3, -2], [3, 1], [1.5, 1]]}
"""


def rows(*impairments, states=None):
    """By stamp, with all the views noted before the first state is known."""
    table = CameraTable()
    for stamp, shares in enumerate(impairments):
        table.note_view(View("a", stamp, stamp, (4, 3), 1, None, impairments=tuple(shares.items())))
    states = states or [OK] * len(impairments)
    return {stamp: row for stamp, state in enumerate(states) for row in table.changes(stamp, {"a": state})}


def test_blindness_has_a_row_once_it_is_noticeable_and_whenever_it_changes_much():
    shares = (0.1, 0.19, 0.21, 0.19, 0.26, 0.4, 0.16, 0.14, 0.19)
    assert rows(*({VEILED: share} for share in shares)) == {
        0: "a,ok,,",
        2: "a,ok,veiled,0.21",
        5: "a,ok,veiled,0.40",
        6: "a,ok,veiled,0.16",
        7: "a,ok,,",
    }


def test_causes_add_up_and_the_main_one_is_named_without_flicker():
    found = rows({DARK: 0.16, VEILED: 0.14}, {VEILED: 0.16, DARK: 0.14}, {VEILED: 0.25, DARK: 0.05})
    assert found == {0: "a,ok,dark,0.30", 2: "a,ok,veiled,0.30"}


def test_a_silent_camera_is_not_called_blind():
    found = rows({DARK: 1.0}, states=[CameraState.DARK, CameraState.DEAD])
    assert found == {0: "a,dark,dark,1.00", 1: "a,dead,,"}


def test_blindness_is_said_in_words():
    assert [str(Blindness(cause.name.lower(), 0.25)) for cause in Impairment if cause] == [
        f"25% blind ({words})" for words in ("too dark", "glare", "fog or dirty glass", "rain, snow or sensor noise")
    ]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    path = write_site(tmp_path_factory.mktemp("dirty"), cameras=1, duration_s=3, script=lambda _: {}, after=dirty)
    path.write_text(path.read_text() + ZONES)
    return path


def test_a_zone_whose_ground_is_partly_blind_is_never_free(site):
    site = load_site(site)
    watching, states = Watching(site), defaultdict(list)
    for scene in (result for result in OfflineRun(site).results() if isinstance(result, Scene)):
        for zone in watching.update(scene).zones:
            states[zone.name].append(zone.state)
    assert scene.cameras == {"cam0": OK}
    assert set(states["partly"]) == {Occupancy.UNKNOWN} and states["beside"][-1] == Occupancy.FREE


def test_the_output_folder_and_the_report_give_the_cause_and_the_share(site, tmp_path):
    assert main(["track", str(site), "--out", str(tmp_path)]) == main(["report", str(tmp_path)]) == 0
    *_, last = csv.DictReader((tmp_path / "cameras.csv").read_text().splitlines())
    assert (last["state"], last["blind_cause"]) == ("ok", "veiled")
    assert float(last["blind_share"]) == pytest.approx(0.5, abs=0.12)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert page.count('class="bar partly_blind"') == 1
    assert re.search(r"cam0: partly blind from 0:00 to 0:02, up to \d\d% blind \(fog or dirty glass\)", page)
