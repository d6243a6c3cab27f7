"""All that the activity node offers to vehicles: their feeds, answers about their paths, and tracks on tf."""

import time
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from tf2_msgs.msg import TFMessage

from avitrack_ros import msg, srv
from avitrack_ros.activity.path_check import HORIZON_S, Clearance, PlannedPath, Verdict, check_path
from avitrack_ros.coverage.ground_grid import GroundGrid
from avitrack_ros.geometry.polygons import rectangle
from avitrack_ros.records.coverage import Coverage
from avitrack_ros.records.outlook import Outlook
from avitrack_ros.records.scene import Scene
from avitrack_ros.records.stamps import nanoseconds, seconds
from avitrack_ros.ros import qos
from avitrack_ros.ros.conversion.fields import header, time_message
from avitrack_ros.ros.conversion.guidance import poses_from, track_transforms
from avitrack_ros.ros.feeds import FeedOutlet
from avitrack_ros.ros.nodes.base import GraphNode
from avitrack_ros.ros.nodes.replay_guard import mode_of
from avitrack_ros.site.earth import to_map
from avitrack_ros.site.outside import MOST_SIGHT_M

_REPLAYED = "the data is replayed, so no vehicle is guided unless guidance.replayed is set"


@dataclass(frozen=True, eq=False)
class _Latest:
    scene: Scene
    outlook: Outlook
    good_until_s: float
    """On the steady clock."""


class Guiding:
    def __init__(self, node: GraphNode) -> None:
        self._node, site = node, node.site
        names, sim_time = ("", *site.file.vehicles), node.get_parameter("use_sim_time").value
        guides = site.file.guidance.replayed or not (sim_time or mode_of(site, sim_time) == msg.TrackArray.REPLAYED)
        if not guides:
            node.get_logger().info(_REPLAYED)
        self._feeds = {name: FeedOutlet(node, name) for name in names if guides}
        self._tf = node.create_publisher(TFMessage, "/tf", qos.TF) if guides and site.file.guidance.frames else None
        ground = GroundGrid.over(site)
        self._grid = Coverage(ground.origin, ground.cell_m, np.zeros(ground.shape, np.int8))
        self._latest: _Latest | None = None
        for name in names:
            node.create_service(srv.CheckPath, f"{name}/check_path".lstrip("/"), partial(self._answer, name))

    def send(self, scene: Scene, outlook: Outlook, good_until_s: float) -> None:
        if not self._guides():
            self.lapse(scene.tracks.stamp)
            return
        self._latest = _Latest(scene, outlook, good_until_s)
        for feed in self._feeds.values():
            feed.send(scene, outlook)
        if self._tf:
            frames = track_transforms(scene.tracks, outlook.aircraft, self._node.world_frame, self._node.frame_prefix)
            if frames:
                self._tf.publish(TFMessage(transforms=frames))

    def forget(self) -> None:
        """No more paths are judged by what was last sent."""
        self._latest = None

    def lapse(self, stamp: int) -> None:
        """Makes all ground unknown."""
        self.forget()
        for feed in self._feeds.values():
            feed.lapse(self._grid, stamp)

    def _guides(self) -> bool:
        """A live graph stops once a bag has been played on its cameras."""
        played = self._node.replay_guard.mode == msg.TrackArray.REPLAYED
        return bool(self._feeds) and (self._node.site.file.guidance.replayed or not played)

    def _answer(self, vehicle: str, request: Any, response: Any) -> Any:
        latest, now, frame = self._latest, self._node.now(), request.path.header.frame_id
        left_s = latest.good_until_s - time.monotonic() if latest else 0.0
        response.header = header(now, frame)
        try:
            path = self._path_of(vehicle, request)
            if not self._guides():
                verdict = Verdict(Clearance.UNKNOWN, _REPLAYED)
            elif latest is None or left_s <= 0:
                verdict = Verdict(Clearance.UNKNOWN, "there is no recent data from a healthy camera")
            else:
                verdict = self._judge(vehicle, path, request, latest, now)
                response.header = header(latest.scene.tracks.stamp, frame)
                response.expiry = time_message(now + nanoseconds(left_s))
        except ValueError as error:
            verdict = Verdict(Clearance.UNKNOWN, f"the request is wrong: {error}")
        response.state, response.reason = int(verdict.state), verdict.reason
        response.clear_distance, response.track = verdict.clear_m, int(verdict.track)
        if verdict.position is not None:
            datum, place = self._node.site.file.datum, np.array(verdict.position)
            if datum and frame.lstrip("/") != self._node.world_frame:
                (place,) = to_map(datum, place)
            response.position.x, response.position.y = place.tolist()
        return response

    def _path_of(self, vehicle: str, request: Any) -> PlannedPath:
        """Raises `ValueError`."""
        site = self._node.site.file
        if not 0 <= request.sight <= MOST_SIGHT_M:
            raise ValueError(f"sight must be from 0 to {MOST_SIGHT_M:g} m")
        poses = poses_from([one.pose for one in request.path.poses], request.path.header.frame_id, site)
        footprint = np.array([(corner.x, corner.y) for corner in request.footprint.points]).reshape(-1, 2)
        if vehicle and not len(footprint):
            footprint = rectangle((0, 0), 0, site.vehicles[vehicle].length, site.vehicles[vehicle].width)
        times_s = np.array(request.times) if len(request.times) else None
        return PlannedPath(poses, footprint, times_s, request.duration or HORIZON_S, request.margin)

    def _judge(self, vehicle: str, path: PlannedPath, request: Any, latest: _Latest, now: int) -> Verdict:
        outlet, stamp = self._feeds[vehicle], latest.scene.tracks.stamp
        own = outlet.own_outline(stamp)
        if own is None and request.from_here:
            own = path.outline_at_start()
        age_s = 0.0 if self._node.settings.lossless else max(seconds(now - stamp), 0.0)
        feed = outlet.guide.feed(latest.scene, own, request.sight or outlet.sight_m)
        return check_path(path, feed, latest.outlook, stamp, outlet.guide.clearance_m, age_s)
