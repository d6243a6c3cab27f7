"""The estimator's parameters, which parameters.yaml holds and explains."""

from enum import IntEnum
from functools import cache
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, PositiveFloat

from avitrack_ros.fusion.multi_bernoulli.motion_kernel import Dynamics
from avitrack_ros.fusion.multi_bernoulli.window_kernel import Gains
from avitrack_ros.site.document import Document
from avitrack_ros.site.layout import Section
from avitrack_ros.site.validation import validated

SHIPPED = Path(__file__).with_name("parameters.yaml")


class Kind(IntEnum):
    """The classes of object that have parameters of their own. Equipment is weighed like a vehicle."""

    PERSON = 0
    VEHICLE = 1
    AIRCRAFT = 2
    BRIDGE = 3


class KindParameters(Section):
    """How one kind of object shows, moves and begins."""

    gains: Gains
    dynamics: Dynamics
    misfit_m: PositiveFloat
    missed: float = Field(gt=0, lt=1)
    doubt: float
    birth: float
    strays_s: PositiveFloat
    fit_s: float = Field(ge=0)


class BoxParameters(Section):
    """What the boxes from one kind of source can be trusted for."""

    error: PositiveFloat
    odds: float
    slope: float
    detection: float = Field(gt=0, lt=1)


class Parameters(Section):
    """The contents of a parameter file."""

    version: Literal[1]
    independent_s: PositiveFloat
    update_s: float = Field(ge=0)
    lifetime_s: PositiveFloat
    confirmed: float
    pruned: float
    crowding: float
    personal_space_m: PositiveFloat
    collision: float
    elevation: float
    crouching: float
    continuity: float
    appearance: float
    relabelling: float
    calibration_error_m: float
    boxes: BoxParameters
    image_tracks: BoxParameters
    detector: BoxParameters
    least_pixels: PositiveFloat
    person: KindParameters
    vehicle: KindParameters
    aircraft: KindParameters
    bridge: KindParameters
    free_shape: float
    unknown_type: float
    type_evidence: PositiveFloat
    nose_first: float

    def of(self, kind: Kind) -> KindParameters:
        return (self.person, self.vehicle, self.aircraft, self.bridge)[kind]


@cache
def shipped_parameters() -> Parameters:
    document = Document.shipped(SHIPPED)
    return validated(Parameters, document.content, document)


def read_parameters(path: Path) -> Parameters:
    """Reads a file that gives some parameters. The rest keep their shipped values."""
    document = Document.read(path, "a file of fusion parameters, which holds 'version' and those that differ")
    return validated(Parameters, _overlaid(Document.shipped(SHIPPED).content, document.content), document)


def _overlaid(base: Any, changes: Any) -> Any:
    if not (isinstance(base, dict) and isinstance(changes, dict)):
        return changes
    return base | {key: _overlaid(base.get(key), value) for key, value in changes.items()}
