"""Zones, rules and the datum in a site file."""

import pytest
from scenes import write_site

from avitrack_ros.cli.main import main
from avitrack_ros.ros.bags.recording import SITE, Recording
from avitrack_ros.site.earth import from_degrees, to_degrees
from avitrack_ros.site.loading import load_site
from avitrack_ros.site.outside import Datum

TRIANGLE = "outline: [[0, 0], [2, 0], [2, 2]]"


@pytest.fixture
def site_with(tmp_path):
    path = write_site(tmp_path / "site", cameras=1, duration_s=0.2)

    def write(text):
        path.write_text(path.read_text() + text + "\n")
        return path

    return write


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("zones: {fuel: {outline: [[0, 0], [2, 2], [2, 0], [0, 2]]}}", ("zones.fuel.outline", "edges cross")),
        ("zones: {fuel: {dwell: 3}}", ("zones.fuel (line", "either 'outline' or 'part'")),
        ("zones: {fuel: {outline: [[90, 0], [92, 0], [92, 2]]}}", ("zones.fuel", "outside the site's area")),
        (f"zones: {{fuel: {{{TRIANGLE}, who: tankr}}}}", ("zones.fuel.who", "did you mean 'tanker'")),
        (f"zones: {{fuel: {{{TRIANGLE}, armed: yes}}}}", ("zones.fuel.armed", "always")),
        (f"zones: {{fuel: {{{TRIANGLE}, dwel: 3}}}}", ("zones.fuel.dwel", "did you mean 'dwell'")),
        ("zones: {fuel: {attached_to: aircraft, part: engin3}}", ("zones.fuel.part", "did you mean 'engine'")),
        ("zones: {servise: }", ("zones.servise", "did you mean 'service'")),
        ("zones: {service: }", ("zones.service", "'ground_power_arrived' needs it")),
        ("lines: {gate: {points: [[1, 1], [1, 1]]}}", ("lines.gate", "apart")),
        ("lines: {nose: {points: [[1, 1], [2, 1]]}}", ("lines.nose", "name of a zone")),
        ("milestones: {on_blok: {hold: 5}}", ("milestones.on_blok", "did you mean 'on_block'")),
        (
            "milestones: {water: {when: arrives, who: van, zone: holdz}}",
            ("milestones.water.zone", "did you mean 'holds'"),
        ),
        ("milestones: {water: {when: comes, who: van}}", ("milestones.water.when", "arrives")),
        ("alerts: {speed_limit: -1}", ("alerts.speed_limit", "greater than 0")),
        ("mqtt: {broker: 'http://u:secret@host'}", ("mqtt.broker", "mqtt://host")),
        ("datum: {latitude: 143, longitude: 1}", ("datum.latitude", "90")),
    ],
)
def test_check_refuses_a_bad_rule_by_name(site_with, capsys, text, said):
    assert main(["check", str(site_with(text))]) == 2
    error = capsys.readouterr().err
    assert all(part in error for part in said) and "secret" not in error, error


def test_changes_to_built_in_rules_are_recorded_and_the_outside_world_is_not(site_with, tmp_path):
    changes = "zones: {engine_port: {armed: never}, engine_starboard: }\nmilestones: {on_block: {hold: 9}, off_block: }"
    site = load_site(site_with(changes + "\nmqtt: {broker: 'mqtt://127.0.0.1'}\nguidance: {replayed: true}"))
    assert (site.rules.milestones["on_block"].hold, site.rules.milestones["on_block"].acdm) == (9, "AIBT")
    assert "off_block" not in site.rules.milestones and site.rules.zones["engine_port"].part == "engine"
    Recording.begin(tmp_path / "bag", site, "/avitrack")
    recorded = load_site(tmp_path / "bag" / SITE)
    assert recorded.rules == site.rules and not recorded.file.mqtt and not recorded.file.guidance.replayed


def test_a_datum_places_the_site_on_the_earth():
    """At the equator a degree is 110,574 m northwards and 111,319 m eastwards."""
    datum = Datum(latitude=0, longitude=10, origin=(111.319, 0), heading_deg=90)
    assert to_degrees(datum, [110.574, 0])[0] == pytest.approx([0.001, 10.001], abs=1e-8)
    assert from_degrees(datum, [0.001, 10.001])[0] == pytest.approx([110.574, 0], abs=0.01)
