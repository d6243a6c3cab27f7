"""What a detector has said of each image track's category."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from avitrack_ros.arrays import Array
from avitrack_ros.detection.comparison import pairs
from avitrack_ros.geometry import boxes
from avitrack_ros.records.category import certainly
from avitrack_ros.records.image_track import ImageTrack
from avitrack_ros.records.spotted import Spotted

_KEPT, _FORGOTTEN = 0.6, 0.15
"""Votes fade with each picture, so that one lasts for three or four more."""
_DOUBT = 0.04
"""What every category starts with."""
_MOST_GROWTH = 4.0
"""A box whose area has changed by more since the vote may hold something else by now."""


class Votes:
    def __init__(self) -> None:
        self._tallies: dict[int, Array] = {}
        self._areas: dict[int, float] = {}

    def count(self, found: Sequence[Spotted], tracks: Sequence[ImageTrack], unseen: Collection[int] = ()) -> None:
        """Both are of one frame. The votes for the `unseen` tracks, at which the detector did not look, do not fade."""
        faded = {number: tally if number in unseen else _KEPT * tally for number, tally in self._tallies.items()}
        self._tallies = {number: tally for number, tally in faded.items() if tally.sum() > _FORGOTTEN}
        self._areas = {number: self._areas[number] for number in self._tallies}
        for row, column in pairs([one.box for one in found], [track.box for track in tracks]):
            if not tracks[column].presumed:
                self.cast(found[row], tracks[column])

    def cast(self, spotted: Spotted, track: ImageTrack) -> None:
        earlier = self._tallies[track.id] if self._holds(track) else 0.0
        self._tallies[track.id] = earlier + spotted.score * certainly(spotted.category)
        self._areas[track.id] = float(boxes.areas(track.box)[0])

    def applied(self, track: ImageTrack) -> ImageTrack:
        if not self._holds(track):
            return track
        tally = self._tallies[track.id]
        return replace(track, categories=probabilities(tally if track.categories is None else tally + track.categories))

    def _holds(self, track: ImageTrack) -> bool:
        then = self._areas.get(track.id)
        return then is not None and then / _MOST_GROWTH <= track.box[2] * track.box[3] <= then * _MOST_GROWTH


def probabilities(tally: Array) -> Array:
    doubted: Array = tally + _DOUBT
    return doubted / float(doubted.sum())
