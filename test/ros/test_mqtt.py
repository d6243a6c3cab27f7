"""Against a real Mosquitto on loopback."""

import json

import pytest
from brokers import MISSING, MOSQUITTO, Mosquitto
from paho.mqtt.client import CallbackAPIVersion, Client
from scenes import write_site

from avitrack_ros import msg
from avitrack_ros.ros import qos

pytestmark = pytest.mark.skipif(not MOSQUITTO, reason=MISSING)


@pytest.fixture
def broker(tmp_path):
    server = Mosquitto(tmp_path)
    server.start()
    yield server
    server.stop()


@pytest.mark.lengthy
def test_no_event_is_lost_while_the_broker_restarts_and_zones_end_unknown(broker, graph, outsider, namespace, tmp_path):
    heard = {"events": [], "zones": [], "tracks": []}
    client = Client(CallbackAPIVersion.VERSION2, "listener", clean_session=False)
    client.on_connect = lambda *_: client.subscribe([(f"avitrack/walkers/{topic}", 1) for topic in heard])
    client.on_message = lambda _c, _d, message: heard[message.topic.split("/")[-1]].append(json.loads(message.payload))
    client.reconnect_delay_set(1, 1)
    client.connect_async("127.0.0.1", broker.port)
    client.loop_start()
    outsider.until(client.is_connected)
    events = outsider.collect(msg.Event, f"{namespace}/events", qos.EVENTS)
    site = write_site(tmp_path / "site", duration_s=6)
    zone = "zones.middle={outline: [[-0.5, -3], [0.5, -3], [0.5, 3], [-0.5, 3]]}"
    outside = [f"mqtt.broker=mqtt://127.0.0.1:{broker.port}", "datum={latitude: 50, longitude: 8}"]
    running = graph(site, overrides=[zone, "starts_empty=true", *outside])

    outsider.until(lambda: any(one["features"] for one in heard["tracks"]) and heard["zones"][-1]["online"])
    broker.stop()
    before = len(events)
    outsider.until(lambda: sum(event.name == "leave" for event in events) == 2)
    broker.start()
    outsider.until(lambda: {event.id for event in events} == {event["id"] for event in heard["events"]})
    assert len(events) > before and heard["events"][0]["mode"] == "replayed"
    assert heard["events"][0]["latitude"] == pytest.approx(50, abs=1e-4)
    running.stop()
    outsider.until(lambda: not heard["zones"][-1]["online"])
    assert heard["zones"][-1]["zones"]["middle"] == {"state": "unknown"}
    client.disconnect()
