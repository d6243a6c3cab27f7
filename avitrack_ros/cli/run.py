"""Run a site as a live ROS 2 graph; files play at their own rate."""

import argparse
import json
import os
from pathlib import Path

from avitrack_ros.cli import options
from avitrack_ros.cli.graph import add_network, graph_environment
from avitrack_ros.errors import InputError
from avitrack_ros.ros.supervisor import Process, carry_out, head_start


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_site(parser)
    add = parser.add_argument
    add("--duration", type=options.positive, metavar="S", help="stop after this many seconds")
    add("--out", type=Path, metavar="DIR", help="write an output folder")
    add("--state", type=Path, metavar="DIR", help="save backgrounds, parked objects and ids here, and resume from them")
    add("--record", type=Path, metavar="BAG", help="record a rosbag2 bag in this new folder")
    add("--record-images", action="store_true", help="record every camera's pictures as JPEG too")
    add("--record-split", type=options.positive, metavar="S", help="begin the next file after this long (default: 300)")
    add("--record-limit", type=options.positive, metavar="GB", help="beyond this, remove the recording's oldest files")
    add("--video", action="store_true", help="afterwards, draw the tracks over the cameras in DIR/tracks.mp4")
    add("--web", action="store_true", help="serve the live page and the set-up page")
    add("--web-address", metavar="[HOST:]PORT", help="of those pages (default: 127.0.0.1, from port 8080)")
    add("--lossless", action="store_true", help="play files as fast as they are consumed, and drop nothing")
    add("--composed", action=argparse.BooleanOptionalAction, default=True, help="or a process for each node")
    add("--processes", type=int, default=0, metavar="N", help="spread composed nodes over this many (default: chosen)")
    add("--namespace", default="/avitrack", help="of every node and topic (default: %(default)s)")
    add("--host", default="", metavar="NAME", help="run only the nodes that the site places on this host")
    add_network(parser)
    add("--use-sim-time", action="store_true", help="take the time from /clock")


def run(arguments: argparse.Namespace) -> int:
    with graph_environment(arguments.network) as environment, head_start(environment) as first:
        return _run(arguments, environment, first)


def _run(arguments: argparse.Namespace, environment: dict[str, str], first: Process) -> int:
    from avitrack_ros.output.run_writer import SUMMARY, RunWriter
    from avitrack_ros.output.summary import Summary
    from avitrack_ros.pipeline.capture import open_source
    from avitrack_ros.ros.plan import Options, launch_plan
    from avitrack_ros.site.doubts import doubts, plugin_doubts
    from avitrack_ros.site.loading import load_site
    from avitrack_ros.site.sources import cameras_on

    site = load_site(arguments.site, arguments.overrides)
    cameras, central = cameras_on(site, arguments.host), arguments.host in ("", site.file.host)
    out, record = (arguments.out, arguments.record) if central else (None, None)
    if arguments.host and not (arguments.network or os.environ.get("ROS_DOMAIN_ID")):
        raise InputError("", "--host", "needs --network to meet the other hosts, or ROS_DOMAIN_ID on one machine")
    if len(site.hosts) > 1 and not arguments.host:
        options.warn([f"no --host is given, so the nodes of {', '.join(site.hosts)} all run here"])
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
    chosen = Options(
        overrides=arguments.overrides,
        namespace=arguments.namespace,
        composed=arguments.composed,
        processes=arguments.processes,
        lossless=arguments.lossless,
        use_sim_time=arguments.use_sim_time,
        duration_s=arguments.duration,
        out=out,
        video=arguments.video,
        exit_at_end=True,
        state=arguments.state,
        record=arguments.record,
        record_images=arguments.record_images,
        record_split_s=arguments.record_split or Options.record_split_s,
        record_limit_gb=arguments.record_limit or 0.0,
        web=arguments.web_address or ("" if arguments.web else None),
        host=arguments.host,
    )
    if arguments.state and arguments.lossless:
        options.warn(["--state is not used: a lossless run never touches saved state"])
    options.warn(plugin_doubts(site))
    plan = launch_plan(site, chosen)
    for camera in cameras:
        if not camera.is_live:
            options.warn(doubts(site, camera, open_source(site, camera).size))

    if record:
        from avitrack_ros.ros.bags.recording import Recording

        Recording.check(record)
    if out:
        RunWriter(site, out, arguments.video).close(Summary())
    if record:
        Recording.begin(record, site, plan[0].namespace)
    if not arguments.composed:
        from avitrack_ros.pipeline.warm_up import warm_up

        warm_up(site)  # into the cache, or dozens of processes would compile the same kernels at once
    print(
        f"Running {site.name} under {plan[0].namespace}, with ROS_DOMAIN_ID={environment['ROS_DOMAIN_ID']}", flush=True
    )
    code = carry_out(plan, environment, first)
    if code or not out:
        return code

    summary = json.loads((out / SUMMARY).read_text(encoding="utf-8"))
    print(f"Tracked {summary['frames']} frames and dropped {summary['dropped']}. Results are in {out}")
    if arguments.video:
        from avitrack_ros.views.video import render_video

        print(f"Video: {render_video(site, out)}")
    return 0
