"""The launch plan that plays a bag. It imports nothing of ROS."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from avitrack_ros.errors import InputError
from avitrack_ros.ros.bags.reading import Bag
from avitrack_ros.ros.bags.recording import Recording
from avitrack_ros.ros.bags.timeline import span_of
from avitrack_ros.ros.plan import DEFAULT_NAMESPACE, PlannedNode, PlannedProcess, Value
from avitrack_ros.ros.runtime.ros_options import RosOptions
from avitrack_ros.site.loading import load_site


@dataclass(frozen=True)
class PlayOptions:
    rate: float = 1.0
    loop: bool = False
    from_s: float | None = None
    to_s: float | None = None
    fuse: bool = False
    """Fusion runs on the recorded observations, and the recorded tracks are not played."""
    overrides: Sequence[str] = ()
    ros: RosOptions = field(default_factory=RosOptions)


def play_plan(bag: Bag, options: PlayOptions) -> tuple[tuple[PlannedProcess, ...], str]:
    """Also the world's frame. A recording of ours gets the visualiser too."""
    if not bag.counts.total():
        raise InputError(bag.path, "", "holds 0 messages, so there is nothing to play")
    span = span_of(bag, options.from_s, options.to_s)
    parameters: dict[str, Value] = {"bag": str(bag.path.absolute()), "rate": options.rate, "loop": options.loop}
    times = {"play_from": options.from_s, "play_to": options.to_s}
    parameters |= {name: float(time_s) for name, time_s in times.items() if time_s is not None}
    kinds, namespace, frame = ["player"], DEFAULT_NAMESPACE, "map"
    if options.overrides and not options.fuse:
        raise InputError("", "--set", "changes nothing unless fusion runs again; add --fuse")
    if recording := Recording.at(bag.path):
        site, namespace = load_site(recording.site_at(span[1]), options.overrides), recording.manifest.namespace
        parameters |= {"site": str(site.path.absolute()), "use_sim_time": True}
        kinds, frame = ["visualiser", *["fusion", "activity"] * options.fuse, *kinds], site.file.frame_id
        if options.fuse:
            parameters["left_out"] = [recording.topic(name) for name in ("tracks", "corrections", "status", "events")]
        if options.overrides:
            parameters["overrides"] = list(options.overrides)
    elif options.fuse:
        raise InputError(bag.path, "", "is not a recording of ours, so it has no observations to fuse")
    nodes, own = tuple(map(PlannedNode, kinds)), options.ros.arguments()
    return (PlannedProcess(nodes, namespace, parameters, respawn=False, ros_arguments=own),), frame
