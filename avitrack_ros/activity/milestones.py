"""The milestones of a turnaround, and from them whether the engines may be running."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from avitrack_ros.activity.moment import Moment
from avitrack_ros.activity.progress import OpenVisit, Progress
from avitrack_ros.activity.shared_visits import SharedVisits
from avitrack_ros.activity.shortfalls import Outstanding
from avitrack_ros.activity.things import Thing
from avitrack_ros.activity.transfers import transfer_of
from avitrack_ros.activity.visits import Change, Visits
from avitrack_ros.activity.work import Job, job_of
from avitrack_ros.records.activity_status import UnmetCondition
from avitrack_ros.records.coverage import Cover, Coverage
from avitrack_ros.records.event import Event
from avitrack_ros.records.silhouette import Silhouette
from avitrack_ros.records.stamps import nanoseconds, seconds
from avitrack_ros.site.layout import BUILT_IN_BRIDGE
from avitrack_ros.site.rules import Milestone, Rules, Work

_ON_BLOCK = Milestone(when="arrives", who=("aircraft",))
_WORKERS = ("vehicle", "equipment")
_MAY_COME_EARLY = ("bus", "baggage")
"""These wait at a distance, so their being there does not show that the engines have stopped."""
_STARTING_S = 10.0
"""What was parked at start-up may take this long to be found, and until then its ground can look bare."""


def _is_on_block(rule: Milestone) -> bool:
    """A site may have changed or renamed the built-in one."""
    return rule.when == "arrives" and (rule.acdm == "AIBT" or ("aircraft" in rule.who and rule.zone is None))


class Milestones:
    def __init__(self, marks: list[complex], starts_empty: bool) -> None:
        self._marks, self._settling_s = marks, 0.0 if starts_empty else _STARTING_S
        self._visits: dict[str, Visits] = {}
        self._blocks = Visits(_ON_BLOCK, marks, attached=False)
        self._once_empty: Coverage | None = None
        self._began: int | None = None
        self._found_by: int | None = None
        """A thing that is first seen before this stamp was there at start-up."""
        self._given: set[str] | None = None
        """The A-CDM names used since on-block. None if the turnaround's beginning was not seen."""
        self._departed: Thing | None = None
        self._off_block_at: int | None = None
        self._unsure_until: int | None = None
        """After a restart, tracks begin where they were saved. Until this stamp they may move only to catch up."""
        self._outstanding = Outstanding(0, {}, {})
        self._latest: Moment | None = None

    def set_rules(self, rules: Rules) -> None:
        """A changed rule keeps its visits, unless it is now about something else."""
        self._run_down_s, old, self._visits = rules.alerts.engine_run_down, self._visits, {}
        self._types: dict[Work, set[str]] = {}
        for name, rule in rules.milestones.items():
            if rule.work:
                self._types.setdefault(rule.work, set()).update(rule.who)
            attached = rules.zones[rule.zone].attached_to == "aircraft" if rule.zone else bool(rule.work)
            self._visits[name] = (SharedVisits if rule.work == "baggage" else Visits)(rule, self._marks, attached)
            if name in old and old[name].rule.who == rule.who:
                self._visits[name].open = old[name].open
            if name in old and old[name].rule != rule:
                self._outstanding.nearest.pop(name, None)

    def update(self, moment: Moment) -> list[Event]:
        once_empty = self._note_bare_ground(moment)
        blocks = list(self._blocks.update(moment, once_empty))
        for change in blocks:
            self._given = set() if change.when == "arrives" else None
            self._departed = change.thing if change.when == "departs" else None
            self._off_block_at = change.stamp if change.when == "departs" else self._off_block_at
        ended = self._end_services(moment) if any(one.displaced or one.when == "arrives" for one in blocks) else {}
        off_block = self._departed is not None and self._departed is moment.aircraft
        self._latest = moment = replace(moment, jobs=self._jobs(moment))
        events = [
            self._event(name, visits.rule, change)
            for name, visits in self._visits.items()
            for change in (*ended.get(name, ()), *visits.update(moment, once_empty, off_block, self._found_by))
            if change.when == visits.rule.when
        ]
        if blocks or events:
            self._tick_off(events, blocks, moment.stamp)
        return events

    def unmet(self) -> tuple[int, Mapping[str, UnmetCondition]]:
        """Since when, and what each milestone that has not fired since has lacked. It measures the candidates."""
        for name, visits in self._visits.items():
            if self._latest and name not in self._outstanding.fired:
                self._outstanding.note(name, visits.shortfalls(self._latest))
        return self._outstanding.since, self._outstanding.unmet(self._visits)

    def _end_services(self, moment: Moment) -> dict[str, list[Change]]:
        """The next aircraft is here, so what was lost while it served the last one has departed."""
        if self._off_block_at is None:
            return {}
        return {name: visits.end_services(self._off_block_at, moment) for name, visits in self._visits.items()}

    def _tick_off(self, events: list[Event], blocks: list[Change], stamp: int) -> None:
        """An on-block begins a new list of what has fired, and an off-block makes the next on-block due."""
        named = {name for name, visits in self._visits.items() if _is_on_block(visits.rule)}
        if any(change.when == "departs" for change in blocks):
            for name in named:
                self._outstanding.fired.pop(name, None)
        told = [event.stamp for event in events if event.name in named]
        for on_block in told if named else [change.stamp for change in blocks if change.when == "arrives"]:
            self._outstanding = self._outstanding.anew(stamp, on_block)
        for event in events:
            self._outstanding.fire(event.name, event.stamp)

    def progress(self, stamp: int) -> Progress | None:
        if self._once_empty is None:
            return None
        bare = Silhouette.of(self._once_empty.cells == Cover.COVERED)
        return Progress(
            stamp,
            tuple(map(OpenVisit.of, self._blocks.open)),
            {name: tuple(map(OpenVisit.of, visits.open)) for name, visits in self._visits.items()},
            None if self._given is None else tuple(sorted(self._given)),
            (bare.height, bare.width),
            tuple(bare.runs.tolist()),
            self._outstanding.copy(),
        )

    def resume(self, progress: Progress, moment: Moment) -> None:
        """What has come or gone meanwhile is then reported as not observed, and nothing is reported again."""
        self._settling_s, self._given = _STARTING_S, None if progress.given is None else set(progress.given)
        self._blocks.open = [one.visit() for one in progress.on_block]
        for name, visits in self._visits.items():
            visits.open = [one.visit() for one in progress.visits.get(name, ())]
        cells = self._note_bare_ground(moment).cells
        self._found_by = None
        self._unsure_until = moment.stamp + nanoseconds(_STARTING_S)
        if progress.outstanding:
            self._outstanding = progress.outstanding.copy()
        if cells.shape == progress.bare_shape and sum(progress.bare) <= cells.size:
            bare = Silhouette(0, 0, cells.shape[1], cells.shape[0], 1, np.array(progress.bare, np.uint32))
            cells[bare.patch() > 0] = Cover.COVERED

    def is_on_block(self, moment: Moment) -> bool:
        return any(visit.thing is moment.aircraft for visit in self._blocks.open)

    def engines_armed(self, moment: Moment) -> bool:
        """An aircraft that was there at start-up may have only just arrived, unless it was being served already."""
        if moment.aircraft is None:
            return False
        movement = moment.aircraft.movement
        rested_s = seconds(moment.stamp - movement.since)
        serving = (one for one in self._visits.values() if one.rule.work not in _MAY_COME_EARLY)
        others = [visit.thing for one in serving for visit in one.open if visit.thing is not moment.aircraft]
        served = not movement.has_moved and any(not thing.movement.has_moved for thing in others)
        return movement.moving or not self.is_on_block(moment) or (rested_s < self._run_down_s and not served)

    def _jobs(self, moment: Moment) -> dict[Thing, Job]:
        """Whatever has begun one work keeps it until it leaves, though it may look different with its platform up."""
        jobs = {
            visit.thing: Job(visits.rule.work, 0.0)
            for visits in self._visits.values()
            for visit in visits.open
            if visits.rule.work
        }
        if (aircraft := moment.aircraft) is None:
            return jobs
        present = moment.things.values()
        leaders = {thing.track.towed_by for thing in present}
        resting = [one for one in present if one.movement.rest is not None and one.track.category in _WORKERS]
        for thing in resting:
            if thing not in jobs and (job := job_of(thing, aircraft, self._types, thing.id in leaders)):
                jobs[thing] = job
        for thing in resting:
            if thing not in jobs and (job := transfer_of(thing, aircraft, self._types, jobs, present)):
                jobs[thing] = job
        return jobs

    def _event(self, name: str, rule: Milestone, change: Change) -> Event:
        first = self._given is not None and rule.acdm not in self._given
        if self._given is not None:
            self._given.add(rule.acdm)
        acdm = rule.acdm if first or not rule.first_only else ""
        observed = change.observed and not self._may_be_catching_up(change)
        return change.thing.event(change.stamp, "milestone", name, acdm=acdm, observed=observed)

    def _may_be_catching_up(self, change: Change) -> bool:
        """A saved track leaves its place to catch up, and only a bridge's can arrive in that way too."""
        early = self._unsure_until is not None and change.stamp < self._unsure_until
        return early and (change.when == "departs" or change.thing.kind == BUILT_IN_BRIDGE)

    def _note_bare_ground(self, moment: Moment) -> Coverage:
        coverage = moment.scene.coverage
        if self._once_empty is None or self._began is None:
            self._once_empty = replace(coverage, cells=np.full_like(coverage.cells, Cover.UNKNOWN))
            self._began = moment.stamp
            self._outstanding = Outstanding(moment.stamp, {}, {})
            self._found_by = moment.stamp + nanoseconds(self._settling_s)
        if moment.scene.surveyed and seconds(moment.stamp - self._began) >= self._settling_s:
            self._once_empty.cells[coverage.cells == Cover.COVERED] = Cover.COVERED
        return self._once_empty
