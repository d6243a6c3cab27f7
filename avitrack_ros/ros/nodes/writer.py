"""Writes the output folder from the graph's topics, as `avitrack track` does from the stages."""

import math
import time
from collections import Counter, deque
from pathlib import Path

from avitrack_ros import msg
from avitrack_ros.errors import InputError
from avitrack_ros.output.run_files import Retention
from avitrack_ros.output.run_writer import RunWriter
from avitrack_ros.output.summary import Summary
from avitrack_ros.output.tenure import is_service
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
from avitrack_ros.ros.report_tally import ReportTally
from avitrack_ros.ros.snapshot_client import SnapshotClient

_DEPTH = 1024
_SAVE_S = 2.0
"""Between two writes of the summary, and so the most that a kill takes from its counts."""
_CONSUMERS = ("visualiser", "recorder", "mqtt", "history")
"""What these drop or fail at is not a frame that tracking has lost."""


class WriterNode(StageNode):
    attends, is_urgent = True, False

    def __init__(self, planned: PlannedNode, host: Host) -> None:
        super().__init__(planned, host)
        if not self.settings.out:
            raise InputError(planned.name, "out", "this parameter must name the output folder")
        settings = self.settings
        self._closed = self._flush_due = False
        service = is_service(self.site, bool(settings.state), settings.lossless)
        retention = Retention(service, settings.out_split, 1e9 * settings.out_limit)
        warn = None if settings.lossless else self._tell_of_disk
        self._writer = RunWriter(self.site, Path(settings.out), settings.video, 0, settings.run, retention, warn)
        self._writer.picture_of = self._picture_of
        self._snapshots = SnapshotClient(self)
        self._saved_at = time.monotonic()
        nodes = site_nodes(self.site, writing=True)
        machines = {node.name: self.site.host_of(node.camera) for node in nodes if settings.host}
        central = self.site.file.host if settings.host else ""
        self._tally = ReportTally(lambda node: machines.get(node, central), self._writer.joins_its_run)
        self._heard = deque[msg.NodeReport](maxlen=_DEPTH)
        """Reports on their way from the executor to the tally."""
        self._latency_s = math.nan
        self._early: list[Tracks | Scene | Event] = []
        """Tracks and events that overtook the news of the start."""
        self._received: Counter[str] = Counter()
        """Frames from each camera whose boxes are taken from its observations."""
        depth = 8 * len(nodes)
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
            self._flush()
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
        self._heard.append(report)

    def _tell_of_disk(self, trouble: str) -> None:
        (self.warn_aloud if self._closed else self.warn)(trouble)

    def _flush(self) -> None:
        if time.monotonic() - self._saved_at < _SAVE_S:
            self._writer.flush()
        else:
            self._saved_at = time.monotonic()
            self._writer.save(self._summary(complete=False))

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
        tally, heard = self._tally, [self._heard.popleft() for _ in range(len(self._heard))]
        for report in (*heard, *(self.playback.finished if self.playback else ()), self.report()):
            tally.add(report, is_new=report.node in self.host.node_names)
            if report.node == "fusion":
                self._latency_s = report.latency_p99

        def total(count: str) -> int:
            return tally.total(count, lambda node: node not in _CONSUMERS)

        sent = {name: tally.total("handled", f"{name}_classifier".__eq__) for name in self._received}
        lost = sum(max(count - self._received[name], 0) for name, count in sent.items())
        latency_s = self._latency_s
        return Summary(
            frames=self.handled,
            dropped=lost + total("dropped") + total("failures"),
            damaged=total("damaged"),
            unplaced=total("unplaced"),
            cpu_s=tally.cpu_s,
            stage_cpu_s=tally.stage_s,
            latency_ms_p99=None if math.isnan(latency_s) else round(1000 * latency_s, 1),
            complete=complete,
            detectors=self._detectors,
        )
