"""The parameters that describe a run, and which node has which. It imports nothing of ROS."""

from avitrack_ros.plugins.settings import Settings, setting
from avitrack_ros.ros.planned import RECORD_SPLIT_S

_CAPTURES = ("capture", "topic_capture", "stream_capture")
_OWNERS = {
    "frame_prefix": (*_CAPTURES, "tracker", "activity"),
    "run": ("history", "writer", "conductor"),
    "duration": ("conductor",),
    "out": ("history", "writer", "conductor", "web", "activity", "mqtt"),
    "out_split": ("writer",),
    "out_limit": ("writer", "history"),
    "video": ("writer",),
    "state": ("history", "writer", "tracker", "fusion", "activity", "operator", "conductor", "web"),
    "record": ("recorder", "stream_capture", "conductor", "web"),
    "record_images": ("recorder",),
    "record_split": ("recorder", "stream_capture"),
    "record_limit": ("recorder", "stream_capture"),
    "web": ("web",),
    "history": ("history", "activity", "mqtt", "web", "conductor"),
}
"""The kinds of node that read each parameter. Every node reads those that are not listed."""
KINDS_OF_ROLES = {
    "source": _CAPTURES,
    **dict.fromkeys(("motion", "tracker", "box_tracker", "detector"), ("tracker",)),
    **dict.fromkeys(("classifier", "localiser", "fitter", "search"), ("classifier",)),
    **dict.fromkeys(("association", "fusion"), ("fusion",)),
    "paths": ("activity",),
}
"""The kinds of node that have the settings of each role's plugin."""
_BUILT_IN = {"visualiser", "mqtt"}.union(*_OWNERS.values(), *KINDS_OF_ROLES.values())


class GraphSettings(Settings):
    site: str = setting("", "The site file")
    overrides: tuple[str, ...] = setting((), "Keys of the site file to override, each as KEY=VALUE")
    frame_prefix: str = setting("", "Put before the names of the cameras' frames on tf; by default the site's")
    host: str = setting("", "This machine's name in the site; empty if every node runs here")
    run: str = setting("", "Is the same in a process that is started again, and different in a new run")
    lossless: bool = setting(False, "Play files as fast as they are consumed, and drop nothing")
    duration: float = setting(0.0, "How long to run; 0 is until the sources end", "s", 0)
    out: str = setting("", "The writer's output folder; empty if no writer runs")
    state: str = setting("", "The folder of saved state; empty to save none. A lossless run never touches it")
    record: str = setting("", "The folder of the bag that is recorded; empty if none is")
    record_images: bool = setting(False, "Record every camera's pictures as JPEG too")
    record_split: float = setting(RECORD_SPLIT_S, "After how long the recording's next file begins", "s", 1)
    record_limit: float = setting(0.0, "Beyond this the recording's oldest files are removed; 0 is no limit", "GB", 0)
    video: bool = setting(False, "Reserve the video's name in the output folder")
    web: str = setting("", "Where the web node listens: PORT, HOST or HOST:PORT; by default on loopback")
    exit_at_end: bool = setting(False, "End the process when every source has ended")
    out_split: float = setting(0.0, "After how long the output files go to the archive; 0 is never", "s", 0)
    out_limit: float = setting(0.0, "Beyond this the output folder's oldest files are removed; 0 is no limit", "GB", 0)
    history: str = setting("", "The file of the stand's own database; empty if no history node runs")


def parameters_of(kind: str) -> list[str]:
    """The names of the `GraphSettings` that a kind of node reads. Someone else's kind may read any."""
    return [name for name in GraphSettings.model_fields if kind in _OWNERS.get(name, (kind,)) or kind not in _BUILT_IN]
