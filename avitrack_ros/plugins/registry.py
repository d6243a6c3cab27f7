"""Finds plugins through entry points. Built-ins register the way anyone else's do."""

from dataclasses import dataclass
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any

from avitrack_ros.errors import suggestion
from avitrack_ros.plugins.roles import ROLES
from avitrack_ros.plugins.settings import Settings


class PluginError(Exception):
    """A plugin is unknown, or cannot be used."""


@dataclass(frozen=True)
class Choice:
    """A plugin with its validated settings."""

    role: str
    name: str
    plugin: type[Any]
    settings: Settings

    def build(self, context: object) -> Any:
        return self.plugin(self.settings, context)


_installed = cache(entry_points)


@cache
def _entries(role: str) -> dict[str, EntryPoint]:
    return {entry.name: entry for entry in _installed().select(group=f"avitrack.{role}")}


def names(role: str) -> list[str]:
    return sorted(_entries(role))


def load(role: str, name: str) -> type[Any]:
    entry = _entries(role).get(name)
    if entry is None:
        raise PluginError(f"there is no {role} plugin '{name}'; {suggestion(name, names(role))}")
    others = ", ".join(other for other in names(role) if other != name) or "nothing else"
    try:
        plugin = entry.load()
    except Exception as error:  # someone else's module can raise anything while it is imported
        raise PluginError(f"the {role} plugin '{name}' fails to load: {error!r}. On offer: {others}") from error
    settings = getattr(plugin, "Settings", None)
    if not (isinstance(plugin, type) and isinstance(settings, type) and issubclass(settings, Settings)):
        raise PluginError(f"the {role} plugin '{name}' is not a class with a Settings model. On offer: {others}")
    if not callable(getattr(plugin, ROLES[role].method, None)):
        raise PluginError(f"the {role} plugin '{name}' has no method '{ROLES[role].method}'. On offer: {others}")
    return plugin
