"""What fusion knows of a parked object, in a form that outlasts its process."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Standing:
    subtype: str
    state: tuple[float, ...]
    """x, y and heading of its model's origin, three scales, and the joints."""
    load: str = ""
    """The type that it is thought to tow."""
