"""The tracks of what is part of one camera's background: found at start-up, or declared by an operator."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import cv2
import numpy as np

from avitrack_ros.arrays import Image, Mask
from avitrack_ros.geometry.polygons import picture_mask
from avitrack_ros.pipeline.outlines import Outline
from avitrack_ros.pipeline.presence import Presence
from avitrack_ros.pipeline.stop_marks import Sighting, StopMarkSearch
from avitrack_ros.plugins.context import CameraContext
from avitrack_ros.records.category import Category, certainly
from avitrack_ros.records.declaration import Declaration
from avitrack_ros.records.foreground import Foreground
from avitrack_ros.records.frame import Frame
from avitrack_ros.records.hypothesis import Hypothesis
from avitrack_ros.records.image_track import ImageTrack
from avitrack_ros.records.silhouette import Silhouette
from avitrack_ros.shapes.plain_box import plain_box
from avitrack_ros.site.schema import CameraEntry

_STEPS_PER_S = 36
_LEAST_PIXELS = 30
_DECLARED_DEVIATIONS = (0.2, 0.2, 0.03)


@dataclass(frozen=True, eq=False)
class _Presumed:
    track: ImageTrack
    presence: Presence


class Presuming:
    """Works on registered pictures. A camera without a calibration presumes nothing."""

    def __init__(self, entry: CameraEntry, context: CameraContext, empty: bool) -> None:
        self._context, self._blind = context, picture_mask((*entry.ignore, *entry.privacy), context.size)
        self._search: Iterator[Sighting | None] | None = None
        self._search_due = not empty and bool(context.layout.stop_marks or context.layout.bridges)
        self._searched: Image
        self._found: list[_Presumed] = []
        self._declared: dict[Declaration, _Presumed | None] = {}
        """None for one that is out of sight, or has gone."""
        self._earlier: dict[Declaration, Image] = {}
        self.departed: set[Declaration] = set()
        """The standing declarations whose object this camera has seen to leave."""

    @property
    def declared(self) -> list[Declaration]:
        """The declarations whose object is in the background."""
        return [one for one, presumed in self._declared.items() if presumed]

    def recall(self, declared: Collection[Declaration], background: Image) -> None:
        """These were in a saved background, so one that has left since then can be told."""
        self._earlier = dict.fromkeys(declared, background)

    def tracks(self) -> list[ImageTrack]:
        return [presumed.track for presumed in (*self._found, *self._declared.values()) if presumed]

    def update(
        self, frame: Frame, foreground: Foreground, declarations: Sequence[Declaration], elapsed_s: float
    ) -> None:
        """Only for a good frame."""
        self._look_for_more(frame, foreground, elapsed_s)
        self._found = [p for p in self._found if not p.presence.has_gone(frame.colour, foreground, frame.stamp)]
        self._declared = {
            one: self._declared[one] if one in self._declared else self._declare(one, frame, foreground)
            for one in declarations
        }
        for one, presumed in self._declared.items():
            if presumed and presumed.presence.has_gone(frame.colour, foreground, frame.stamp):
                self._declared[one] = None
                self.departed.add(one)
        self.departed.intersection_update(self._declared)

    def _look_for_more(self, frame: Frame, foreground: Foreground, elapsed_s: float) -> None:
        """In the background, since whatever differs from that has a track already."""
        if self._search_due and self._context.model:
            self._searched = (frame.colour if foreground.background is None else foreground.background).copy()
            self._search = StopMarkSearch(self._context, self._context.model, self._searched, frame.stamp).steps()
            self._search_due = False
        if self._search is None:
            return
        steps = list(islice(self._search, max(1, math.ceil(_STEPS_PER_S * elapsed_s))))
        for sighting in filter(None, steps):
            category = self._context.shapes[sighting.hypothesis.subtype].category
            if presumed := self._presume(sighting.hypothesis, category, sighting.outline.mask, self._searched):
                self._found.append(presumed)
        if not steps:
            self._search = None

    def _declare(self, declaration: Declaration, frame: Frame, foreground: Foreground) -> _Presumed | None:
        camera, subtype = self._context.model, declaration.subtype
        model = self._context.shapes.get(subtype) if subtype else plain_box(declaration.category, *declaration.size)
        pose = np.array(declaration.pose)
        if camera is None or model is None or len(declaration.joints) not in (0, len(model.joints)):
            return None
        joints = np.array(declaration.joints or [0.0] * len(model.joints))
        covariance = np.diag(np.square(_DECLARED_DEVIATIONS))
        hypothesis = Hypothesis(
            frame.stamp, subtype, pose, covariance, joints if subtype else np.array(declaration.size), 1.0
        )
        body, earlier = (
            Outline.of(model, model.placed(pose, joints), camera).mask,
            self._earlier.pop(declaration, None),
        )
        presumed = self._presume(hypothesis, model.category, body, frame.colour if earlier is None else earlier)
        views = [view for view in (frame.colour, foreground.background) if view is not None]
        if presumed and earlier is not None and not any(map(presumed.presence.stands_in, views)):
            self.departed.add(declaration)
            return None
        return presumed

    def _presume(self, hypothesis: Hypothesis, category: Category, body: Mask, picture: Image) -> _Presumed | None:
        body = cv2.subtract(body, self._blind)
        if cv2.countNonZero(body) < _LEAST_PIXELS:
            return None
        left, top, width, height = box = cv2.boundingRect(body)
        track = ImageTrack(
            next(self._context.ids),
            np.array(box, float),
            np.zeros(2),
            hypothesis.score,
            confirmed=True,
            stationary=True,
            silhouette=Silhouette.of(body[top : top + height, left : left + width], left, top),
            categories=certainly(category),
            presumed=hypothesis,
        )
        return _Presumed(track, Presence(picture, body, hypothesis.stamp))
