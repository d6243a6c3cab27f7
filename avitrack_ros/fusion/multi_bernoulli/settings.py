"""The settings of the `multi_bernoulli` fusion plugin."""

from types import MappingProxyType
from typing import Any

from pydantic import field_validator

from avitrack_ros.fusion.multi_bernoulli.parameters import read_parameters
from avitrack_ros.lanes.hidden import Prediction
from avitrack_ros.plugins.settings import Settings, setting


class MultiBernoulliSettings(Settings):
    """No name is also one of `kalman`'s, since a site that gives such a setting and no plugin keeps `kalman`."""

    fleet: tuple[str, ...] = setting((), "The types that usually come to this stand; empty goes by the library")
    parameters: str = setting("", "A file of parameters that replace the shipped ones, relative to the site file")
    shared_error: float = setting(0.12, "Error that all cameras share, added to the published covariance", "m", 0, 10)
    label_memory: float = setting(30.0, "A lost object that comes back within this time gets its id", "s", 0, 3600)
    lane_prediction: Prediction = setting("lanes", "How a vehicle that is hidden on a lane is taken to move")
    lane_memory: float = setting(60.0, "and for how long it is expected to come out", "s", 0, 3600)
    files = MappingProxyType({"parameters": read_parameters})
    library_types = ("fleet",)

    @field_validator("fleet", mode="before")
    @classmethod
    def _needs_no_brackets(cls, names: Any) -> Any:
        if isinstance(names, str):
            return names.replace(",", " ").split()
        return () if names is None else names
