"""The estimator's parameters, which parameters.yaml holds and explains."""

from enum import IntEnum
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import Field, PositiveFloat

from avitrack_ros.errors import suggestion
from avitrack_ros.fusion.multi_bernoulli.motion_kernel import Dynamics
from avitrack_ros.fusion.multi_bernoulli.window_kernel import Gains
from avitrack_ros.site.document import Document, Key
from avitrack_ros.site.layout import Section
from avitrack_ros.site.validation import validated

SHIPPED = Path(__file__).with_name("parameters.yaml")
_VERSION = 1
_DIVISORS = ("sample_m", "acceleration", "moves_for_s", "stands_for_s", "absorbed_after_s")
"""Those of the gains and dynamics that cannot be 0."""


class Kind(IntEnum):
    """The classes of object that have parameters of their own. Equipment is weighed like a vehicle."""

    PERSON = 0
    VEHICLE = 1
    AIRCRAFT = 2
    BRIDGE = 3
    OBSTACLE = 4
    """A low thing of no type that has been left on the ground."""


class KindParameters(Section):
    """How one kind of object shows, moves and begins."""

    gains: Gains
    dynamics: Dynamics
    misfit_m: PositiveFloat
    missed: float = Field(gt=0, lt=1)
    doubt: float
    birth: float
    surest: PositiveFloat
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

    version: int
    independent_s: PositiveFloat
    repetition: float = Field(ge=0, le=1)
    update_s: float = Field(ge=0)
    lifetime_s: PositiveFloat
    confirmed: float
    pruned: float
    misplaced: float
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
    lying: float
    crouches_for_s: PositiveFloat
    posture_evidence: PositiveFloat
    obstacle: KindParameters

    def of(self, kind: Kind) -> KindParameters:
        return (self.person, self.vehicle, self.aircraft, self.bridge, self.obstacle)[kind]


@cache
def shipped_parameters() -> Parameters:
    document = Document.shipped(SHIPPED)
    return validated(Parameters, document.content, document)


def read_parameters(path: Path) -> Parameters:
    """Reads a file that gives some parameters. The rest keep their shipped values."""
    document = Document.read(path, "a file of fusion parameters, which holds 'version' and those that differ")
    if (version := document.content.get("version")) not in (_VERSION, str(_VERSION)):
        found = "is missing" if version is None else f"is {version!r}"
        raise document.error(("version",), f"{found}, but this release reads parameters of version {_VERSION}")
    shipped = Document.shipped(SHIPPED).content
    _check_keys(document, (), shipped, document.content)
    parameters = validated(Parameters, _overlaid(shipped, document.content), document)
    _check_ranges(document, parameters)
    return parameters


def _check_keys(document: Document, within: Key, shipped: dict[str, Any], given: Any) -> None:
    """Refuses what the shipped file has no place for. pydantic would take a list for the gains or the dynamics."""
    if not isinstance(given, dict | None):
        raise document.error(within, f"should be keys and values, but is {given!r}")
    for name, value in (given or {}).items():
        if name not in shipped:
            raise document.error((*within, str(name)), f"unknown key; {suggestion(str(name), shipped)}")
        if isinstance(shipped[name], dict):
            _check_keys(document, (*within, name), shipped[name], value)
        elif isinstance(value, bool) and not isinstance(shipped[name], bool):
            raise document.error((*within, name), f"should be a number, but is {value}")


def _check_ranges(document: Document, parameters: Parameters) -> None:
    """Checks what the fields' types do not: the tuples that the kernels take, and the order of the thresholds."""
    for kind in Kind:
        for section in ("gains", "dynamics"):
            for name, value in getattr(parameters.of(kind), section)._asdict().items():
                if value < 0 or (value == 0 and name in _DIVISORS):
                    wanted = "greater than 0" if name in _DIVISORS else "0 or more"
                    raise document.error((kind.name.lower(), section, name), f"should be {wanted}, but is {value:g}")
    if parameters.pruned >= parameters.confirmed:
        cause = f"'pruned' ({parameters.pruned:g}) should be less than 'confirmed' ({parameters.confirmed:g})"
        raise document.error(("pruned" if "pruned" in document.content else "confirmed",), cause)


def _overlaid(base: Any, changes: Any) -> Any:
    if isinstance(base, dict) and changes is None:  # a section whose lines are all commented out
        return base
    if not (isinstance(base, dict) and isinstance(changes, dict)):
        return changes
    return base | {key: _overlaid(base.get(key), value) for key, value in changes.items()}
