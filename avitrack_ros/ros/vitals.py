"""Hears the small topics on which the graph says how it is doing."""

import time
from collections.abc import Callable

from avitrack_ros import msg
from avitrack_ros.records.view import CameraState
from avitrack_ros.ros import qos
from avitrack_ros.ros.conversion.fields import stamp_of
from avitrack_ros.ros.nodes.base import GraphNode
from avitrack_ros.ros.plan import site_nodes
from avitrack_ros.views.web.monitoring.vitals import Destination, Heartbeat, NodeCounts, Vitals

_REPORTS_PER_NODE = 2
"""That may wait. Each one holds the node's totals, so a lost one loses nothing."""


def subscribe_to_vitals(node: GraphNode, vitals: Vitals, on_status: Callable[[msg.Status], None]) -> None:
    """`on_status` shares the subscription to fusion's heartbeat."""
    planned = {one.name: one for one in site_nodes(node.site, writing=True, recording=True, with_history=True)}

    def hear_status(status: msg.Status) -> None:
        vitals.hear_heartbeat(_heartbeat_from(status), time.monotonic())
        on_status(status)

    def hear_rules(status: msg.ActivityStatus) -> None:
        vitals.hear_rules(stamp_of(status.header.stamp), time.monotonic())

    def hear_history(status: msg.HistoryStatus) -> None:
        said = zip(status.destinations, status.waiting, status.troubles, strict=False)
        destinations = {name: Destination(waiting, trouble) for name, waiting, trouble in said}
        vitals.hear_history(status.trouble, destinations, time.monotonic())

    def hear_report(report: msg.NodeReport) -> None:
        if one := planned.get(report.node):
            counts = report.handled, report.dropped, report.damaged, report.failures
            process = None if node.is_remote(one.camera) else report.process
            heard = NodeCounts(one.kind, one.camera, *counts, report.latency_p99, process)
            vitals.hear_node(report.node, heard, time.monotonic())

    node.create_subscription(msg.Status, "status", hear_status, qos.VIEWS)
    node.create_subscription(msg.ActivityStatus, "activity_status", hear_rules, qos.LATCHED)
    node.create_subscription(msg.HistoryStatus, "history_status", hear_history, qos.LATCHED)
    node.create_subscription(
        msg.NodeReport, "reports", hear_report, qos.stream(_REPORTS_PER_NODE * len(planned), False)
    )


def _heartbeat_from(status: msg.Status) -> Heartbeat:
    has_tracks = status.age != float("inf")
    return Heartbeat(
        cameras={camera.name: CameraState(camera.state) for camera in status.cameras},
        lags_s={camera.name: camera.lag for camera in status.cameras},
        newest=stamp_of(status.newest) if has_tracks else None,
        age_s=status.age,
        is_fresh=has_tracks and stamp_of(status.header.stamp) <= stamp_of(status.expiry),
    )
