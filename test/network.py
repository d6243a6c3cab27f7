"""Hosts in network namespaces, joined by a switch that loses, delays and cuts. There is no route out of them."""

import fcntl
import os
import random
import select
import shutil
import struct
import subprocess
import threading
import time
from collections import Counter, deque
from contextlib import suppress
from pathlib import Path

import pytest

_TUNSETIFF, _TAP_WITHOUT_HEADER = 0x400454CA, 0x1002
_OWN_MEMORY = 'mount -t tmpfs tmpfs /dev/shm && exec "$@"'


def _ip(*words):
    subprocess.run(["ip", *words], check=True, capture_output=True, timeout=20)


class Network:
    """The switch is a thread over TAP devices, since not every kernel has netem."""

    def __init__(self, hosts, loss, delay_s):
        if os.geteuid() or not shutil.which("ip") or not Path("/dev/net/tun").exists():
            pytest.skip("network namespaces need root, iproute2 and /dev/net/tun")
        self.loss, self.delay_s, self.cut_off, self.sent, self.lost = loss, delay_s, set(), Counter(), 0
        self._spaces = {host: f"avitrack-{os.getpid()}-{number}" for number, host in enumerate(hosts)}
        self._ports, self._open = {}, True
        self._thread = threading.Thread(target=self._switch, daemon=True)

    def start(self):
        for number, (host, space) in enumerate(self._spaces.items(), 1):
            port, device = os.open("/dev/net/tun", os.O_RDWR), f"avi{os.getpid()}n{number}"
            self._ports[port] = host
            fcntl.ioctl(port, _TUNSETIFF, struct.pack("16sH", device.encode(), _TAP_WITHOUT_HEADER))
            _ip("netns", "add", space)
            _ip("link", "set", device, "netns", space)
            _ip("-n", space, "address", "add", f"192.0.2.{number}/24", "dev", device)
            for link in ("lo", device):
                _ip("-n", space, "link", "set", link, "up")
            _ip("-n", space, "route", "add", "224.0.0.0/4", "dev", device)
        self._thread.start()

    def on(self, host):
        """Words to put before a command. It gets shared memory of its own, so DDS must use the network."""
        return ["ip", "netns", "exec", self._spaces[host], "sh", "-c", _OWN_MEMORY, "sh"]

    def close(self):
        self._open = False
        if self._thread.is_alive():
            self._thread.join()
        for port, host in self._ports.items():
            os.close(port)
            with suppress(subprocess.CalledProcessError):
                _ip("netns", "delete", self._spaces[host])

    def _switch(self):
        chance, on_the_way = random.Random(0), deque()
        while self._open:
            wait_s = max(on_the_way[0][0] - time.monotonic(), 0) if on_the_way else 0.1
            for port in select.select(list(self._ports), [], [], wait_s)[0]:
                frame = os.read(port, 65536)
                self.sent[self._ports[port]] += len(frame)
                if chance.random() < self.loss:
                    self.lost += 1
                else:
                    on_the_way.append((time.monotonic() + self.delay_s, port, frame))
            while on_the_way and on_the_way[0][0] <= time.monotonic():
                _, source, frame = on_the_way.popleft()
                for port, host in self._ports.items():
                    if port != source and not {host, self._ports[source]} & self.cut_off:
                        with suppress(OSError):
                            os.write(port, frame)
