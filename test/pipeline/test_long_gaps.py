"""No id outlives a gap in which the object may have been exchanged."""

from dataclasses import replace

import pytest
from sightings import YARD, Typed, nearest, regions, yard

from avitrack_ros.pipeline.fusing import FusionStage
from avitrack_ros.records.observation import Instant
from avitrack_ros.records.stamps import nanoseconds
from avitrack_ros.records.view import CameraState

YEAR_S = 365 * 86400


def moved(instant, by_s, **changes):
    stamp = instant.stamp + nanoseconds(by_s)
    return Instant(
        stamp, tuple(replace(one, view=replace(one.view, stamp=stamp, **changes)) for one in instant.cameras)
    )


@pytest.mark.parametrize("plugin", ["multi_bernoulli", "kalman"])
@pytest.mark.parametrize(
    ("gap_s", "frozen", "kept"), [(60, False, True), (1200, False, False), (1200, True, False), (YEAR_S, False, False)]
)
def test_a_parked_tanker_keeps_its_id_over_a_short_gap_and_gets_a_new_one_after_a_long_one(plugin, gap_s, frozen, kept):
    site = yard(f"plugin={plugin}", models=YARD[::2])
    instants = regions(lambda time_s: [Typed("tanker", 3 * min(time_s, 4) - 12, 0)], 11, 5, site)
    fusion = FusionStage(site)
    before = [fusion.update(instant) for time_s, instant in instants.items() if time_s <= 8][-1]
    for time_s in range(100, gap_s * frozen, 100):
        fusion.update(moved(instants[8], time_s, state=CameraState.FROZEN))
    after = [fusion.update(moved(instant, gap_s)) for time_s, instant in instants.items() if time_s > 8][-1]
    one, other = nearest(before, (0, 0)), nearest(after, (0, 0))
    assert other.subtype == "tanker" and (other.id == one.id if kept else other.id > one.id)
