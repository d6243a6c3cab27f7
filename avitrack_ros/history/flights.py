"""Says which flight of the schedule a turnaround is. The cameras cannot read a registration, so it goes by time."""

from collections.abc import Sequence

from avitrack_ros.history.grouping import Group
from avitrack_ros.history.records import Flight

EARLIEST_S, LATEST_S = 3600.0, 4 * 3600.0
"""How far before and after its scheduled in-block an aircraft may come and still be that flight."""
_EARLY_WEIGHT = 3.0
"""A minute early counts as so many late, since long delays are far more common than early arrivals."""


def match_flights(groups: Sequence[Group], flights: Sequence[Flight]) -> list[Flight | None]:
    """A flight or none for each turnaround, and each flight once at most.

    The closest pairs are made first, so that one turnaround without a flight does not shift all the others. Those with
    an on-block go before those without, so that a stray milestone takes nobody's flight.
    """
    pairs = [
        (group.on_block is None, misfit_s, index, number)
        for index, group in enumerate(groups)
        for number, flight in enumerate(flights)
        if (misfit_s := _misfit_s(group, flight)) is not None
    ]
    matched: list[Flight | None] = [None] * len(groups)
    taken = set()
    for _, _, index, number in sorted(pairs):
        if matched[index] is None and number not in taken:
            matched[index] = flights[number]
            taken.add(number)
    return matched


def _misfit_s(group: Group, flight: Flight) -> float | None:
    """Without an on-block, any time within the flight's scheduled stay fits."""
    if all(event.status == "withdrawn" for event in group.milestones):
        return None
    at = (group.on_block or group.milestones[0]).at
    early_s = flight.in_block_at - at
    late_s = at - (flight.in_block_at if group.on_block else flight.off_block_at)
    return max(_EARLY_WEIGHT * early_s, late_s, 0.0) if early_s <= EARLIEST_S and late_s <= LATEST_S else None
