"""Track a stand: ros2 launch avitrack_ros apron.launch.py [site:=FILE] [out:=DIR] [rviz:=true] [web:=true]"""

from launch.actions import DeclareLaunchArgument, OpaqueFunction

from avitrack_ros.ros.launch_actions import launched
from avitrack_ros.ros.planned import DEFAULT_NAMESPACE, RECORD_SPLIT_S
from avitrack_ros.ros.runtime.launch_arguments import SHARED_ARGUMENTS
from launch import LaunchDescription

ARGUMENTS = {
    "site": ("", "The site file; empty for the simulated stand"),
    "state": ("", "The folder of saved state; empty for none"),
    "record": ("", "The folder for a bag of this run; empty for none"),
    "record_images": ("false", "Record every camera's pictures as JPEG too"),
    "record_split": (str(RECORD_SPLIT_S), "Seconds after which the bag's next file begins"),
    "record_limit": ("0", "Gigabytes beyond which the recording's oldest files are removed; 0 for no limit"),
    "out": ("", "The output folder, with tracks and events; empty for none"),
    "out_split": ("", "Seconds after which the output files go to the archive; 0 for never; empty to choose"),
    "out_limit": ("0", "Gigabytes beyond which the output folder's oldest files are removed; 0 for no limit"),
    "web": ("false", "Serve the live page: true, or a PORT or HOST:PORT"),
    "composed": ("true", "Nodes share processes; otherwise each has its own"),
    "processes": ("0", "Over how many processes composed nodes are spread; 0 to choose"),
    "host": ("", "This machine's name in the site; empty to run every host's nodes here"),
    "namespace": (DEFAULT_NAMESPACE, "Of every node and topic"),
    "use_sim_time": ("false", "Take the time from /clock"),
    **SHARED_ARGUMENTS,
}


def planned_actions(context):
    return launched(context, "plan_apron", ARGUMENTS)


def generate_launch_description():
    declared = [
        DeclareLaunchArgument(n, default_value=value, description=text) for n, (value, text) in ARGUMENTS.items()
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=planned_actions)])
