"""Checks the input of `avitrack run`, begins its files, and makes its plan.

As a program it takes that command's pickled arguments on standard input, and answers with the plan or the error.
"""

import argparse
import os
import pickle
import sys

from avitrack_ros.cli import options
from avitrack_ros.compiled import on_first_compilation
from avitrack_ros.errors import InputError
from avitrack_ros.output.run_writer import RunWriter
from avitrack_ros.output.summary import Summary
from avitrack_ros.pipeline.capture import open_source
from avitrack_ros.ros.plan import Options, PlannedProcess, launch_plan
from avitrack_ros.site.doubts import doubts, plugin_doubts
from avitrack_ros.site.loading import load_site
from avitrack_ros.site.sources import cameras_on


def plan_run(arguments: argparse.Namespace) -> tuple[str, tuple[PlannedProcess, ...]]:
    """The site's name, and the processes to start."""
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

        with on_first_compilation(print):
            warm_up(site)  # into the cache, or dozens of processes would compile the same kernels at once
    return site.name, plan


def main() -> None:
    with os.fdopen(os.dup(sys.stdout.fileno()), "wb") as answer:
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # a plugin may print
        try:
            pickle.dump(plan_run(pickle.load(sys.stdin.buffer)), answer)
        except (InputError, OSError) as error:
            pickle.dump(error, answer)
    sys.stdout.flush()
    os._exit(0)  # the run waits for this, and taking the libraries down takes a while


if __name__ == "__main__":
    main()
