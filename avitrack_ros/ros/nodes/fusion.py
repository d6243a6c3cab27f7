"""Every camera's observations in; ground tracks, corrections, coverage and the status heartbeat out."""

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import count

from diagnostic_msgs.msg import DiagnosticStatus
from nav_msgs.msg import OccupancyGrid

from avitrack_ros import msg
from avitrack_ros.coverage.line_of_sight import LineOfSight
from avitrack_ros.errors import InputError
from avitrack_ros.pipeline.camera_watch import CameraWatch
from avitrack_ros.pipeline.fusing import FusionStage
from avitrack_ros.pipeline.gap_filling import GapFilling
from avitrack_ros.pipeline.lasting_ids import LastingIds
from avitrack_ros.pipeline.load_watch import LoadWatch
from avitrack_ros.pipeline.pacing import LONGEST_GAP
from avitrack_ros.pipeline.result_join import ResultJoin
from avitrack_ros.pipeline.standing_file import StandingFile
from avitrack_ros.pipeline.surveying import Surveying
from avitrack_ros.pipeline.synchroniser import Synchroniser
from avitrack_ros.plugins.registry import Choice
from avitrack_ros.plugins.roles import ROLES
from avitrack_ros.records.detector_result import DetectorResult
from avitrack_ros.records.observation import Instant, Observations
from avitrack_ros.records.scene import Scene
from avitrack_ros.records.stamps import seconds
from avitrack_ros.records.track import Tracks
from avitrack_ros.records.view import CameraState
from avitrack_ros.ros import qos
from avitrack_ros.ros.conversion.coverage import coverage_message
from avitrack_ros.ros.conversion.detector import results_from
from avitrack_ros.ros.conversion.fields import header, stamp_of, time_message
from avitrack_ros.ros.conversion.scenes import scene_message
from avitrack_ros.ros.conversion.tracks import correction_message, tracks_message
from avitrack_ros.ros.first_start import under_way
from avitrack_ros.ros.heartbeat import Published, camera_diagnostics, status_message
from avitrack_ros.ros.host import Host
from avitrack_ros.ros.latency import LatencyHistogram
from avitrack_ros.ros.nodes.replay_guard import mode_of as mode_of
from avitrack_ros.ros.nodes.stage import StageNode
from avitrack_ros.ros.parameters import is_kept_by_parameters
from avitrack_ros.ros.plan import PlannedNode
from avitrack_ros.ros.skips import share_skips
from avitrack_ros.site.library import unknown_types
from avitrack_ros.views.drawing import ID_DIGITS_SHOWN

_POLL_S = 0.04
_HEARTBEAT_S = 0.2
_LONGEST_BACKLOG_S = 0.3


def first_live_id() -> int:
    """Above every id of an earlier run, as long as the clock is right and ids were used at under 10,000 a second."""
    return int(math.ceil(time.time()) * 10**ID_DIGITS_SHOWN + 1)


class FusionNode(StageNode):
    """The heartbeat and coverage are sent by the executor, so they go on, and lapse, if the stage hangs."""

    attends, warns_of_drops = True, False

    def __init__(self, planned: PlannedNode, host: Host) -> None:
        super().__init__(planned, host)
        chosen = self._chosen_plugins()
        plugins = {**chosen, **{role: self.own_plugin(chosen[role]) for role in ("association", "fusion")}}
        self.site, lossless = replace(self.site, plugins=plugins), self.settings.lossless
        for setting, _, cause in unknown_types(plugins["fusion"].settings, self.site.file, self.site.shapes):
            raise InputError(self.get_name(), f"fusion.{setting}", cause)
        host.warm_up(self.site)
        first, folder = 1 if lossless else first_live_id(), self.state_folder
        self._ids = LastingIds(folder, first, self.warn_aloud) if folder else count(first)
        self._fusion = FusionStage(under_way(self.site) if host.restarted else self.site, self._ids)
        self._sight = LineOfSight(self.site)
        self._file = StandingFile(folder, self.site, self.warn_aloud) if folder else None
        if self._file:
            self._file.restore(self._fusion)
        self._synchroniser = Synchroniser(self.site.cameras, None if lossless else time.monotonic_ns, self.now)
        self._surveying = Surveying(self.site)
        self._has_cameras = any(name.endswith("_tracker") for name in host.node_names)
        self._gaps, self._load = GapFilling(host.pacing), LoadWatch()
        self._scene: Scene | None = None
        self._jumps, self._expecting = 0, False
        self._watch, self._latencies = CameraWatch(self.site.cameras), LatencyHistogram()
        self._latest: Published | None = None
        self._states: dict[str, CameraState] = {}

        self._send = self.sender(msg.TrackArray, "tracks", self._tracks_message)
        self._send_scene = self.sender(msg.Scene, "scenes", self._scene_message)
        self._corrections = self.output(msg.IdCorrection, "corrections")
        self._coverage = self.create_publisher(OccupancyGrid, "coverage", qos.LATCHED)
        self._status = self.create_publisher(msg.Status, "status", qos.VIEWS)
        self._joins: dict[str, ResultJoin] = {}
        for name, camera in self.site.cameras.items():
            join = self._joins[f"{name}_classifier"] = ResultJoin(lossless and not camera.entry.detections)
            self.receive_observations(name, partial(self._join, join), live_depth=16)
            if not camera.entry.detections:
                self._receive_results(f"{name}/detector_results", join)
        self.every(_HEARTBEAT_S, self._beat)
        if not lossless:
            self.every(_POLL_S, self._poll)
            if not self._has_cameras:
                share_skips(self)

    def rebuild(self) -> None:
        self._watch.forget_fused()
        self._gaps = GapFilling(self.host.pacing)
        self._fusion = FusionStage(under_way(self.site), self._ids)

    def close(self) -> None:
        if isinstance(self._ids, LastingIds):
            self._ids.close()
        if self._file:
            self._file.close()

    def attend(self) -> None:
        if self.playback and not self._expecting:
            self._expecting = True
            self._watch.expect(time.monotonic_ns())
        for join in self._joins.values():
            self._release(join)
        for name in self.site.cameras:
            if self.has_ended(f"{name}_classifier"):
                self._fuse(self._synchroniser.finish(name))
        self._fuse(self._synchroniser.poll())
        self._publish(self._gaps.until(self.now()))

    def has_ended(self, upstream: str) -> bool:
        return super().has_ended(upstream) and not self._joins[upstream].is_holding

    def finish(self) -> None:
        for name in self.site.cameras:
            self._fuse(self._synchroniser.finish(name))

    def tick(self) -> None:
        """Where cameras are skipping frames too, the conductor has warned already."""
        self._load.count("fusion", self.handled * len(self.site.cameras), self.dropped, now_s := time.monotonic())
        was_overloaded = self._load.is_overloaded
        self._load.judge(now_s)
        if self._load.is_overloaded and not (self._has_cameras or self.host.pacing.skipped(0, self.now())):
            trouble = f"cannot keep up: it has lately skipped {1 - self._load.share:.0%} of the instants"
            (self.show if was_overloaded else self.warn_aloud)(trouble)
        super().tick()

    def report(self) -> msg.NodeReport:
        report = super().report()
        report.dropped += self._synchroniser.late
        report.latency_p99 = math.nan if self.settings.lossless else self._latencies.percentile_s(99)
        return report

    def diagnose(self) -> list[DiagnosticStatus]:
        cameras = self._watch.health(time.monotonic_ns())
        return super().diagnose() + camera_diagnostics(self.get_fully_qualified_name(), self._latest, cameras)

    def _tracks_message(self, tracks: Tracks) -> msg.TrackArray:
        return tracks_message(tracks, self.world_frame, self.replay_guard.mode)

    def _scene_message(self, scene: Scene) -> msg.Scene:
        return scene_message(scene, self.world_frame, self.replay_guard.mode)

    def _chosen_plugins(self) -> Mapping[str, Choice]:
        """A parameter of the released default keeps that plugin, as a setting in the site file does."""
        role = ROLES["fusion"]
        if "plugin" in self.site.file.pipeline.get(role.name, {}) or not is_kept_by_parameters(self, role, self.site):
            return self.site.plugins
        overrides = (*self.settings.overrides, f"pipeline.{role.name}.plugin={role.released_default}")
        return self.host.site(self.settings.site, overrides).plugins

    def _receive_results(self, topic: str, join: ResultJoin) -> None:
        """Reliably, even from another machine: they are few, and are still of use when they come late."""

        def take(stamp: int, results: Sequence[DetectorResult]) -> None:
            join.add_results(stamp, results)
            if self.settings.lossless:
                self.nudge()

        if (takers := self.host.takers.get(self.resolve_topic_name(topic))) is not None:
            takers.append(lambda stamp, tracks: take(stamp, tracks().detector_results))
        else:
            kind = msg.DetectorResultArray
            self.create_subscription(
                kind,
                topic,
                lambda message: take(stamp_of(message.header.stamp), results_from(message)),
                self._stream(kind),
            )

    def _join(self, join: ResultJoin, observations: Observations) -> None:
        join.add_observations(observations)
        self._release(join)

    def _release(self, join: ResultJoin) -> None:
        for observations in join.release():
            self._add(observations)

    def _add(self, observations: Observations) -> None:
        view, instants = observations.view, self._synchroniser.add(observations)
        self._watch.heard(view, self._time(view.stamp), time.monotonic_ns(), self._synchroniser.out_of_step)
        if self._synchroniser.jumps != self._jumps and not self.settings.lossless:
            self._jumps = self._synchroniser.jumps
            self.get_logger().warning("the cameras' time jumped back, so tracking starts afresh")
            self.rebuild()
        self._fuse(instants)

    def _poll(self) -> None:
        if self._synchroniser.is_waiting or self._gaps.is_due(self.now()):
            self.nudge()

    def _fuse(self, instants: Sequence[Instant]) -> None:
        for instant in instants:
            if self._is_behind(instant):
                self.dropped += len(instant.cameras)
                self._publish(self._gaps.fill([instant.stamp]))
                continue
            with self.meter.timing("fusion"):
                tracks = self._fusion.update(instant)
            for correction in tracks.corrections:
                self._corrections.publish(correction_message(correction, tracks.stamp, self.world_frame))
            self._publish(self._gaps.take(tracks))
            self._latest = Published(tracks, self._time(tracks.stamp))
            with self.meter.timing("coverage"):
                self._scene = self._surveying.update(instant, tracks)
            self._send_scene(tracks.stamp, self._scene)
            self._watch.fused(instant, time.monotonic_ns())
            self.handled, self.newest = self.handled + 1, tracks.stamp
            self._latencies.add(seconds(self._latest.at - instant.stamp))
        if instants and self.settings.lossless:
            self.publish_report()
        if instants:
            self._publish(self._gaps.until(self.now()))
        if instants and self._file:
            self._file.follow(self._fusion)

    def _publish(self, instants: Sequence[Tracks]) -> None:
        """Only fused tracks make a scene and prolong the status, so extrapolation never calls ground free."""
        for tracks in instants:
            self._send(tracks.stamp, tracks)

    def _is_behind(self, instant: Instant) -> bool:
        """Cameras in other processes cannot be slowed, so fusion passes over what newer frames are waiting behind."""
        recent = self.newest is not None and 0 < instant.stamp - self.newest < LONGEST_GAP
        return recent and not self.settings.lossless and self.backlog_s() > _LONGEST_BACKLOG_S

    def _time(self, newest: int) -> int:
        """Now, on the stamps' clock. A lossless run has no clock but its frames."""
        return newest if self.settings.lossless else self.now()

    def _beat(self) -> None:
        steady = time.monotonic_ns()
        frames, cameras, latest = self._watch.fresh_frames(steady), self._watch.health(steady), self._latest
        now = self._time(latest.tracks.stamp if latest else 0)
        status = status_message(now, latest, cameras)
        status.header, status.start = header(now, self.world_frame), time_message(self.start or 0)
        status.site, status.mode = self.site.name, self.replay_guard.mode
        self._status.publish(status)

        if (states := {name: health.state for name, health in cameras.items()}) != self._states:
            self._states = states
            self.publish_diagnostics()
        if astray := [f"{n} ({h.lead_s:+.1f} s)" for n, h in cameras.items() if h.state == CameraState.OUT_OF_STEP]:
            self.warn(f"left out, as ahead of or behind the other cameras: {', '.join(astray)}")

        scene, fresh = self._scene, {frame.view.camera for frame in frames}
        if scene and fresh == {name for name, state in scene.cameras.items() if state == CameraState.OK}:
            coverage = scene.coverage
        else:
            coverage = self._surveying.doubt(self._sight.survey(frames, latest.tracks.tracks if latest else ()))
        stamp = latest.tracks.stamp if latest and frames else now
        self._coverage.publish(coverage_message(coverage, header(stamp, self.world_frame)))
