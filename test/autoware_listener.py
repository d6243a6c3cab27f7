"""A program for an environment with Autoware's messages. It prints, as JSON, what a topic and our conversion give."""

import json
import math
import sys

import rclpy
from autoware_perception_msgs.msg import PredictedObjects
from ground_tracks import standing

from avitrack_ros.geometry.polygons import rectangle
from avitrack_ros.records.outlook import Outlook
from avitrack_ros.records.track import FootprintPart
from avitrack_ros.ros.conversion.autoware import predicted_objects_message
from avitrack_ros.site.outside import Datum


def described(one):
    motion, size = one.kinematics, one.shape.dimensions
    path, linear = motion.predicted_paths[0], motion.initial_twist_with_covariance.twist.linear
    start, end = motion.initial_pose_with_covariance.pose.position, path.path[-1].position
    about = {"id": bytes(one.object_id.uuid).hex(), "label": one.classification[0].label}
    about |= {"start": [start.x, start.y], "end": [end.x, end.y], "velocity": [linear.x, linear.y]}
    about |= {"steps": len(path.path), "step_s": path.time_step.nanosec / 1e9}
    return about | {"size": [size.x, size.y, size.z], "corners": len(one.shape.footprint.points)}


def made_objects():
    """An aircraft with a high wing and two low engines, and a truck that drives along y."""
    engines = [FootprintPart(rectangle((0, y), 0, 4, 2), 0.5, 2.8) for y in (5, -5)]
    aircraft = standing(1, (0, 0), "aircraft", footprint=(FootprintPart(rectangle((0, 0), 0, 4, 30), 3, 4), *engines))
    truck = standing(2, (10, 20), "vehicle", (0, 2), math.pi / 2, size=(8, 2.5, 3))
    datum = Datum(latitude=50, longitude=8, origin=(100, 50), heading_deg=90)
    return predicted_objects_message([aircraft, truck], Outlook((), (), ()), 0, 2.3, "apron", datum).objects


def main(topic):
    rclpy.init()
    node, heard = rclpy.create_node("autoware"), []
    node.create_subscription(PredictedObjects, topic, heard.append, 10)
    while sum(len(message.objects) == 2 for message in heard) < 12:
        rclpy.spin_once(node)
    (publisher,) = node.get_publishers_info_by_topic(topic)
    objects = {"live": list(map(described, heard[-1].objects)), "made": list(map(described, made_objects()))}
    print(json.dumps({"hash": str(publisher.topic_type_hash), "frame": heard[-1].header.frame_id} | objects))


if __name__ == "__main__":
    main(sys.argv[1])
