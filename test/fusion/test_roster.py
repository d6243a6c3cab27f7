"""Whose type is under review."""

import numpy as np
import pytest
from sightings import switched

from avitrack_ros.fusion.bodies.absences import Absences
from avitrack_ros.fusion.bodies.body import Coupling
from avitrack_ros.fusion.bodies.roster import Roster
from avitrack_ros.fusion.canvas import Canvas
from avitrack_ros.fusion.settings import KalmanSettings
from avitrack_ros.pipeline.fusing import site_context


@pytest.mark.parametrize(("speed", "reviewed"), [(0.0, False), (2.0, True)])
def test_a_cart_that_has_lost_its_tug_keeps_its_type_unless_it_drives_on(speed, reviewed):
    context = site_context(switched())
    roster = Roster(context, Canvas(), Absences(KalmanSettings(), context.layout))
    shells = (roster.catalogue.named[name] for name in ("baggage_tug", "baggage_cart"))
    tug, cart = (roster.add(shell, shell.state(np.zeros(3)), np.array([speed, 0])) for shell in shells)
    cart.subtype, cart.coupling = "baggage_cart", Coupling(tug)
    roster.update_reviews()
    assert list(roster.reviews) == [tug]

    cart.coupling = None
    roster.update_reviews()
    assert (cart in roster.reviews) == reviewed
