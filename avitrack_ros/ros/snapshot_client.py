"""Asks the cameras' trackers for their pictures."""

import threading

from avitrack_ros import srv
from avitrack_ros.pipeline.snapshots import Snapshot
from avitrack_ros.ros.conversion.fields import stamp_of, time_message
from avitrack_ros.ros.nodes.base import GraphNode

_WITHIN_S = 1.0


class SnapshotClient:
    def __init__(self, node: GraphNode) -> None:
        self._stop = node.host.stop
        self._clients = {name: node.create_client(srv.Snapshot, f"{name}/snapshot") for name in node.site.cameras}

    def ask(self, camera: str, stamp: int | None = None) -> Snapshot | None:
        """It waits, so it is not for the executor's thread. Without a stamp it gives the newest frame."""
        client, answered = self._clients.get(camera), threading.Event()
        if client is None or self._stop.is_set() or not client.service_is_ready():
            return None
        answer = client.call_async(srv.Snapshot.Request(stamp=time_message(0 if stamp is None else stamp or 1)))
        answer.add_done_callback(lambda _: answered.set())
        answered.wait(_WITHIN_S)
        if not answer.done():
            client.remove_pending_request(answer)
            return None
        image = answer.result().image
        return Snapshot(stamp_of(image.header.stamp), bytes(image.data)) if answer.result().success else None
