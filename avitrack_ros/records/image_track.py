"""Objects followed within one camera's pictures."""

from dataclasses import dataclass

from avitrack_ros.arrays import Array
from avitrack_ros.records.category import likeliest
from avitrack_ros.records.detector_result import DetectorResult
from avitrack_ros.records.hypothesis import Crop, Hypothesis
from avitrack_ros.records.silhouette import Silhouette
from avitrack_ros.records.view import View


@dataclass(frozen=True, eq=False)
class GroundState:
    """The centre of a footprint and how it moves, in metres and seconds."""

    position: Array
    position_covariance: Array
    velocity: Array
    velocity_covariance: Array


@dataclass(frozen=True, eq=False)
class ImageTrack:
    id: int
    box: Array
    velocity: Array | None
    """Pixels per second; None until it has been measured."""
    confidence: float
    """From 0 to 1: how sure we are that the box holds one whole object."""
    confirmed: bool
    """Followed for long enough to be reported. Fusion also gets the others, since several views may agree at once."""
    merged: bool = False
    """It shares a foreground region with another object."""
    stationary: bool = False
    silhouette: Silhouette | None = None
    colour: Array | None = None
    """A small descriptor of 8-bit values; see `colour`."""
    categories: Array | None = None
    """Class probabilities, where a detector gave them, and for a left object."""
    ground: GroundState | None = None
    """From a tracker that works on the ground plane. Localisation keeps it."""
    crop: Crop | None = None
    """Only when a model fit is due, and never inside an observation."""
    presumed: Hypothesis | None = None
    """For something that is part of the background, and so has never been foreground: what it is taken to be."""
    fit: Hypothesis | None = None
    """From a tracker that follows a facet model. Fusion takes its word for what no other camera sees."""

    @property
    def is_left_object(self) -> bool:
        """Whether it is a low thing that its camera has seen come to rest on the ground, and keeps as a layer."""
        if self.categories is None or self.presumed or not self.stationary:
            return False
        return likeliest(self.categories) == "equipment"


@dataclass(frozen=True, eq=False)
class ImageTracks:
    view: View
    tracks: tuple[ImageTrack, ...]
    detector_results: tuple[DetectorResult, ...] = ()
    """Those that came due with this frame. Each is carried once."""
