"""A real Mosquitto on loopback, and a subscriber whose session outlasts it."""

import json
import os
import shutil
import socket
import subprocess
from contextlib import suppress
from pathlib import Path

from paho.mqtt.client import CallbackAPIVersion, Client
from streams import eventually, free_port

_SEARCHED = os.pathsep.join([os.environ["PATH"], str(Path(__file__).parents[1] / ".venv-servers/sbin")])
MOSQUITTO = shutil.which("mosquitto", path=_SEARCHED)
MISSING = "mosquitto is not installed; DEVELOPERS.md says how to get it"


class Mosquitto:
    def __init__(self, folder, *more_settings):
        self.port, self.settings, self.process = free_port(), folder / "mosquitto.conf", None
        lines = [f"listener {self.port} 127.0.0.1", "allow_anonymous true", "persistence true", "user root"]
        self.settings.write_text("\n".join([*lines, f"persistence_location {folder}/", *more_settings, ""]))
        self.url = f"mqtt://127.0.0.1:{self.port}"

    def start(self):
        self.process = subprocess.Popen([MOSQUITTO, "-c", self.settings], stderr=subprocess.DEVNULL)
        eventually(self._listens)

    def stop(self):
        self.process.terminate()
        self.process.wait(10)

    def kill(self):
        self.process.kill()
        self.process.wait(10)

    def _listens(self):
        with suppress(OSError), socket.create_connection(("127.0.0.1", self.port), 1):
            return True


class Subscriber:
    """`heard` has each message's topic and JSON, in order."""

    def __init__(self, port, topic="avitrack/#"):
        self.heard, subscribed = [], []
        client = self._client = Client(CallbackAPIVersion.VERSION2, "listener", clean_session=False)
        client.on_connect = lambda *_: client.subscribe(topic, qos=1)
        client.on_subscribe = lambda *_: subscribed.append(True)
        client.on_message = lambda _c, _d, message: self.heard.append((message.topic, json.loads(message.payload)))
        client.reconnect_delay_set(1, 1)
        client.connect_async("127.0.0.1", port)
        client.loop_start()
        eventually(lambda: subscribed)

    def on(self, last_level):
        return [body for topic, body in self.heard if topic.endswith(f"/{last_level}")]

    def close(self):
        self._client.disconnect()
