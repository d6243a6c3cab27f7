"""The bodies that are on the stand now, and what the cameras show around any of them."""

from collections.abc import Collection

from avitrack_ros.arrays import Array
from avitrack_ros.fusion.bodies.absences import Absences
from avitrack_ros.fusion.bodies.body import Body
from avitrack_ros.fusion.bodies.catalogue import Catalogue
from avitrack_ros.fusion.bodies.cover import Cover
from avitrack_ros.fusion.bodies.outline_kernel import HEADING
from avitrack_ros.fusion.bodies.review import Review
from avitrack_ros.fusion.bodies.shell import Shell
from avitrack_ros.fusion.bodies.spot import Key, Spot
from avitrack_ros.fusion.canvas import Canvas
from avitrack_ros.plugins.context import SiteContext
from avitrack_ros.site.structures import structures_of

_DRIVING_M_S = 1.0


class Roster:
    def __init__(self, context: SiteContext, canvas: Canvas, absences: Absences) -> None:
        self.absences = absences
        self.canvas, self.cover, self.catalogue = canvas, Cover(canvas), Catalogue(context.shapes)
        self.structures = structures_of(context.layout)
        self.ids, self.stamp = context.ids, 0
        self.bodies: list[Body] = []
        self.reviews: dict[Body, Review] = {}
        self.lost: list[Body] = []
        self._due: dict[object, int] = {}

    def advance(self, stamp: int) -> None:
        self.stamp, self._due = stamp, {what: due for what, due in self._due.items() if due > stamp}

    def is_due(self, what: object, period: int) -> bool:
        """True at most once in each period."""
        if due := what not in self._due:
            self._due[what] = self.stamp + period
        return due

    def add(self, shell: Shell, state: Array, velocity: Array | None = None) -> Body:
        body = Body(next(self.ids), self.stamp, shell, state, velocity)
        self.bodies.append(body)
        self.reviews[body] = Review(body, self.catalogue)
        return body

    def restore(self, body: Body) -> None:
        """Takes back one that was ended."""
        self.bodies.append(body)
        self.reviews[body] = Review(body, self.catalogue)
        self.lost = [other for other in self.lost if other is not body]

    def end(self, body: Body) -> None:
        if body in self.bodies:
            self.bodies.remove(body)
            self.reviews.pop(body, None)
            if body.confirmed and not body.part_of:
                self.lost.append(body)

    def update_reviews(self) -> None:
        """A trailer has its type from its tractor. One that drives on without any may never have been a trailer."""
        self.reviews = {body: review for body, review in self.reviews.items() if not body.coupling}
        for body in self.bodies:
            if body.is_trailer and not body.coupling and body not in self.reviews and abs(body.velocity) > _DRIVING_M_S:
                self.reviews[body] = Review(body, self.catalogue)

    def taken(self, apart_from: Collection[Body] = ()) -> set[Key]:
        """The image tracks that bodies account for."""
        return {key for body in self.bodies if body not in apart_from for key in body.keys}

    def spot(self, pose: Array, size: Array, apart_from: Collection[Body] = ()) -> Spot:
        """Those that it is apart from should have been taken out of the cover."""
        return Spot(self.canvas, self.structures, pose[:HEADING], pose[HEADING], size, self.taken(apart_from))
