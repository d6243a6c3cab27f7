"""A site, bag, state folder and output folder that commit 616605a wrote still work."""

import csv
import json
import subprocess
import sys
from contextlib import closing

import pytest
from released_scene import LATER, PARKED_AT, assert_tracked, events_in, parked_vans, set_flags

from avitrack_ros.cli.main import main
from avitrack_ros.geometry.calibration import read_calibration
from avitrack_ros.output.reading import read_tracks
from avitrack_ros.pipeline.declaring import Declarations
from avitrack_ros.pipeline.fusing import build_fusion
from avitrack_ros.pipeline.lasting_ids import LastingIds
from avitrack_ros.pipeline.progress_file import ProgressFile
from avitrack_ros.pipeline.standing_file import StandingFile
from avitrack_ros.shapes.textures_file import read_all_textures
from avitrack_ros.site.loading import load_site


def avitrack(*words):
    assert main([str(word) for word in words]) == 0


def test_the_site_loads_with_its_model_textures_and_learned_files(released):
    learned = ["pipeline.tracker.plugin=ground_model", "pipeline.tracker.velocity_map=velocities.yaml"]
    avitrack("check", released / "site/site.yaml", *set_flags(*learned))
    site = load_site(released / "site/site.yaml")
    assert "crew_van" in site.shapes and "van" not in site.shapes
    assert read_all_textures(site.models_folder, site.shapes)["crew_van"].facets_seen >= 3
    assert site.cameras["east"].model((320, 240)).centre == pytest.approx((17, -10, 10), abs=0.01)
    assert site.cameras["east"].plugins["classifier"].settings.learned.endswith("categories.yaml")
    assert site.plugins["paths"].settings.learned.endswith("paths.yaml")


def test_the_lines_give_the_calibration_that_they_gave(released, tmp_path):
    avitrack("rectify", released / "site/south.lines.yaml", "--out", tmp_path / "south.yaml")
    for folder in (released / "site", tmp_path):
        centre = read_calibration(folder / "south.yaml").camera((320, 240)).centre
        assert centre == pytest.approx((-6, -19, 10), abs=0.2)


def test_a_site_that_gives_a_kalman_setting_without_naming_a_plugin_gets_kalman(released):
    path = released / "site/site.yaml"
    by_flag = load_site(path, ["pipeline.fusion.gate=12"])
    path.write_text(path.read_text().replace("pipeline:\n", "pipeline:\n  fusion: {gate: 12}\n"))
    for site in (by_flag, load_site(path)):
        assert (site.plugins["fusion"].name, site.plugins["fusion"].settings.gate) == ("kalman", 12)


def test_the_site_is_tracked_into_the_output_folder_which_keeps_its_columns_and_keys(released):
    def layout(output):
        headers = [(output / name).read_text().partition("\n")[0].split(",") for name in ("tracks.csv", "cameras.csv")]
        return [*headers, list(events_in(output)[0])]

    before = layout(output := released / "output")
    (output / "tracks.csv").write_text("")
    avitrack("track", released / "site/site.yaml", "--out", output)
    assert_tracked(released, output)
    assert [now[: len(old)] for old, now in zip(before, layout(output), strict=True)] == before


@pytest.mark.parametrize("overrides", [[], ["pipeline.fusion.gate=12"]], ids=["default", "kalman"])
def test_the_bag_is_replayed(released, tmp_path, overrides):
    avitrack("check", released / "bag")
    avitrack("replay", released / "bag", "--out", tmp_path / "again", *set_flags(*overrides))
    assert_tracked(released, tmp_path / "again")


def test_the_output_folder_is_scored_reported_and_learned_from(released, tmp_path, capsys):
    output = released / "output"
    assert_tracked(released, output)
    avitrack("evaluate", "ground", released / "site", output, "--json")
    assert json.loads(capsys.readouterr().out)["mota"] > 0.7
    avitrack("report", output)
    assert "keep_out" in (output / "report.html").read_text()
    assert json.loads((output / "tracks.geojson").read_text())["features"]
    assert csv.DictReader((output / "milestones.csv").read_text().splitlines()).fieldnames
    twice = ["--tracks", output, output]
    avitrack("learn", "paths", released / "site/site.yaml", *twice, "--out", tmp_path / "paths.yaml")


def test_saved_ids_declarations_and_milestones_are_read(released):
    site = load_site(released / "site/site.yaml")
    used = [int(row.id) for rows in read_tracks(released / "output/tracks.csv").values() for row in rows]
    with closing(LastingIds(released / "state", 1, pytest.fail)) as ids:
        assert next(ids) > max(used)
    with closing(Declarations(site, released / "state", pytest.fail)) as declared:
        assert [(one.category, one.pose) for one in declared.standing] == [("equipment", (-5, 5.5, 0))]
    with closing(ProgressFile(released / "state", site, pytest.fail)) as file:
        assert "on_block" in file.progress.visits


@pytest.mark.parametrize("overrides", [[], ["pipeline.fusion.plugin=kalman"]], ids=["default", "kalman"])
def test_fusion_takes_the_parked_body_back(released, overrides):
    site = load_site(released / "site/site.yaml", overrides)
    fusion = build_fusion(site)
    with closing(StandingFile(released / "state", site, pytest.fail)) as file:
        file.restore(fusion)
    (body,) = fusion.standing()
    assert body.subtype in site.shapes and body.state[:2] == pytest.approx(PARKED_AT, abs=0.5)


def test_a_run_resumes_from_the_state_folder_and_the_parked_van_is_back(released, tmp_path):
    """The van never moves in these videos, and no detector runs, so only the saved state can tell of it."""
    words = ["run", released / "site/site.yaml", "--state", released / "state", "--out", tmp_path / "out"]
    words += set_flags(*LATER, "pipeline.detector.plugin=none")
    subprocess.run([sys.executable, "-m", "avitrack_ros.cli.main", *words], check=True, timeout=200)
    assert not list((released / "state").glob("*.kept-*"))
    assert len(parked_vans(tmp_path / "out")) == 1
