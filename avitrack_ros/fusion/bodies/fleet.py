"""All bodies on the stand: each is fitted in its turn to what the others leave of the silhouettes."""

import math
from collections.abc import Sequence

import numpy as np

from avitrack_ros.fusion.bodies import births, parked, towing
from avitrack_ros.fusion.bodies.absences import Absences
from avitrack_ros.fusion.bodies.body import Body
from avitrack_ros.fusion.bodies.bridge import Bridge
from avitrack_ros.fusion.bodies.catalogue import LONGEST_TRAIN
from avitrack_ros.fusion.bodies.guidance import guide
from avitrack_ros.fusion.bodies.residents import Residents
from avitrack_ros.fusion.bodies.roster import Roster
from avitrack_ros.fusion.bodies.spot import Key
from avitrack_ros.fusion.bodies.weeding import weed
from avitrack_ros.fusion.canvas import LARGE, Canvas
from avitrack_ros.fusion.settings import KalmanSettings
from avitrack_ros.fusion.sight import Sight
from avitrack_ros.geometry.polygons import distance_inside
from avitrack_ros.geometry.prisms import Prisms
from avitrack_ros.plugins.context import SiteContext
from avitrack_ros.records.stamps import nanoseconds
from avitrack_ros.records.standing import Standing
from avitrack_ros.records.track import Correction, Track

_SEARCH, _TOWING, _BRIDGE_WAIT = nanoseconds(0.3), nanoseconds(0.7), nanoseconds(5.0)
_JUMP_M, _UNEXPLAINED = 1.2, 0.4


class Fleet:
    def __init__(self, settings: KalmanSettings, context: SiteContext, canvas: Canvas) -> None:
        self._layout, self._roster = context.layout, Roster(context, canvas, Absences(settings, context.layout))
        self._residents = Residents(self._roster)
        self._bridges: list[Bridge] | None = None
        self._corrections: list[Correction] = []
        self.recalled: Sequence[Standing] = ()
        """Put back once a camera gives a good picture."""
        self.bodies, self.obstacles = self._roster.bodies, self._roster.structures
        """`obstacles` are the structures and the bodies."""

    def predict(self, stamp: int, elapsed_s: float, sights: Sequence[Sight]) -> None:
        roster = self._roster
        roster.advance(stamp)
        if self._bridges is None:
            self._bridges = [
                Bridge(next(roster.ids), stamp, shell, written)
                for written in self._layout.bridges.values()
                if (shell := roster.catalogue.named.get(written.model)) and shell in roster.catalogue.bridges
            ]
            self.bodies += self._bridges
        for bridge in self._bridges:
            bridge.confirmed |= self._layout.starts_empty or stamp - bridge.born > _BRIDGE_WAIT
        if self.recalled and any(sight.healthy for sight in sights):
            parked.put_back(roster, self.recalled)
            self.recalled = ()
        self.bodies.sort(key=towing.place_in_train)
        for body in self.bodies:
            body.predict(elapsed_s)
        roster.absences.predict(self.bodies, stamp, elapsed_s)
        self._residents.update(sights)

    def update(self, fresh: Sequence[Sight]) -> None:
        """The canvas has been painted."""
        roster = self._roster
        guide(roster, fresh)
        roster.cover.paint(self.bodies)
        self._hear(fresh)
        for body in self.bodies:
            if body.is_due(roster.stamp):
                with roster.cover.without([body]):
                    body.refit(roster.spot(body.pose, body.search_box(), [body]), roster.stamp)
        self._review_one()
        self._corrections += roster.absences.review(self.bodies, fresh, roster.stamp)
        if roster.is_due(self, _SEARCH):
            for body in [b for b in self.bodies if b.load and roster.is_due(b, _TOWING * (1 + 4 * b.filter.standing))]:
                towing.hitch(roster, body)
            births.search(roster)
            towing.link(self.bodies)
            self._corrections += weed(roster, self._residents, self._layout.area)
            fixed = [(np.array(s.outline), s.clearance, s.height) for s in self._layout.structures.values()]
            parts = [(p.outline, p.lowest, p.highest) for b in self.bodies if b.confirmed for p in b.parts]
            self.obstacles = Prisms.of(fixed + parts)

    def accounted_for(self) -> set[Key]:
        """The image tracks that are known bodies, or large and mostly within their outlines."""
        canvas = self._roster.canvas
        large = {key for key, place in canvas.places.items() if canvas.kinds[place] == LARGE}
        large -= {lead.sighting.key for lead in births.leads(canvas) if lead.share > _UNEXPLAINED}
        return large | self._roster.taken([body for body in self.bodies if not body.confirmed])

    def take_corrections(self) -> list[Correction]:
        corrections, self._corrections = self._corrections, []
        return corrections

    def records(self, common_error_m: float) -> tuple[Track, ...]:
        area, shown = self._layout.area, [body for body in self.bodies if body.score > 0]
        if area and shown:
            depths = distance_inside(area, [body.centre for body in shown]).tolist()
            shown = [body for body, depth in zip(shown, depths, strict=True) if depth > -0.5 - body.size[0] / 2]
        return tuple(body.record(self._roster.stamp, common_error_m) for body in shown)

    def _hear(self, fresh: Sequence[Sight]) -> None:
        for sight in fresh:
            for one in sight.observations:
                for body, review in self._roster.reviews.items() if one.hypotheses else ():
                    if (sight.camera, one.track.id) in body.keys:
                        review.vote(h for h in one.hypotheses if math.dist(h.pose[:2], body.centre) < body.size[0] / 2)

    def _review_one(self) -> None:
        """A train is reviewed as a whole. What is unnamed beside a body may be a part of it."""
        roster = self._roster
        roster.update_reviews()
        if not (waiting := [(r.due, b.id, b) for b, r in roster.reviews.items() if r.is_due(roster.stamp)]):
            return
        body = min(waiting)[2]
        towed, load, centre = towing.followers(body, self.bodies), body.load, body.centre
        if (whole := towing.as_one(body, towed[:LONGEST_TRAIN])) is None:
            roster.reviews[body].due = roster.stamp + _TOWING
            return
        pose, size = whole
        apart = [body, *towed[:LONGEST_TRAIN], *(other for other in self.bodies if _may_be_part(other, body))]
        room = np.array((0.6 * size[0], 0.6 * size[1], 4.0) if body.is_aircraft else (8.0, 3.0, 2.5))
        with roster.cover.without(apart):
            roster.reviews[body].run(roster.spot(pose, size + room, apart), roster.stamp, pose, size)
        if body.load is not load or math.dist(body.centre, centre) > _JUMP_M:
            for trailer in towed:
                roster.cover.remove(trailer)
                roster.end(trailer)
        towing.hitch(roster, body)


def _may_be_part(other: Body, body: Body) -> bool:
    near = math.dist(other.centre, body.centre) < (other.size[0] + body.size[0]) / 2 + 2
    return near and other is not body and not other.subtype and not other.is_aircraft and other.born > body.born
