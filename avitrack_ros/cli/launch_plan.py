"""From the launch files' arguments to what they start. It imports nothing of `launch`."""

from collections.abc import Mapping
from pathlib import Path

from avitrack_ros.cli.options import warn
from avitrack_ros.ros.bags.reading import Bag
from avitrack_ros.ros.bags.recording import Recording
from avitrack_ros.ros.bags.timeline import span_of
from avitrack_ros.ros.plan import Options
from avitrack_ros.ros.planned import PlannedProcess
from avitrack_ros.ros.play_plan import PlayOptions, play_plan
from avitrack_ros.ros.runtime.launch_arguments import LaunchArguments
from avitrack_ros.ros.runtime.parameter_file import check_parameter_file
from avitrack_ros.ros.runtime.preparation import prepare_run
from avitrack_ros.ros.runtime.rviz_configuration import RvizView
from avitrack_ros.site.loading import load_site
from avitrack_ros.site.site import Site

_ANY_SIZE = (16, 16)  # a pose does not depend on it
_WEB = {"true": "", "false": None, "": None}


def plan_apron(texts: Mapping[str, str]) -> tuple[tuple[PlannedProcess, ...], RvizView]:
    """For apron.launch.py."""
    given = LaunchArguments(texts)
    options = Options(
        overrides=given.items("overrides"),
        namespace=given.text("namespace"),
        host=given.text("host"),
        composed=given.flag("composed"),
        processes=given.count("processes"),
        use_sim_time=given.flag("use_sim_time"),
        out=given.path("out"),
        out_split_s=given.number("out_split") if texts.get("out_split") else None,
        out_limit_gb=given.number("out_limit") if texts.get("out_limit") else 0.0,
        state=given.path("state"),
        record=given.path("record"),
        record_images=given.flag("record_images"),
        record_split_s=given.number("record_split"),
        record_limit_gb=given.number("record_limit"),
        web=_WEB.get(given.text("web").lower(), given.text("web")),
        ros=given.ros_options(),
    )
    if (path := given.path("site")) is None:
        from avitrack_ros.simulation.cache import cached_stand

        path = cached_stand()
    site = load_site(path, options.overrides)
    return prepare_run(site, options, warn), _view_of(site, with_camera=True)


def plan_replay(texts: Mapping[str, str]) -> tuple[tuple[PlannedProcess, ...], RvizView]:
    """For replay.launch.py."""
    given = LaunchArguments(texts)
    from_s, to_s = (given.number(name) if given.text(name) else None for name in ("from", "to"))
    rate, loop, fuse = given.number("rate"), given.flag("loop"), given.flag("fuse")
    options = PlayOptions(rate, loop, from_s, to_s, fuse, given.items("overrides"), given.ros_options())
    bag = Bag(given.path("bag") or Path())
    warn(bag.doubts())
    plan, frame = play_plan(bag, options)
    if not (recording := Recording.at(bag.path)):
        return plan, RvizView(frame)
    site = load_site(recording.site_at(span_of(bag, from_s, to_s)[1]), options.overrides)
    if options.ros.params_file:
        warn(check_parameter_file(options.ros.params_file, site, plan[0]))
    return plan, _view_of(site, with_camera=False)


def _view_of(site: Site, with_camera: bool) -> RvizView:
    """Of the area and the cameras, with the picture of the first camera that has both pictures and a calibration."""
    points = list(site.file.area or ())
    points += [model.centre[:2].tolist() for camera in site.cameras.values() if (model := camera.model(_ANY_SIZE))]
    shown = (
        name
        for name, camera in site.cameras.items()
        if with_camera and camera.entry.source and (camera.calibration or camera.lens or camera.entry.camera_info)
    )
    return RvizView(site.file.frame_id, next(shown, ""), tuple((x, y) for x, y in points))
