"""Writes the output folder from the graph's topics, as `avitrack track` does from the stages."""

import math
from collections import Counter, defaultdict
from pathlib import Path

from avitrack_ros import msg
from avitrack_ros.errors import InputError
from avitrack_ros.output.run_writer import RunWriter
from avitrack_ros.output.summary import Summary
from avitrack_ros.pipeline.camera_clocks import APART
from avitrack_ros.records.blindness import Blindness
from avitrack_ros.records.detector_status import DetectorStatus
from avitrack_ros.records.event import Event
from avitrack_ros.records.image_track import ImageTracks
from avitrack_ros.records.observation import Observations
from avitrack_ros.records.scene import Scene
from avitrack_ros.records.track import Tracks
from avitrack_ros.ros import qos
from avitrack_ros.ros.blindness import subscribe_to_blindness
from avitrack_ros.ros.conversion.detector import detector_status_from
from avitrack_ros.ros.conversion.events import event_from
from avitrack_ros.ros.conversion.fields import stamp_of
from avitrack_ros.ros.conversion.image_tracks import image_tracks_from
from avitrack_ros.ros.conversion.scenes import scene_from
from avitrack_ros.ros.conversion.tracks import tracks_from
from avitrack_ros.ros.host import Host
from avitrack_ros.ros.nodes.stage import StageNode
from avitrack_ros.ros.plan import PlannedNode, site_nodes
from avitrack_ros.ros.snapshot_client import SnapshotClient

_DEPTH = 1024


class WriterNode(StageNode):
    attends, is_urgent = True, False

    def __init__(self, planned: PlannedNode, host: Host) -> None:
        super().__init__(planned, host)
        if not self.settings.out:
            raise InputError(planned.name, "out", "this parameter must name the output folder")
        self._writer = RunWriter(self.site, Path(self.settings.out), self.settings.video, run=self.settings.run)
        self._writer.picture_of = self._picture_of
        self._snapshots = SnapshotClient(self)
        self._heard: dict[str, msg.NodeReport] = {}
        self._early: list[Tracks | Scene | Event] = []
        """Tracks and events that overtook the news of the start."""
        self._closed = self._flush_due = False
        self._received: Counter[str] = Counter()
        """Frames from each camera whose boxes are taken from its observations."""
        depth = 8 * len(site_nodes(self.site, writing=True))
        self.create_subscription(msg.NodeReport, "reports", self._hear, qos.stream(depth, False))
        self._detectors: dict[str, DetectorStatus] = {}
        self.create_subscription(msg.DetectorStatus, "detectors", self._hear_of_detector, qos.ALL_LATCHED)
        self.receive("fusion", msg.Scene, "scenes", scene_from, self._write, _DEPTH)
        self._tracks_stamp: int | None = None
        if not self.settings.lossless:  # a skipped instant has tracks and no scene
            self.receive("fusion", msg.TrackArray, "tracks", tracks_from, self._write, _DEPTH)
        events = self.inbox("activity", self._write_event, _DEPTH)
        self._inputs.append(
            self.create_subscription(msg.Event, "events", lambda m: events.put((stamp_of(m.known_at), m)), qos.EVENTS)
        )
        self._elsewhere = {name for name in self.site.cameras if f"{name}_tracker" not in host.node_names}
        """The cameras whose views come as messages, which leave their blindness out."""
        self._blindness: dict[str, Blindness | None] = {}
        if self._elsewhere:
            subscribe_to_blindness(self, self._elsewhere, self._hear_of_blindness)
        for name, camera in self.site.cameras.items():
            # Observations come here anyway, while image tracks would cost a second message, with crops.
            apart = f"{name}_tracker" not in host.node_names and "fusion" in host.node_names
            if self.is_remote(name) or (apart and camera.calibration and not self.settings.lossless):
                self._received[name] = 0
                self.receive_observations(name, self._write_seen, _DEPTH)
            else:
                topic = f"{name}/image_tracks"
                self.receive(
                    f"{name}_tracker", msg.ImageTrackArray, topic, image_tracks_from, self._write_boxes, _DEPTH
                )

    def rebuild(self) -> None:
        raise OSError(f"the files in {self.settings.out} cannot be written")

    def tick(self) -> None:
        self._flush_due = True
        super().tick()

    def attend(self) -> None:
        if self._flush_due and not self._closed:
            self._flush_due = False
            self._writer.flush()
        if self.start is None or self._closed or not self._early:
            return
        self._writer.start = self.start
        for camera, blindness in self._blindness.items():
            self._writer.camera_table.note(camera, blindness)
        for result in self._early:
            if isinstance(result, Event):
                self._writer.write(result)
            else:
                self._write_instant(result)
        self._early.clear()
        if self.settings.lossless:
            self.publish_report()

    def finish(self) -> None:
        self._close_files(complete=True)

    def close(self) -> None:
        with self.lock:
            self._close_files(complete=False)

    def _hear(self, report: msg.NodeReport) -> None:
        self._heard[report.node] = report

    def _hear_of_detector(self, message: msg.DetectorStatus) -> None:
        self._detectors = self._detectors | {message.camera: detector_status_from(message)}

    def _hear_of_blindness(self, camera: str, blindness: Blindness | None) -> None:
        self._blindness = self._blindness | {camera: blindness}

    def _picture_of(self, event: Event) -> bytes | None:
        snapshot = self._snapshots.ask(event.camera, event.stamp)
        return snapshot.jpeg if snapshot else None

    def _write_event(self, message: msg.Event) -> None:
        self._write(event_from(message))

    def _write(self, result: Tracks | Scene | Event) -> None:
        self._early = [*self._early[-_DEPTH:], result]
        self.attend()

    def _write_instant(self, result: Tracks | Scene) -> None:
        """Tracks are written from whichever of their two topics brings them first, and never out of order."""
        tracks = result.tracks if isinstance(result, Scene) else result
        if self._tracks_stamp is None or not 0 <= self._tracks_stamp - tracks.stamp <= APART:  # beyond, time has jumped
            self._tracks_stamp = tracks.stamp
            self._writer.write_tracks(tracks)
        if isinstance(result, Scene):
            self._writer.write_states(result)
            self.newest = tracks.stamp

    def _write_seen(self, seen: Observations) -> None:
        self._received[seen.view.camera] += 1
        self._write_boxes(ImageTracks(seen.view, tuple(one.track for one in seen.observations)))

    def _write_boxes(self, tracks: ImageTracks) -> None:
        if not self._closed:
            if tracks.view.camera not in self._elsewhere:
                self._writer.camera_table.note_view(tracks.view)
            self._writer.write_image_tracks(tracks)
            self.handled += 1

    def _close_files(self, complete: bool) -> None:
        if not self._closed:
            self._closed = True
            self._writer.close(self._summary(complete))

    def _summary(self, complete: bool) -> Summary:
        final = {report.node: report for report in (self.playback.finished if self.playback else ())}
        reports = self._heard | final | {self.planned.name: self.report()}
        stage_s: dict[str, float] = defaultdict(float)
        process_s: dict[tuple[str, int], float] = {}
        hosts = {node.name: self.site.host_of(node.camera) for node in site_nodes(self.site, writing=True)}
        for name, report in reports.items():
            process = hosts.get(name, self.site.file.host) if self.settings.host else "", report.process
            process_s[process] = max(report.process_seconds, process_s.get(process, 0.0))
            for stage, spent_s in zip(report.stages, report.stage_seconds, strict=True):
                stage_s[stage] += spent_s
        counted = [report for name, report in reports.items() if name not in ("visualiser", "recorder", "mqtt")]
        sent = {name: reports.get(f"{name}_classifier") for name in self._received}
        lost = sum(max(report.handled - self._received[name], 0) for name, report in sent.items() if report)
        latency_s = reports["fusion"].latency_p99 if "fusion" in reports else math.nan
        return Summary(
            frames=self.handled,
            dropped=lost + sum(report.dropped + report.failures for report in counted),
            damaged=sum(report.damaged for report in counted),
            unplaced=sum(report.unplaced for report in counted),
            cpu_s=sum(process_s.values()),
            stage_cpu_s=stage_s,
            latency_ms_p99=None if math.isnan(latency_s) else round(1000 * latency_s, 1),
            complete=complete,
            detectors=self._detectors,
        )
