"""A plugin whose settings can change after it has been built."""

from typing import Any
from weakref import ref

from avitrack_ros.plugins.registry import Choice
from avitrack_ros.plugins.roles import Reconfigurable
from avitrack_ros.plugins.settings import Settings


class RunningChoice(Choice):
    """Remembers the instances that it builds, wherever in a stage that happens, so that a change reaches them."""

    def __init__(self, role: str, name: str, plugin: type[Any], settings: Settings) -> None:
        super().__init__(role, name, plugin, settings)
        self._built: list[ref[Reconfigurable]] = []

    @property
    def reconfigurable(self) -> tuple[str, ...]:
        """The settings that its instances can take while they run."""
        return self.plugin.reconfigurable if isinstance(self.plugin, Reconfigurable) else ()

    def build(self, context: object) -> Any:
        instance = super().build(context)
        if self.reconfigurable:
            self._built = [*(one for one in self._built if one() is not None), ref(instance)]
        return instance

    def change(self, settings: Settings) -> None:
        """For the instances that exist, and those to come. Call it between two frames."""
        object.__setattr__(self, "settings", settings)
        for one in self._built:
            if (instance := one()) is not None:
                instance.reconfigure(settings)
