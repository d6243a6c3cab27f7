"""/health and /metrics. Neither waits for long on a disk or a database."""

import asyncio
import time
import uuid
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict
from functools import partial
from pathlib import Path

from aiohttp import web
from prometheus_client import CollectorRegistry, generate_latest

from avitrack_ros.views.web.api.databases import GLANCE_S, Database
from avitrack_ros.views.web.lane import Lane
from avitrack_ros.views.web.monitoring.disks import Room
from avitrack_ros.views.web.monitoring.health import Problem, Status, problems_of, status_of
from avitrack_ros.views.web.monitoring.metrics import StandMetrics
from avitrack_ros.views.web.monitoring.vitals import Vitals

_VERSION = 1
_DISK_WITHIN_S = 1.0
_METRICS_TYPE = "text/plain; version=0.0.4; charset=utf-8"


class StandMonitor:
    """Of a running stand."""

    def __init__(self, stand: str, vitals: Vitals, folders: Mapping[str, Path], local: Database | None) -> None:
        """`folders` are by the name of their option: out, state or record."""
        self._stand, self._vitals, self._local = stand, vitals, local
        self._disks = {name: (folder, Lane("it", threads=1)) for name, folder in folders.items()}
        self._started = uuid.uuid4().hex
        self.handlers = [web.get("/health", self._health), web.get("/metrics", self._metrics)]

    async def _health(self, _: web.Request) -> web.Response:
        self._vitals.asked_at_s = time.monotonic()
        problems = problems_of(self._vitals, await self._rooms(), time.monotonic())
        return _answer(status_of(problems), problems, self._started)

    async def _metrics(self, _: web.Request) -> web.Response:
        self._vitals.asked_at_s = time.monotonic()
        rooms, open_alerts = await asyncio.gather(self._rooms(), self._open_alerts())
        registry = CollectorRegistry()
        registry.register(StandMetrics(self._stand, self._vitals, rooms, open_alerts, time.monotonic()))
        return web.Response(body=generate_latest(registry), headers={"Content-Type": _METRICS_TYPE})

    async def _rooms(self) -> dict[str, Room | OSError]:
        return dict(zip(self._disks, await asyncio.gather(*map(self._room, self._disks)), strict=True))

    async def _room(self, name: str) -> Room | OSError:
        folder, lane = self._disks[name]
        try:
            return await lane.call(partial(Room.of, folder), _DISK_WITHIN_S)
        except OSError as error:
            return error

    async def _open_alerts(self) -> int | None:
        if self._local:
            with suppress(OSError):
                return sum(one.open_alerts for one in await self._local.stands(GLANCE_S) if one.name == self._stand)
        return None


class DatabaseMonitor:
    """Of a server that watches no stand, and so is down when its database is."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._started = uuid.uuid4().hex
        self.handlers = [web.get("/health", self._health)]

    async def _health(self, _: web.Request) -> web.Response:
        try:
            await self._database.ask(lambda history: history.events(limit=1), GLANCE_S)
        except OSError as error:
            return _answer("down", [Problem("history", "", f"The history cannot be read: {error}")], self._started)
        return _answer("ok", [], self._started)


def _answer(status: Status, problems: Sequence[Problem], started: str) -> web.Response:
    keys = {"version": _VERSION, "status": status, "started": started, "problems": list(map(asdict, problems))}
    return web.json_response(keys, status=503 if status == "down" else 200)
