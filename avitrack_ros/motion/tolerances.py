"""How much change `adaptive` and `tiled` forgive a pixel, and when they look for more than its evidence shows."""

import math

from avitrack_ros.motion.adaptive_kernel import Limits
from avitrack_ros.records.stamps import nanoseconds

CUT = 110
"""Of smoothed evidence; a little over a single pixel's threshold."""
CAMOUFLAGE_PERIOD = nanoseconds(0.2)
"""Camouflaged parts are sought only this often."""
_LARGE_SHARE = 0.03
_DARKER, _BRIGHTER, _TINTED = 0.03, 0.024, 0.015
"""One deviation, as a share of the background's level, in steady light."""
_RELIT, _RELIT_TINT = 0.8, 0.25
"""How much of a change of light is added to those, since no two surfaces take it alike."""
_EDGE, _MISFIT = 0.15, 2.5
"""The share of a gradient that is forgiven: the least, and as a multiple of what shake or blur is seen to cause."""


def limits_for(
    threshold: float, noise: float, darkest_shadow: float, change: float, misfit: float, clarity: float = 1.0
) -> Limits:
    """After a `change` of light and with this `misfit` of edges. `clarity` is the share of light that is not fog."""
    darker, brighter = (math.hypot(steady * clarity, _RELIT * change) for steady in (_DARKER, _BRIGHTER))
    tinted = math.hypot(_TINTED * clarity, _RELIT_TINT * change)
    return Limits(threshold, noise, darker, brighter, tinted, darkest_shadow, max(_EDGE, _MISFIT * misfit))


def may_be_camouflaged(area: int, pixels: int, limits: Limits) -> bool:
    """Whether an `area` is large in a picture of so many `pixels`, which is steady enough to show a loss of texture."""
    return limits.edge < 2 * _EDGE and area > _LARGE_SHARE * pixels
