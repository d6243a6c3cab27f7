"""`person_down` and `object_left`, from tracks that are made by hand."""

import numpy as np
import pytest
from ground_tracks import scene_at, standing
from staging import site_of

from avitrack_ros.pipeline.watching import Watching
from avitrack_ros.records.stamps import seconds
from avitrack_ros.records.track import TrackState

AREA = [[-50, -50], [50, -50], [50, 50], [-50, 50]]
MARKS = {"mark": {"position": [0, 0], "heading_deg": -90}}
LYING, CROUCHED, UPRIGHT = (1.75, 0.6, 0.28), (0.5, 0.5, 1.1), (0.5, 0.5, 1.75)


def alerts(script, duration_s, **keys):
    """The names and times of the two alerts. `script` gives the tracks at a time."""
    watching = Watching(site_of(area=AREA, **{"stop_marks": MARKS} | keys))
    scenes = (scene_at(t, *script(t)) for t in np.arange(0, duration_s, 0.5).tolist())
    events = [event for scene in scenes for event in watching.update(scene).events]
    return [(e.name, seconds(e.stamp)) for e in events if e.name in ("person_down", "object_left")]


def cone(place):
    return standing(2, place, "equipment", state=TrackState.PARKED, size=(0.4, 0.4, 0.6))


@pytest.mark.parametrize(
    ("size_at", "times"),
    [
        (lambda t: LYING if t >= 2 else UPRIGHT, [2]),
        (lambda t: LYING if t >= 2 and not 10 <= t < 13 else CROUCHED, [2]),
        (lambda t: LYING if 2 <= t < 9 or t >= 22 else UPRIGHT, [2, 22]),
        (lambda t: LYING if 2 <= t < 5 else UPRIGHT, []),
        (lambda t: CROUCHED, []),
    ],
    ids=["lies", "tries to rise", "falls again", "gets up at once", "crouches"],
)
def test_each_fall_is_told_once_and_dated_back(size_at, times):
    assert alerts(lambda t: [standing(1, (20, 5), size=size_at(t))], 30) == [("person_down", t) for t in times]


def test_something_low_that_rolls_along_is_not_a_person_down():
    assert not alerts(lambda t: [standing(1, (10 + 2 * min(t, 4), 5), size=LYING)], 15)


@pytest.mark.parametrize(("place", "told"), [((0, 12), True), ((5.7, 30), True), ((13, 12), False), ((0, -12), False)])
def test_an_object_is_told_once_if_wheels_or_engines_will_pass_over_it(place, told):
    assert alerts(lambda t: [cone(place)] * (t >= 2), 12) == [("object_left", 2)] * told


def test_an_object_is_dated_to_when_someone_stood_beside_it():
    def script(t):
        return [standing(1, (0.5, 12))] * (2 <= t <= 4) + [cone((0, 12))] * (t >= 8)

    assert alerts(script, 12) == [("object_left", 3)]


def test_a_cone_at_a_parked_aircraft_is_told_only_once_the_aircraft_has_gone():
    def script(t):
        aircraft = standing(1, (0, 14), "aircraft", heading=-np.pi / 2, state=TrackState.PARKED)
        return [aircraft] * (t < 10) + [cone((5.7, 8))] * (t >= 2)

    ((name, time_s),) = alerts(script, 40)
    assert name == "object_left" and time_s >= 10


def test_a_site_can_turn_both_off_and_one_without_a_stop_mark_has_no_path():
    def script(t):
        return [standing(1, (20, 5), size=LYING), cone((0, 12))]

    assert len(alerts(script, 8)) == 2
    assert not alerts(script, 8, alerts={"person_down": False, "object_left": False})
    assert alerts(script, 8, stop_marks={}) == [("person_down", 0)]
