"""The launch plan: which nodes run, in which processes, with which parameters. It imports nothing of ROS."""

import math
import re
import tempfile
import uuid
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from avitrack_ros.addresses import without_passwords
from avitrack_ros.cores import usable_cores
from avitrack_ros.errors import InputError
from avitrack_ros.output.file_names import HISTORY
from avitrack_ros.output.tenure import is_service
from avitrack_ros.ros.planned import DEFAULT_NAMESPACE as DEFAULT_NAMESPACE
from avitrack_ros.ros.planned import EXECUTABLE as EXECUTABLE
from avitrack_ros.ros.planned import OUT_SPLIT_S, RECORD_SPLIT_S
from avitrack_ros.ros.planned import PlannedNode as PlannedNode
from avitrack_ros.ros.planned import PlannedProcess as PlannedProcess
from avitrack_ros.ros.planned import Value as Value
from avitrack_ros.ros.runtime.ros_options import RosOptions
from avitrack_ros.site.site import Site
from avitrack_ros.site.sources import cameras_on
from avitrack_ros.views.web.address import Address

SECRET = "AVITRACK_OVERRIDE_"
CAMERA_KINDS = ("capture", "topic_capture", "stream_capture", "tracker", "classifier")
_FEW_CAMERAS = 2
"""So many share one process with fusion, which saves messages and memory."""
_CENTRAL_LOAD = 0.33
"""What fusion and all after it cost for each of the site's cameras, as a share of a camera's own nodes."""


@dataclass(frozen=True)
class Options:
    overrides: Sequence[str] = ()
    namespace: str = DEFAULT_NAMESPACE
    composed: bool = True
    processes: int = 0
    """Over which composed nodes are spread; 0 to choose."""
    lossless: bool = False
    use_sim_time: bool = False
    duration_s: float | None = None
    out: Path | None = None
    video: bool = False
    exit_at_end: bool = False
    state: Path | None = None
    record: Path | None = None
    record_images: bool = False
    record_split_s: float = RECORD_SPLIT_S
    record_limit_gb: float = 0.0
    web: str | None = None
    """The pages' address; empty for the usual one, and None for no pages."""
    host: str = ""
    """This machine's name in the site; empty to run every host's nodes here."""
    run: str = field(default_factory=lambda: uuid.uuid4().hex)
    """Tells a process that is started again from the first of a new run."""
    ros: RosOptions = field(default_factory=RosOptions)
    out_split_s: float | None = None
    """0 for never; None for an hour in a run that goes on in its folder, and never in another."""
    out_limit_gb: float = 0.0


def site_nodes(site: Site, writing: bool, recording: bool = False, with_history: bool = False) -> list[PlannedNode]:
    per_camera = [
        PlannedNode(kind, name)
        for name, camera in site.cameras.items()
        for kind in (f"{'topic_' if camera.topic else 'stream_' * camera.is_stream}capture", "tracker", "classifier")
    ]
    shared = [
        "fusion",
        "activity",
        "visualiser",
        "operator",
        *["mqtt"] * bool(site.file.mqtt),
        *["writer"] * writing,
        *["history"] * with_history,  # after the writer, which makes the folder
        *["recorder"] * recording,
        "conductor",
    ]
    return per_camera + [PlannedNode(kind) for kind in shared]


def launch_plan(site: Site, options: Options) -> tuple[PlannedProcess, ...]:
    namespace = "/" + options.namespace.strip("/")
    if not re.fullmatch(r"/|(/[A-Za-z_]\w*)+", namespace, re.ASCII):
        raise InputError("namespace", options.namespace, "should be names of letters, digits and _, joined by /")
    for camera in cameras_on(site, options.host):
        if options.lossless and camera.is_live:
            cause = "a topic or a stream cannot be made to wait, so it cannot be played in lossless mode"
            raise site.document.error(("cameras", camera.name, "source"), cause)

    parameters: dict[str, Value] = {
        "site": str(site.path.absolute()),
        "lossless": options.lossless,
        "use_sim_time": options.use_sim_time,
        "exit_at_end": options.exit_at_end,
        "run": f"run-{options.run}",
    }
    if options.host:
        parameters["host"] = options.host
        options = options if options.host == site.file.host else replace(options, out=None, record=None, web=None)
    overrides, secrets = _without_secrets(options.overrides)
    if overrides:
        parameters["overrides"] = overrides
    if options.record:
        if not (options.record_split_s >= 1 and options.record_limit_gb >= 0):
            raise InputError("", "record", "files last a second at least, and the limit cannot be negative")
        parameters |= {"record": str(options.record.absolute()), "record_images": options.record_images}
        parameters |= {"record_split": float(options.record_split_s), "record_limit": float(options.record_limit_gb)}
    if options.duration_s:
        parameters["duration"] = float(options.duration_s)
    if options.state and not options.lossless:
        parameters["state"] = str(options.state.expanduser().absolute())
    if options.out:
        parameters |= {"out": str(options.out.absolute()), "video": options.video}
        usual_s = OUT_SPLIT_S * is_service(site, options.state is not None, options.lossless)
        split_s = usual_s if options.out_split_s is None else options.out_split_s
        if not ((split_s == 0 or 1 <= split_s < math.inf) and 0 <= options.out_limit_gb < math.inf):
            raise InputError("", "out", "pieces last a second at least, and the limit cannot be negative")
        parameters |= {"out_split": float(split_s), "out_limit": float(options.out_limit_gb)}

    kept_in = parameters.get("out") or parameters.get("state")
    if kept_in or site.outputs or site.file.history.model_fields_set or options.web is not None:
        parameters["history"] = str(Path(str(kept_in or passing_folder(str(parameters["run"])))) / HISTORY)

    nodes = site_nodes(site, options.out is not None, options.record is not None, "history" in parameters)
    if options.web is not None:
        parameters["web"] = str(Address.parse(options.web))
        nodes.insert(-1, PlannedNode("web"))
    nodes = [node for node in nodes if options.host in ("", site.host_of(node.camera))]
    groups = _composed(nodes, site, options) if options.composed else [(node,) for node in nodes]
    crowded = options.composed and len(groups) >= max(usable_cores(), 2)
    own = options.ros.arguments()
    return tuple(
        PlannedProcess(group, namespace, parameters, _may_respawn(group, site, options), secrets, crowded, own)
        for group in groups
    )


def passing_folder(run: str) -> Path:
    """For the history of a run that has neither an output folder nor saved state. It is removed at the run's end."""
    return Path(tempfile.gettempdir()) / f"avitrack-{run}"


def _composed(nodes: Sequence[PlannedNode], site: Site, options: Options) -> list[tuple[PlannedNode, ...]]:
    """One process can keep only one core busy, as much of the work holds the interpreter's lock.

    So each core gets a process, until each camera has its own. A camera's nodes stay together, and the first
    process holds the central ones.
    """
    if options.processes < 0:
        raise InputError("", "processes", "cannot be negative")
    cameras = [name for name in site.cameras if any(node.camera == name for node in nodes)]
    filmed = [name for name in cameras if not site.cameras[name].entry.detections]
    wanted = 1 if options.lossless or len(filmed) <= _FEW_CAMERAS else min(len(filmed) + 1, usable_cores())
    loads = [0.0] * max(options.processes or wanted, 1)
    loads[0] = _CENTRAL_LOAD * len(site.cameras) * any(not node.camera for node in nodes)
    places = {}
    for name in filmed:
        places[name] = place = min(reversed(range(len(loads))), key=loads.__getitem__)
        loads[place] += 1
    groups = (tuple(node for node in nodes if places.get(node.camera, 0) == place) for place in range(len(loads)))
    return list(filter(None, groups))


def _may_respawn(group: Sequence[PlannedNode], site: Site, options: Options) -> bool:
    """Not if that would lose frames of a lossless run, or write the files' first seconds after their later ones."""
    forgets_the_start = PlannedNode("conductor") in group and not is_service(site, bool(options.state), False)
    return not options.lossless and not (forgets_the_start and PlannedNode("writer") in group)


def _without_secrets(overrides: Sequence[str]) -> tuple[list[str], dict[str, str]]:
    """An override that holds a password travels in a variable."""
    secrets = {f"{SECRET}{n}": text for n, text in enumerate(overrides) if without_passwords(text) != text}
    return [f"{SECRET}{n}" if f"{SECRET}{n}" in secrets else text for n, text in enumerate(overrides)], secrets
