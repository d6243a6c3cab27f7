"""The soak's verdicts on one stand. Each gives a figure for the table, and a line for each thing that is wrong."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from soak_evidence import Evidence
from soak_plan import DESTINATIONS, TIME_ZONE, Slot

from avitrack_ros.history.outages import SHORTEST_S
from avitrack_ros.history.records import HEARD_EVERY_S, Outage, Turnaround
from avitrack_ros.history.times import time_text
from avitrack_ros.site.outside import LOCAL_DATABASE

_SLACK_S = 2.0
"""The listener and the history may each miss the first or the last answer of a process."""
_LONGEST_HOLD_S = 600.0
"""Outages of delivery run on by the wall clock while the stand's own is held after a turnaround."""
MORE_MEMORY = 1.1


class Verdict(NamedTuple):
    figure: str
    wrongs: list[str]


def faults_fell(stand: Evidence) -> Verdict:
    planned = Counter(str(fault) for slot in stand.slots for fault in slot.faults)
    missed = planned - Counter(str(blow.fault) for blow in stand.blows)
    own = [blow.fault for blow in stand.blows if not blow.fault.is_of_a_server]
    kills = sum(fault.action == "kill" for fault in own)
    return Verdict(f"{kills}, {len(own) - kills}", [f"'{fault}' never fell" for fault in missed.elements()])


def in_database(stand: Evidence) -> Verdict:
    return _stored_once(stand.published, stand.in_database)


def in_folder(stand: Evidence) -> Verdict:
    return _stored_once(stand.published, stand.in_folder)


def at_subscriber(stand: Evidence) -> Verdict:
    heard = [name for name in dict.fromkeys(stand.at_subscriber) if name in stand.published]
    wrongs = [f"{name} never came" for name in stand.published if name not in heard]
    overtaken = (pair for pair in pairwise(heard) if stand.published.index(pair[0]) > stand.published.index(pair[1]))
    wrongs += [f"{later} came before {earlier}" for later, earlier in overtaken]
    repeats = len(stand.at_subscriber) - len(set(stand.at_subscriber))
    return Verdict(f"{len(heard)} of {len(stand.published)}, {repeats} repeated", wrongs)


def records(stand: Evidence) -> Verdict:
    wrongs, right = [], 0
    for slot in stand.slots:
        found = [(one.flight, one.state) for one in _turnarounds_in(stand, slot)]
        right += found == [(slot.flight, "departed")]
        if found != [(slot.flight, "departed")]:
            wrongs.append(f"{_named(stand, slot)} is recorded as {found}")
    if (count := len(stand.turnarounds)) != len(stand.slots):
        wrongs.append(f"{len(stand.slots)} turnarounds have {count} records")
    return Verdict(f"{right} of {len(stand.slots)}", wrongs)


def perceived(stand: Evidence) -> Verdict:
    """Whether each record holds the milestones that its footage gives without faults, and no others."""
    lost, extra, reference = [], [], Counter(stand.reference)
    for slot in stand.slots:
        given = Counter(event.name for one in _turnarounds_in(stand, slot) for event in one.milestones)
        lost += [f"{_named(stand, slot)} lacks {name}" for name in (reference - given).elements()]
        extra += [f"{_named(stand, slot)} has one {name} too many" for name in (given - reference).elements()]
    return Verdict(f"{len(lost)}, {len(extra)}", lost + extra)


def pictures(stand: Evidence) -> Verdict:
    """Counts those of the milestones that a camera saw. Only a turnaround without any is wrong.

    A stand waits a second for a picture and then does without, so how many it gets depends on the machine.
    """
    seen = [event for one in stand.turnarounds for event in one.milestones if event.camera]
    bare = [one for one in stand.turnarounds if not any(event.has_picture for event in one.milestones)]
    figure = f"{sum(event.has_picture for event in seen)} of {len(seen)}"
    return Verdict(figure, [f"{one.flight} has none" for one in bare])


def watching_outages(stand: Evidence) -> Verdict:
    """Each time without answers is one outage, and there is no other. The last lasts from the end of the footage."""
    gaps = [(last_s, next_s) for last_s, next_s in pairwise(stand.watched_s) if next_s - last_s > SHORTEST_S]
    left = [one for one in stand.outages if one.what != "delivery" and one.began_at < stand.watched_s[-1]]
    wrongs = []
    for blow in stand.blows:
        if blow.fault.stops_watching and not any(start <= blow.began_s + _SLACK_S < end for start, end in gaps):
            wrongs.append(f"'{blow.fault}' at {_time(blow.began_s)} did not stop the watching")
    shown = 0
    for gap in gaps:
        if outage := next((one for one in left if _is_of(one, *gap)), None):
            left.remove(outage)
            shown += 1
        else:
            wrongs.append(f"no outage shows {_span(*gap)}")
    return Verdict(f"{shown} of {len(gaps)}", wrongs + _unfounded(left))


def delivery_outages(stand: Evidence) -> Verdict:
    """Each time that a server was away is one outage, which ends.

    It may be in several parts if the stand was started again meanwhile, or if a full disk took a write now and then.
    """
    left = [outage for outage in stand.outages if outage.what == "delivery"]
    wrongs = [f"the outage of {one.name} from {_time(one.began_at)} never ends" for one in left if one.ended_at is None]
    struck = [blow for blow in stand.blows if blow.fault.is_of_a_server]
    shown = 0
    for blow in struck:
        slot = stand.slots[blow.slot.number]
        parts = _take(left, DESTINATIONS[blow.fault.target], slot, stand.length_s)
        restarts = [one for one in stand.blows if one.slot is slot and one.fault.target in _ending_history(stand)]
        if parts and (len(parts) <= 1 + len(restarts) or blow.fault.action == "fill"):
            shown += 1
        else:
            wrongs.append(f"'{blow.fault}' shows as {len(parts)} outages in {_named(stand, slot)}")
    for blow in stand.blows:
        if blow.fault.target == "out":
            _take(left, LOCAL_DATABASE, blow.slot, stand.length_s)
    return Verdict(f"{shown} of {len(struck)}", wrongs + _unfounded(left))


def marked_down(stand: Evidence) -> Verdict:
    """`cameras.csv` calls no camera ok while nothing was tracked, and calls all down while the command was."""
    kills = [blow for blow in stand.blows if blow.fault.stops_watching and blow.fault.target != "activity"]
    moments = [((blow.began_s + blow.ended_s) / 2, blow.fault.target != "fusion") for blow in kills]
    moments += [((one.start_s + stand.length_s + other.start_s) / 2, False) for one, other in pairwise(stand.slots)]
    wrongs = []
    for at_s, was_down in moments:
        states = set({camera: state for time_s, camera, state in stand.camera_states if time_s <= at_s}.values())
        if states != {"down"} if was_down else "ok" in states or not states:
            wrongs.append(f"at {_time(at_s)} it says {sorted(states)}")
    return Verdict(f"{len(moments) - len(wrongs)} of {len(moments)}", wrongs)


def within_limit(what: str) -> Callable[[Evidence], Verdict]:
    def check(stand: Evidence) -> Verdict:
        peak_mb, limit_mb = stand.peak_mb[what], stand.setting.limits_mb[what]
        return Verdict(f"{peak_mb:.1f} of {limit_mb:g}", [f"it reached {peak_mb:.1f} MB"] * (peak_mb > limit_mb))

    return check


def flat_memory(stand: Evidence) -> Verdict:
    """Medians of the first and the last third, after a turnaround in which buffers grow to their size.

    A killed stand begins afresh, so only one that is never killed is judged.
    """
    third = max(1, (len(stand.heap_mb) - 1) // 3)
    early_mb, late_mb = median(stand.heap_mb[1 : 1 + third]), median(stand.heap_mb[-third:])
    was_killed = any(blow.fault.action == "kill" and not blow.fault.is_of_a_server for blow in stand.blows)
    has_grown = late_mb > MORE_MEMORY * early_mb and not was_killed
    return Verdict(f"{early_mb:.0f}, {late_mb:.0f}", [f"it grew by {late_mb / early_mb - 1:.0%}"] * has_grown)


def usable(stand: Evidence) -> Verdict:
    return Verdict("no" if stand.failures else "yes", list(stand.failures))


CHECKS: dict[str, Callable[[Evidence], Verdict]] = {
    "Kills, and full disks": faults_fell,
    "Published milestones that are in PostgreSQL once": in_database,
    "And in the folder's SQLite": in_folder,
    "That reached the subscriber, in order": at_subscriber,
    "Turnarounds that are one record, with their flight": records,
    "Milestones lost, and extra, against a run without faults": perceived,
    "Milestones with their picture": pictures,
    "Times without watching that are one outage": watching_outages,
    "Times without a server that are an outage": delivery_outages,
    "Times without tracking that `cameras.csv` shows": marked_down,
    "Most memory, MB": within_limit("memory"),
    "Heap early and late, MB": flat_memory,
    "Most in `--out`, MB": within_limit("out"),
    "Most in `--record`, MB": within_limit("record"),
    "Most in `--state`, MB": within_limit("state"),
    "No crash; API, SIGTERM, `report`, `history` and `replay` work": usable,
}


def _stored_once(published: Sequence[str], stored: Sequence[str]) -> Verdict:
    counts = Counter(stored)
    wrongs = [f"{name} is there {counts[name]} times" for name in published if counts[name] != 1]
    return Verdict(f"{len(published) - len(wrongs)} of {len(published)}", wrongs)


def _turnarounds_in(stand: Evidence, slot: Slot) -> list[Turnaround]:
    """Those that began in it. One may end much later, with a departure that was noticed only after an outage."""
    return [one for one in stand.turnarounds if 0 <= one.began_at - slot.start_s <= stand.length_s]


def _is_of(outage: Outage, last_s: float, next_s: float) -> bool:
    """A killed history knows only when it last saved how far it had watched."""
    begins = last_s - HEARD_EVERY_S - _SLACK_S <= outage.began_at <= last_s + _SLACK_S
    return outage.what == "stand" and begins and abs((outage.ended_at or 0) - next_s) <= _SLACK_S


def _take(outages: list[Outage], destination: str, slot: Slot, length_s: int) -> list[Outage]:
    """Removes and returns the destination's outages in that turnaround."""
    until_s = slot.start_s + length_s + _LONGEST_HOLD_S
    taken = [o for o in outages if o.name == destination and o.began_at < until_s and (o.ended_at or 0) > slot.start_s]
    outages[:] = [outage for outage in outages if outage not in taken]
    return taken


def _ending_history(stand: Evidence) -> tuple[str, ...]:
    return "command", "supervisor", "fusion" if stand.setting.composed else "history"


def _unfounded(outages: Iterable[Outage]) -> list[str]:
    return [f"nothing explains {o.what} {o.name} {_span(o.began_at, o.ended_at)}: {o.cause}" for o in outages]


def _named(stand: Evidence, slot: Slot) -> str:
    """With the faults that fell in it."""
    blows = (blow for blow in stand.blows if blow.slot.number == slot.number)
    faults = ", ".join(f"{blow.fault} at {blow.began_s - blow.slot.start_s} s" for blow in blows)
    return f"{slot.flight} ({faults or 'no fault'})"


def _span(from_s: float, until_s: float | None) -> str:
    return f"from {_time(from_s)} " + ("on" if until_s is None else f"for {until_s - from_s:.0f} s")


def _time(at_s: float) -> str:
    return time_text(at_s, TIME_ZONE)
