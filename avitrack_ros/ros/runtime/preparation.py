"""What `avitrack run` and the launch file do before any node starts: check the input, plan, begin the files."""

from collections.abc import Callable, Iterable

from avitrack_ros.compiled import on_first_compilation
from avitrack_ros.errors import suggestion
from avitrack_ros.output.run_writer import RunWriter
from avitrack_ros.output.summary import Summary
from avitrack_ros.pipeline.capture import open_source
from avitrack_ros.ros.plan import Options, PlannedProcess, launch_plan
from avitrack_ros.ros.runtime.parameter_file import check_parameter_file
from avitrack_ros.site.doubts import doubts, plugin_doubts
from avitrack_ros.site.site import Site
from avitrack_ros.site.sources import cameras_on


def prepare_run(site: Site, options: Options, warn: Callable[[Iterable[str]], None]) -> tuple[PlannedProcess, ...]:
    """Raises `InputError` before it touches any file."""
    plan = launch_plan(site, options)
    if len(site.hosts) > 1 and not options.host:
        warn([f"no host is given, so the nodes of {', '.join(site.hosts)} all run here"])
    warn(plugin_doubts(site))
    if options.ros.params_file:
        warn(check_parameter_file(options.ros.params_file, site, plan[0]))
    names = {node.name for process in plan for node in process.nodes}
    named = {rule.partition(":")[0] for rule in options.ros.remappings if rule.count(":") > 1}
    warn(f"remappings: no node '{name}' runs here; {suggestion(name, names)}" for name in sorted(named - names))
    for camera in cameras_on(site, options.host):
        if not camera.is_live:
            warn(doubts(site, camera, open_source(site, camera).size))

    out, record = (options.out, options.record) if options.host in ("", site.file.host) else (None, None)
    if record:
        from avitrack_ros.ros.bags.recording import Recording

        Recording.check(record)
    if out:
        RunWriter(site, out, options.video).close(Summary())
    if record:
        Recording.begin(record, site, plan[0].namespace)
    if not options.composed:
        from avitrack_ros.pipeline.warm_up import warm_up

        with on_first_compilation(print):
            warm_up(site)  # into the cache, or dozens of processes would compile the same kernels at once
    return plan
