"""What a detector keeps finding in one place where no track is: it was there before the background was learned."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.detection.comparison import is_covered, pairs, untracked
from avitrack_ros.detection.standing_box import standing_box
from avitrack_ros.detection.votes import probabilities
from avitrack_ros.geometry import boxes
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.plugins.context import CameraContext
from avitrack_ros.records.category import certainly
from avitrack_ros.records.image_track import ImageTrack
from avitrack_ros.records.spotted import Spotted

_SAME_PLACE, _SAME_THING = 0.55, 0.4
"""Overlaps: to show that it has not moved, and to go on with what has been reported."""
_BORN_WITHIN = 0.6
_MISSED, _HIDDEN, _GONE = 3, 1, 6
"""What a picture without it adds to the doubt, and how much doubt ends it."""
_MOST_THINGS = 200


@dataclass(eq=False)
class _Thing:
    spotted: Spotted
    """Its box is in the calibrated view, and is the mean of its sightings until it is reported."""
    seen_at: int
    """Several looks at one frame are one sighting, since they cannot show that it stands still."""
    sightings: int = 1
    doubt: int = 0
    ripe: bool = False
    """It has been seen often enough, and waits to be placed on the ground."""
    left_at: int | None = None
    """When a track took over. Pictures from before then no longer count."""
    track: ImageTrack | None = None
    offspring: set[int] = field(default_factory=set)
    """Tracks that began within its box, unlike those that pass by."""

    def is_seen_in(self, seen: Spotted) -> bool:
        unmoved = self.track or boxes.overlaps(self.spotted.box, seen.box)[0, 0] >= _SAME_PLACE
        return bool(unmoved) and seen.category == self.spotted.category


class StillThings:
    def __init__(self, context: CameraContext, sightings: int) -> None:
        self._context, self._sightings = context, sightings
        self._things: list[_Thing] = []
        self._known: set[int] = set()

    def examine(
        self,
        stamp: int,
        found: Sequence[Spotted],
        tracks: Sequence[ImageTrack],
        model: Camera | None,
        was_examined: Callable[[Array], bool] = lambda box: True,
    ) -> None:
        """All of one frame. A thing is missed only where `was_examined` says so of its box."""
        shift = self._shift(model)
        loose = [replace(one, box=one.box - shift) for one in untracked(found, tracks)]
        matches = dict(pairs([thing.spotted.box for thing in self._things], [one.box for one in loose], _SAME_THING))
        tracked = dict(pairs([thing.spotted.box + shift for thing in self._things], [track.box for track in tracks]))
        taken = set()
        for row, thing in enumerate(self._things):
            if thing.left_at is not None and stamp <= thing.left_at:
                taken.add(matches.get(row))
            elif row in matches and thing.is_seen_in(loose[matches[row]]):
                taken.add(matches[row])
                self._confirm(thing, loose[matches[row]], stamp)
            elif was_examined(thing.spotted.box + shift):
                there = replace(thing.spotted, box=thing.spotted.box + shift)
                hidden = thing.track and row not in tracked and is_covered(there, tracks)
                thing.doubt += _HIDDEN if hidden else _MISSED
        new = [_Thing(one, stamp) for column, one in enumerate(loose) if column not in taken]
        self._things = [thing for thing in (*self._things, *new) if thing.doubt < _GONE][:_MOST_THINGS]

    def hand_over(
        self, stamp: int, tracks: Sequence[ImageTrack], model: Camera | None
    ) -> list[tuple[Spotted, ImageTrack]]:
        """Ends those that have a track of their own by now, and gives each with that track."""
        known, self._known = self._known, {track.id for track in tracks}
        if not (self._things and tracks):
            return []
        places = np.array([thing.spotted.box for thing in self._things]) + self._shift(model)
        present, ended = np.array([track.box for track in tracks]), []
        if self._known - known:
            within = boxes.intersections(places, present) > _BORN_WITHIN * boxes.areas(present)
            for thing, row in zip(self._things, within, strict=True):
                born = {track.id for track, inside in zip(tracks, row, strict=True) if inside} - known
                thing.offspring = (thing.offspring & self._known) | born
        for row, column in np.argwhere(boxes.overlaps(places, present) >= _SAME_THING).tolist():
            thing, track = self._things[row], tracks[column]
            if thing.sightings and (track.presumed or (track.confirmed and track.id in thing.offspring)):
                thing.track, thing.ripe, thing.sightings, thing.left_at = None, False, 0, stamp
                ended.append((thing.spotted, track))
        return ended

    def tracks(self, stamp: int, model: Camera | None) -> list[ImageTrack]:
        """Placing a thing takes a while, so each frame adds one at most."""
        if ripe := next((thing for thing in self._things if thing.ripe), None):
            ripe.ripe, ripe.track = False, self._placed(ripe, stamp)
        reported = [thing.track for thing in self._things if thing.track]
        if not reported or model is self._context.model:
            return reported
        shift = self._shift(model)
        return [replace(track, box=track.box + shift) for track in reported]

    def _confirm(self, thing: _Thing, seen: Spotted, stamp: int) -> None:
        if stamp == thing.seen_at:
            return
        thing.seen_at = stamp
        thing.sightings, thing.doubt = thing.sightings + 1, 0
        if thing.track is None:
            mean, share = thing.spotted, 1 / thing.sightings
            box, score = mean.box + share * (seen.box - mean.box), mean.score + share * (seen.score - mean.score)
            thing.spotted, thing.ripe = Spotted(box, score, seen.category), thing.sightings >= self._sightings

    def _placed(self, thing: _Thing, stamp: int) -> ImageTrack | None:
        spotted, model = thing.spotted, self._context.model
        presumed = standing_box(spotted, model, stamp) if model else None
        if model and not presumed:
            return None
        return ImageTrack(
            next(self._context.ids),
            spotted.box,
            np.zeros(2),
            spotted.score,
            confirmed=True,
            stationary=True,
            categories=probabilities(thing.sightings * spotted.score * certainly(spotted.category)),
            presumed=presumed,
        )

    def _shift(self, model: Camera | None) -> Array:
        """What moves a box from the calibrated view into that of a camera that registration has turned."""
        calibrated, middle = self._context.model, np.array(self._context.size) / 2
        if model is None or calibrated is None or model is calibrated:
            return np.zeros(4)
        return np.append(np.nan_to_num(model.project(model.centre + calibrated.rays(middle))[0] - middle), (0, 0))
