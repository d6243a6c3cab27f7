"""Other people's drivers and bags."""

import itertools
import time

from rclpy.serialization import serialize_message
from scenes import picture, two_walkers
from sensor_msgs.msg import Image

from avitrack_ros.ros.bags.kinds import name_of
from avitrack_ros.ros.bags.storage import Message, Topic
from avitrack_ros.ros.bags.writing import BagWriter
from avitrack_ros.ros.conversion.fields import header
from avitrack_ros.ros.encodings import array_to_image, array_to_jpeg

ON_TOPICS = [f"cameras.cam{number}.source=topic:/camera{number}" for number in range(2)]


def drive(node, topic, camera, qos=5, kind=Image, stamp=time.time_ns, spoil=lambda index, message: None):
    publisher, indices = node.create_publisher(kind, topic, qos), itertools.count()

    def send():
        if publisher.get_subscription_count():
            index = next(indices)
            pixels = picture(camera, two_walkers(index / 10 % 6 - 0.5))
            message = (array_to_image if kind is Image else array_to_jpeg)(pixels, header(stamp(), "driver"))
            spoil(index, message)
            publisher.publish(message)

    node.create_timer(0.1, send)


def write_bag(folder, messages):
    folder.mkdir()
    writer = BagWriter(folder, {topic: Topic(name_of(type(content))) for _, topic, content in messages})
    for at, topic, content in messages:
        writer.write(Message(at, topic, serialize_message(content)))
    writer.flush(finish=True)
    return folder
