"""A connection to an MQTT broker that outlasts the broker. docs/mqtt.md describes the topics."""

import json
import re
import ssl
import uuid
from collections.abc import Callable
from typing import Any
from urllib.parse import unquote, urlsplit

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion, MQTTErrorCode

from avitrack_ros.addresses import to_open
from avitrack_ros.site.outside import Mqtt
from avitrack_ros.site.site import Site

_KEEP_ALIVE_S, _MOST_WAITING, _LAST_WORDS_S = 5, 10_000, 1.0


class Broker:
    """Events wait while it is away. States do not, since an old one would mislead."""

    def __init__(self, site: Site, settings: Mqtt, when_gone: dict[str, Any], warn: Callable[[str], None]) -> None:
        """The broker itself puts `when_gone` on the topic `zones` if we vanish."""
        self.prefix = settings.prefix.rstrip("/") or "avitrack/" + re.sub(r"[+#/\x00]", "_", site.name)
        self._warn, self._when_gone, self.lost = warn, when_gone, 0
        client = self._client = Client(CallbackAPIVersion.VERSION2, f"avitrack-{uuid.uuid4().hex[:12]}")
        client.max_queued_messages_set(_MOST_WAITING)
        try:
            address = urlsplit(to_open(settings.broker))
            secure = address.scheme == "mqtts"
            if secure:
                trusted = settings.ca_file and site.document.existing(("mqtt", "ca_file"), settings.ca_file)
                client.tls_set_context(ssl.create_default_context(cafile=trusted))
            client.connect_async(address.hostname or "", address.port or (8883 if secure else 1883), _KEEP_ALIVE_S)
        except KeyError as error:
            raise site.document.error(("mqtt", "broker"), f"the variable {error} is not set") from error
        except (ValueError, OSError) as error:
            raise site.document.error(("mqtt",), f"cannot be used: {error}") from error
        if address.username:
            client.username_pw_set(unquote(address.username), address.password and unquote(address.password))
        client.will_set(f"{self.prefix}/zones", json.dumps(when_gone), qos=1, retain=True)
        client.reconnect_delay_set(1, 4)
        client.on_connect = lambda _client, _data, _flags, reason, _more: self._answered(reason)
        client.on_connect_fail = lambda *_: warn(
            f"the broker at {address.hostname} cannot be reached; events wait for it"
        )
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

    def _answered(self, reason: Any) -> None:
        if reason.is_failure:
            self._warn(f"the broker refuses us: {reason}")
