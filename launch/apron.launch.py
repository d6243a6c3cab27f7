"""Track a stand: ros2 launch avitrack_ros apron.launch.py [site:=FILE] [rviz:=true] [web:=true] [record:=BAG]"""

from pathlib import Path

from launch.actions import DeclareLaunchArgument, OpaqueFunction

from avitrack_ros.ros.bags.recording import Recording
from avitrack_ros.ros.launch_actions import Arguments, actions_of
from avitrack_ros.ros.plan import DEFAULT_NAMESPACE, Options, launch_plan
from avitrack_ros.simulation.cache import cached_stand
from avitrack_ros.site.loading import load_site
from launch import LaunchDescription

ARGUMENTS = {
    "site": ("", "The site file; empty for the simulated stand"),
    "state": ("", "The folder of saved state; empty for none"),
    "record": ("", "A new folder for a bag of this run; empty for none"),
    "record_images": ("false", "Record every camera's pictures as JPEG too"),
    "record_split": (str(Options.record_split_s), "Seconds after which the bag's next file begins"),
    "record_limit": ("0", "Gigabytes beyond which the recording's oldest files are removed; 0 for no limit"),
    "rviz": ("false", "Open RViz"),
    "web": ("false", "Serve the live page: true, or a PORT or HOST:PORT"),
    "composed": ("true", "Nodes share processes; otherwise each has its own"),
    "processes": ("0", "Over how many processes composed nodes are spread; 0 to choose"),
    "host": ("", "This machine's name in the site; empty to run every host's nodes here"),
    "namespace": (DEFAULT_NAMESPACE, "Of every node and topic"),
    "use_sim_time": ("false", "Take the time from /clock"),
}


def planned_actions(context):
    given = Arguments(context)
    site, state, record = (
        Path(text).expanduser() if text else None for text in map(given.text, ("site", "state", "record"))
    )
    site = load_site(site or cached_stand())
    options = Options(
        namespace=given.text("namespace"),
        host=given.text("host"),
        composed=given.flag("composed"),
        processes=round(given.number("processes")),
        use_sim_time=given.flag("use_sim_time"),
        state=state,
        record=record,
        record_images=given.flag("record_images"),
        record_split_s=given.number("record_split"),
        record_limit_gb=given.number("record_limit"),
        web={"true": "", "false": None, "": None}.get(given.text("web").lower(), given.text("web")),
    )
    plan = launch_plan(site, options)
    if "record" in plan[0].parameters:
        Recording.begin(record, site, plan[0].namespace)
    return actions_of(plan, site.file.frame_id)


def generate_launch_description():
    declared = [
        DeclareLaunchArgument(n, default_value=value, description=text) for n, (value, text) in ARGUMENTS.items()
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=planned_actions)])
