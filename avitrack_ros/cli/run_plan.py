"""From the arguments of `avitrack run` to its plan."""

import argparse
import os

from avitrack_ros.cli import options
from avitrack_ros.errors import InputError
from avitrack_ros.ros.plan import Options, PlannedProcess
from avitrack_ros.ros.runtime.preparation import prepare_run
from avitrack_ros.ros.runtime.ros_options import RosOptions
from avitrack_ros.site.loading import load_site


def plan_run(arguments: argparse.Namespace) -> tuple[str, tuple[PlannedProcess, ...]]:
    """The site's name, and the processes to start."""
    site = load_site(arguments.site, arguments.overrides)
    if arguments.host and not (arguments.network or os.environ.get("ROS_DOMAIN_ID")):
        raise InputError("", "--host", "needs --network to meet the other hosts, or ROS_DOMAIN_ID on one machine")
    if arguments.video and not arguments.out:
        raise InputError("", "--video", "needs --out, the folder to write it in")
    if arguments.video and any(camera.is_live for camera in site.cameras.values()):
        raise InputError(
            "",
            "--video",
            "is drawn from the cameras' files, and this site has a live camera; record, and replay with it",
        )
    if not arguments.record and (arguments.record_images or arguments.record_split or arguments.record_limit):
        raise InputError("", "--record", "is needed for the other --record options")
    if not arguments.out and (arguments.out_split is not None or arguments.out_limit):
        raise InputError("", "--out", "is needed for the other --out options")
    chosen = Options(
        overrides=arguments.overrides,
        namespace=arguments.namespace,
        composed=arguments.composed,
        processes=arguments.processes,
        lossless=arguments.lossless,
        use_sim_time=arguments.use_sim_time,
        duration_s=arguments.duration,
        out=arguments.out,
        out_split_s=arguments.out_split,
        out_limit_gb=arguments.out_limit or 0.0,
        video=arguments.video,
        exit_at_end=True,
        state=arguments.state,
        record=arguments.record,
        record_images=arguments.record_images,
        record_split_s=arguments.record_split or Options.record_split_s,
        record_limit_gb=arguments.record_limit or 0.0,
        web=arguments.web_address or ("" if arguments.web else None),
        host=arguments.host,
        ros=RosOptions(arguments.params_file, arguments.log_level, arguments.remap),
    )
    if arguments.state and arguments.lossless:
        options.warn(["--state is not used: a lossless run never touches saved state"])
    return site.name, prepare_run(site, chosen, options.warn)
