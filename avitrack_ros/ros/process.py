"""Runs nodes of the graph in one process, as rclpy has no component container.

avitrack_nodes capture:north tracker:north fusion --ros-args -r __ns:=/avitrack -p site:=site.yaml
"""

import argparse
import faulthandler
import gc
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pkgutil import resolve_name
from typing import TYPE_CHECKING

import rclpy
from rclpy.signals import SignalHandlerOptions
from rclpy.utilities import remove_ros_args

from avitrack_ros.errors import InputError
from avitrack_ros.ros.environment import node_environment
from avitrack_ros.ros.first_start import is_first_start
from avitrack_ros.ros.host import Host
from avitrack_ros.ros.plan import CAMERA_KINDS, EXECUTABLE, PlannedNode
from avitrack_ros.ros.runtime.ending import SHOW_STACKS, WRITING_KINDS, ensure_exit
from avitrack_ros.ros.runtime.respawning import BAD_INPUT

if TYPE_CHECKING:
    from avitrack_ros.ros.nodes.base import GraphNode
    from avitrack_ros.ros.nodes.player import PlayerNode

try:  # a fifth of the CPU of the other executors, but missing from early releases of Jazzy
    from rclpy.experimental import EventsExecutor as Executor
except ImportError:
    from rclpy.executors import SingleThreadedExecutor as Executor

_SPIN_S = 0.1
_CONSTRUCTOR_GRACE_S = 1.0
"""For a node that is being made when the process is asked to end."""
KINDS = {
    "capture": "file_capture:FileCaptureNode",
    "topic_capture": "topic_capture:TopicCaptureNode",
    "stream_capture": "stream_capture:StreamCaptureNode",
    "tracker": "tracker:TrackerNode",
    "classifier": "classifier:ClassifierNode",
    "fusion": "fusion:FusionNode",
    "activity": "activity:ActivityNode",
    "visualiser": "visualiser:VisualiserNode",
    "operator": "operator:OperatorNode",
    "mqtt": "mqtt:MqttNode",
    "history": "history:HistoryNode",
    "web": "web:WebNode",
    "writer": "writer:WriterNode",
    "recorder": "recorder:RecorderNode",
    "player": "player:PlayerNode",
    "conductor": "conductor:ConductorNode",
}
"""Each one's module in `nodes`, which is imported only if it is wanted, and its class."""


def main() -> int:
    parser = argparse.ArgumentParser(
        prog=EXECUTABLE, description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("nodes", nargs="+", type=_planned_node, metavar="KIND[:CAMERA]")
    parser.add_argument("--supervised", action="store_true", help="end when standard input closes")
    parser.add_argument("--one-core", action="store_true", help="work on one thing at a time, as no core is spare")
    parser.add_argument("--restarted", action="store_true", help="the run has begun, so starts_empty no longer holds")
    try:
        arguments = parser.parse_args(remove_ros_args(sys.argv)[1:])
    except RuntimeError as error:
        parser.error(str(error))

    host = Host([node.name for node in arguments.nodes], arguments.one_core)
    host.restarted = not is_first_start(os.environ) or arguments.restarted
    for number in (signal.SIGINT, signal.SIGTERM):
        # From another thread, since the one that is interrupted may hold the event's lock.
        signal.signal(number, lambda *_: threading.Thread(target=host.stop.set).start())
    if arguments.supervised:
        threading.Thread(target=_stop_at_end_of_input, args=(host,), daemon=True).start()
    faulthandler.register(SHOW_STACKS, all_threads=True)
    nodes = _Nodes(host)
    threading.Thread(target=nodes.exit_if_stopped_while_starting, daemon=True).start()
    os.environ.update(node_environment(os.environ))
    try:
        _initialise()
        return nodes.serve(arguments.nodes, closed=ensure_exit)
    except InputError as error:
        print(f"avitrack: {error}", file=sys.stderr)
        return BAD_INPUT
    finally:
        rclpy.try_shutdown()


def _initialise() -> None:
    try:
        rclpy.init(args=sys.argv, signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:  # all of rcl's errors, such as for a file of parameters that it cannot read
        raise InputError("", "--ros-args", str(error)) from error


def node_class(kind: str) -> "type[GraphNode | PlayerNode]":
    found: type[GraphNode | PlayerNode] = resolve_name(f"avitrack_ros.ros.nodes.{KINDS[kind]}")
    return found


def serve(planned: Sequence[PlannedNode], host: Host) -> int:
    """Run the nodes until `host.stop` is set. Returns 1 if a node could not go on."""
    return _Nodes(host).serve(planned, closed=lambda _: None)


class _Nodes:
    """Those of one process."""

    def __init__(self, host: Host) -> None:
        self._host = host
        self._made: list[GraphNode | PlayerNode] = []
        self._making = ""
        """The kind whose constructor is running."""
        self._closing = threading.Lock()

    def serve(self, planned: Sequence[PlannedNode], closed: Callable[[int], None]) -> int:
        """Calls `closed` with the exit code once all files are closed, before anything of ROS is taken down."""
        executor, code = Executor(context=self._host.node_options.get("context")), 1
        try:
            for one in planned:
                if not self._host.stop.is_set():
                    self._making = one.kind
                    self._made.append(node_class(one.kind)(one, self._host))
                    executor.add_node(self._made[-1])
            self._making = ""
            # Otherwise each full collection, and the exit, spend most of a second on what the libraries have loaded.
            gc.freeze()
            gc.enable()
            # Not spin(): without a time limit, the wheels' EventsExecutor burns a core and calls nothing.
            while not self._host.stop.is_set():
                executor.spin_until_future_complete(rclpy.Future(), timeout_sec=_SPIN_S)
            code = 0
        finally:
            self._making = ""
            with self._closing:
                self._close()
            code = int(code or any(node.fatal for node in self._made))
            closed(code)
            executor.shutdown(0.1)
            for node in self._made:
                node.destroy_node()
        return code

    def exit_if_stopped_while_starting(self) -> None:
        """Waits, on a thread of its own. A constructor may compile kernels or fetch a model for minutes."""
        self._host.stop.wait()
        time.sleep(_CONSTRUCTOR_GRACE_S)
        with self._closing:
            if self._making and self._making not in WRITING_KINDS:
                self._close()
                os._exit(0)

    def _close(self) -> None:
        self._host.stop.set()
        for node in self._made:
            node.release()
        self._host.pool.close()
        with ExitStack() as closing:  # the last first: the writer comes late in the plan, and its files matter most
            for node in self._made:
                closing.callback(node.close)


def _planned_node(text: str) -> PlannedNode:
    kind, _, camera = text.partition(":")
    if kind not in KINDS or bool(camera) != (kind in CAMERA_KINDS):
        offered = ", ".join(f"{one}:CAMERA" if one in CAMERA_KINDS else one for one in KINDS)
        raise argparse.ArgumentTypeError(f"'{text}' is none of {offered}")
    return PlannedNode(kind, camera)


def _stop_at_end_of_input(host: Host) -> None:
    while os.read(sys.stdin.fileno(), 1024):
        pass
    host.stop.set()


if __name__ == "__main__":
    sys.exit(main())
