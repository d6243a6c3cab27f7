"""What one update's evidence says of one object."""

import math
from dataclasses import dataclass, field

from avitrack_ros.arrays import Array
from avitrack_ros.fusion.multi_bernoulli.shape_models import ShapeModel
from avitrack_ros.records.observation import Observation


@dataclass(frozen=True, eq=False)
class Sighting:
    """One camera's view of an object."""

    camera: str
    observation: Observation | None
    """None for our detector's box."""
    share: float
    """How sure it is that this is the object, and the whole of it."""


@dataclass(eq=False)
class Placement:
    """The state in which an object best explains one update's evidence."""

    shape: ShapeModel
    state: Array
    score: float
    """The log-likelihood ratio."""
    evidence: float
    """For its existence: the score, less what a false object would get."""
    shown: float
    """How many whole views of it the cameras have."""
    sightings: list[Sighting]
    own_share: float = 0.0
    """The most of its outline, in any view, that is foreground which only it explains."""
    measured: Array | None = None
    """x, y and their covariance's xx, xy and yy, from the evidence alone. None if that speaks against the object."""
    heading_variance: float = math.inf
    unseen_moving: float = 0.0
    """The log of the chance that it has moved, and is still not seen."""
    if_elsewhere: float = -1.0
    """The evidence for the object if this place is not its own, and it is where it was predicted."""
    boxes: list[int] = field(default_factory=list)
    """The rows of the boxes that are the object's."""
    detections: dict[int, tuple[float, float, float]] = field(default_factory=dict)
    """For each camera whose boxes were weighed: how much of the object is in its view, how much of that is
    clear of other objects, and the chance that it has found the object."""
    empty_share: float = 0.0
    """The share of its outlines, in all views together, that is background."""
    bare_views: int = 0
    """How many views show background in most of its outline."""


def clear_colours(placement: Placement) -> dict[str, Array]:
    """By camera, from the views that show the object whole and alone."""
    tracks = ((one.camera, one.observation.track) for one in placement.sightings if one.observation and one.share > 0.4)
    return {camera: t.colour.astype(float) for camera, t in tracks if t.colour is not None and t.confidence > 0.5}
