"""Connections to an MQTT broker that outlast the broker. docs/mqtt.md describes the topics."""

import json
import ssl
import sys
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion, MQTTErrorCode

from avitrack_ros.addresses import to_open
from avitrack_ros.output.network_faults import why_unreachable
from avitrack_ros.site.outside import NOT_IN_TOPICS, Mqtt
from avitrack_ros.site.site import Site

_KEEP_ALIVE_S, _MOST_WAITING, _LAST_WORDS_S = 5, 10_000, 1.0


def topic_prefix(written: str, site_name: str) -> str:
    """By default it is made from the site's name, with `_` for whatever a level of a topic cannot hold."""
    return written.rstrip("/") or "avitrack/" + NOT_IN_TOPICS.sub("_", site_name).replace("/", "_")


class Connection:
    """A client that connects again and again once its loop is started, and knows why it is not connected."""

    def __init__(self, broker: str, ca_file: Path | str | None, warn: Callable[[str], None] = lambda _: None) -> None:
        """Raises `KeyError` for a variable that is not set, and `ValueError` or `OSError` for other bad settings."""
        address = urlsplit(to_open(broker))
        secure = address.scheme == "mqtts"
        self.name, self._warn = f"the broker at {address.hostname}", warn
        self.trouble = ""
        """Why it is not connected. Empty before the first attempt has failed, too."""
        client = self.client = Client(CallbackAPIVersion.VERSION2, f"avitrack-{uuid.uuid4().hex[:12]}")
        if secure:
            client.tls_set_context(ssl.create_default_context(cafile=ca_file or None))
        if address.username:
            client.username_pw_set(unquote(address.username), address.password and unquote(address.password))
        client.max_queued_messages_set(_MOST_WAITING)
        client.connect_async(address.hostname or "", address.port or (8883 if secure else 1883), _KEEP_ALIVE_S)
        client.reconnect_delay_set(1, 4)
        self._refused = False
        client.on_connect = lambda _client, _data, _flags, reason, _more: self._answered(reason)
        client.on_disconnect = lambda _client, _data, _flags, reason, _more: self._parted(reason)
        # The client calls this while it handles the exception, and does not pass that on.
        client.on_connect_fail = lambda *_: self._fail(why_unreachable(sys.exception()))

    def _answered(self, reason: Any) -> None:
        self._refused = reason.is_failure
        if reason.is_failure:
            self._fail(f"refuses us: {reason}")
        else:
            self.trouble = ""

    def _parted(self, reason: Any) -> None:
        if reason.is_failure and not self._refused:
            self._fail("has closed the connection")

    def _fail(self, cause: str) -> None:
        self.trouble = f"{self.name} {cause}"
        self._warn(self.trouble)


class Broker:
    """Events wait in memory while it is away. States do not, since an old one would mislead."""

    def __init__(self, site: Site, settings: Mqtt, when_gone: dict[str, Any], warn: Callable[[str], None]) -> None:
        """The broker itself puts `when_gone` on the topic `zones` if we vanish."""
        self.prefix = topic_prefix(settings.prefix, site.name)
        self._warn, self._when_gone, self.lost = warn, when_gone, 0
        trusted = settings.ca_file and site.document.existing(("mqtt", "ca_file"), settings.ca_file)
        try:
            client = self._client = Connection(settings.broker, trusted, warn).client
        except KeyError as error:
            raise site.document.error(("mqtt", "broker"), f"the variable {error} is not set") from error
        except (ValueError, OSError) as error:
            raise site.document.error(("mqtt",), f"cannot be used: {error}") from error
        client.will_set(f"{self.prefix}/zones", json.dumps(when_gone), qos=1, retain=True)
        client.loop_start()

    @property
    def is_connected(self) -> bool:
        return self._client.is_connected()

    def send_event(self, event: dict[str, Any]) -> None:
        sent = self._client.publish(f"{self.prefix}/events", json.dumps(event), qos=1)
        if sent.rc == MQTTErrorCode.MQTT_ERR_QUEUE_SIZE:
            self.lost += 1
            self._warn(f"{_MOST_WAITING} events are waiting for the broker, and further ones are lost")

    def send_state(self, topic: str, state: dict[str, Any], retain: bool = False) -> None:
        if self.is_connected:
            self._client.publish(f"{self.prefix}/{topic}", json.dumps(state), retain=retain)

    def close(self) -> None:
        if self.is_connected:
            sent = self._client.publish(f"{self.prefix}/zones", json.dumps(self._when_gone), qos=1, retain=True)
            if sent.rc == MQTTErrorCode.MQTT_ERR_SUCCESS:
                sent.wait_for_publish(_LAST_WORDS_S)
        self._client.disconnect()
