"""The activity stage: a scene in; events, the zones' states and predictions out."""

from dataclasses import replace

import numpy as np
import shapely

from avitrack_ros.activity.airframe import Airframes, aircraft_among, grown
from avitrack_ros.activity.alerts import AlertWatch
from avitrack_ros.activity.credibility import Credibility
from avitrack_ros.activity.hazards import HazardWatch
from avitrack_ros.activity.lines import LineWatch
from avitrack_ros.activity.milestones import Milestones
from avitrack_ros.activity.moment import Moment
from avitrack_ros.activity.prediction import Predictor
from avitrack_ros.activity.progress import Progress
from avitrack_ros.activity.solids import Solids
from avitrack_ros.activity.things import Things
from avitrack_ros.activity.zones import ZoneWatch
from avitrack_ros.pipeline.fusing import site_context
from avitrack_ros.plugins.roles import Paths
from avitrack_ros.records.activity_status import ActivityStatus
from avitrack_ros.records.event import Event
from avitrack_ros.records.outlook import Outlook, Prediction, ZoneState
from avitrack_ros.records.scene import Scene
from avitrack_ros.records.stamps import SECOND, nanoseconds
from avitrack_ros.records.view import CameraState
from avitrack_ros.site.rules import Rules
from avitrack_ros.site.site import Site

_YEAR_2001 = 10**9 * SECOND
_LONGEST_OUTAGE = 600 * SECOND
"""After a longer one, what stands on the apron may belong to another turnaround."""
_ANY_SIZE = (640, 480)


class Watching:
    _zones: dict[str, ZoneWatch]
    _lines: dict[str, LineWatch]
    _predictions: tuple[Prediction, ...]
    _status_second: int | None

    def __init__(self, site: Site, start: int = 0, resumed: Progress | None = None) -> None:
        self._resumed, self.start = resumed, start
        """What was added to the files' own times to make their stamps."""
        self._site, self._stamp = site, -(2**62)
        self._paths: Paths = site_context(site).build("paths")
        self._marks = [complex(*mark.position) for mark in site.file.stop_marks.values()]
        self._airframes, self._predictor = Airframes(site.shapes), Predictor(site.file)
        self._models = {name: model for name, camera in site.cameras.items() if (model := camera.model(_ANY_SIZE))}
        self._rules, self._credibility = site.rules, Credibility(self._models)
        self._begin(site.file.starts_empty)

    def set_rules(self, rules: Rules) -> None:
        """What keeps its name keeps its counts, and who is inside."""
        if rules is not self._rules:
            self._rules = rules
            self._apply(rules)

    @property
    def states(self) -> tuple[ZoneState, ...]:
        return *(zone.state for zone in self._zones.values()), *(line.state for line in self._lines.values())

    def progress(self) -> Progress | None:
        return self._resumed or self._milestones.progress(self._stamp)

    def status(self, scene: Scene) -> ActivityStatus:
        """What is watched, and what the milestones wait for. `update` calls it once in each second of footage.

        The candidates for each milestone are measured only here, so that other frames do not pay for it.
        """
        stamp, (since, unmet) = scene.tracks.stamp, self._milestones.unmet()
        down = tuple(name for name in self._site.cameras if scene.cameras.get(name) != CameraState.OK)
        return ActivityStatus(stamp, self._utc(stamp), down, len(down) == len(self._site.cameras), since, unmet)

    def _apply(self, rules: Rules) -> None:
        self._zones = {name: self._zones.get(name) or ZoneWatch(name, rule) for name, rule in rules.zones.items()}
        self._lines = {name: self._lines.get(name) or LineWatch(name, rule) for name, rule in rules.lines.items()}
        for name, zone in self._zones.items():
            zone.rule = rules.zones[name]
        for name, line in self._lines.items():
            line.change(rules.lines[name])
        self._fixed = {
            name: grown(shapely.make_valid(shapely.Polygon(zone.outline)), zone.margin)
            for name, zone in rules.zones.items()
            if zone.attached_to == "ground"
        }
        self._milestones.set_rules(rules)

    def update(self, scene: Scene) -> Outlook:
        if scene.tracks.stamp < self._stamp - SECOND:  # a bag has looped, or the clock has jumped
            self._begin(starts_empty=False)
        self._stamp = scene.tracks.stamp
        events = self._things.follow(scene.tracks)
        moment = self._moment(scene)
        resumed, self._resumed = self._resumed, None
        if resumed and 0 < moment.stamp - resumed.stamp <= _LONGEST_OUTAGE:
            self._milestones.resume(resumed, moment)
        self._credibility.judge(moment)
        events += self._milestones.update(moment)
        armed = self._milestones.engines_armed(moment)
        events += [event for zone in self._zones.values() for event in zone.update(moment, armed)]
        events += [event for line in self._lines.values() for event in line.update(moment)]
        if scene.surveyed:
            self._predictions = tuple(self._predictor.predict(moment.stamp, list(moment.things.values())))
            self._predicted_at = moment.stamp
        on_block = self._milestones.is_on_block(moment)
        events += self._alerts.update(moment, self._rules.alerts, self._predictions, on_block)
        events += self._hazards.update(moment, self._rules.alerts, on_block)
        events += self._paths.judge(scene.tracks)
        completed, aircraft = tuple(self._completed(event, moment) for event in events), moment.aircraft
        status = None
        if moment.stamp // SECOND != self._status_second:
            self._status_second, status = moment.stamp // SECOND, self.status(scene)
        own = aircraft.id if aircraft else 0
        return Outlook(completed, self.states, self._predictions, self._predicted_at, own, status)

    def _begin(self, starts_empty: bool) -> None:
        layout = self._site.file
        self._things, self._alerts = Things(layout), AlertWatch(layout)
        self._hazards = HazardWatch(layout, self._site.shapes)
        self._milestones = Milestones(self._marks, starts_empty)
        self._zones, self._lines, self._predictions = {}, {}, ()
        self._known_at, self._predicted_at = -(2**62), 0
        self._status_second = None
        self._apply(self._rules)

    def _moment(self, scene: Scene) -> Moment:
        things, shapes = self._things.present, dict(self._fixed)
        if aircraft := aircraft_among(things.values(), self._marks):
            attached = {name: zone for name, zone in self._rules.zones.items() if name not in shapes}
            shapes |= {name: self._airframes.place(zone, aircraft) for name, zone in attached.items()}
        return Moment(scene, things, Solids.of(scene.tracks.tracks), aircraft, shapes)

    def _completed(self, event: Event, moment: Moment) -> Event:
        self._known_at = max(moment.stamp, self._known_at + 1)
        camera = self._best_camera(event, moment) or event.camera
        return replace(
            event,
            known_at=self._known_at,
            utc=self._utc(event.stamp),
            camera=camera,
            subject=event.subject or self._subject(event.track, moment),
            other_subject=self._subject(event.other_track, moment),
        )

    def _subject(self, number: int, moment: Moment) -> str:
        """A track that is not confirmed has no voted type, so its own is given."""
        own = (track.subtype or track.category for track in moment.scene.tracks.tracks if track.id == number)
        return self._things.subject_of(number) or next(own, "")

    def _utc(self, stamp: int) -> int:
        own, zero = stamp - self.start, self._site.file.start_time
        return own if own > _YEAR_2001 else own + nanoseconds(zero.timestamp()) if zero else 0

    def _best_camera(self, event: Event, moment: Moment) -> str:
        """Of those that see the track, the one with the most of it in view, and then the closest."""
        if (thing := moment.things.get(event.track)) is None:
            return ""
        track = thing.track
        reach = np.array([np.cos(track.heading), np.sin(track.heading)]) * (track.length / 2 + 2)
        points = np.column_stack([track.position + np.outer([0, 1, -1], reach), np.full(3, track.height / 2)])

        def merit(name: str) -> tuple[bool, int, float]:
            model, pictures = self._models.get(name), self._site.cameras[name].entry.source is not None
            shown = int(model.sees(points).sum()) if model else 0
            return pictures, shown, float(model.pixels_per_metre(points[0])[0]) if model and shown else 0.0

        healthy = [name for name in track.cameras if moment.scene.cameras.get(name) == CameraState.OK]
        return max(healthy, key=merit, default="")
