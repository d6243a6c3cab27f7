"""One visit that many things share, as the carts of baggage trains do: from the first's coming to the last's going."""

from collections.abc import Iterator

from avitrack_ros.activity.moment import Moment
from avitrack_ros.activity.shortfalls import Condition, Shortfall, one_of
from avitrack_ros.activity.strangers import Strangers, is_of_an_earlier_aircraft
from avitrack_ros.activity.things import Thing
from avitrack_ros.activity.visits import Change, Visit, Visits
from avitrack_ros.records.coverage import Coverage


class SharedVisits(Visits):
    """The visit follows one of the things, and passes to another that stays when that one goes or is lost.

    A train is drawn forward cart by cart, and from one hold to the next, so it departs only by leaving the place.
    """

    def _not_new(self, thing: Thing, moment: Moment) -> Shortfall | None:
        others = [visit for visit in self.open if visit.thing is not thing]
        if any(not (visit.unseen and thing.movement.has_moved) for visit in others):
            return Shortfall(Condition.NEWCOMER, f"{one_of(thing.subject)} joined others that were there already")
        return super()._not_new(thing, moment)

    def _begin_visit(self, thing: Thing, moment: Moment, once_empty: Coverage) -> Iterator[Change]:
        self.open = []  # what was parked there gives way to what is seen to come
        return super()._begin_visit(thing, moment, once_empty)

    def _follow(self, visit: Visit, things: list[Thing], moment: Moment) -> Change | None:
        lost = visit.thing.heard != moment.stamp
        if (lost or visit.thing.movement.moving) and (heir := self._heir(visit, things, moment)):
            visit.thing, visit.resumed, visit.started, visit.farthest_m = heir, False, None, 0.0
            visit.place, visit.middle = heir.place, heir.place
        change = super()._follow(visit, things, moment)
        if change and lost and visit.started and visit.farthest_m >= self.rule.distance:
            return Change("departs", visit.thing, *visit.started)  # it was driving off when its track ended
        return change

    def _strangers(self, visit: Visit, moment: Moment) -> Strangers:
        """None, since a cart that comes to the place of a lost one carries on the same visit."""
        return Strangers(visit.thing)

    def _has_left(self, visit: Visit, moment: Moment) -> bool:
        return not self._is_there(visit.thing, moment)

    def _is_believed_gone(self, visit: Visit) -> bool:
        """Small things are often lost among others, so one that neither came nor went may still be parked there."""
        return not visit.unseen or visit.thing.movement.has_moved

    def _heir(self, visit: Visit, things: list[Thing], moment: Moment) -> Thing | None:
        """Another that rests at work. If the visit had an arrival, what was parked before it has no part in it."""
        if is_of_an_earlier_aircraft(visit.thing, moment.aircraft):
            return None
        for thing in things:
            came = visit.unseen or visit.resumed or thing.movement.has_moved or thing.born > visit.since
            if thing is not visit.thing and came and thing.movement.steady and thing in moment.jobs:
                return thing
        return None
