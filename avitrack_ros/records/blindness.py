"""What users are told of a camera that cannot see a noticeable part of its ground."""

from collections.abc import Sequence
from dataclasses import dataclass

from avitrack_ros.records.view import Impairment

_NOTICEABLE, _OVER = 0.2, 0.15
"""The shares of its ground at which a camera is said to be blind, and no longer is."""
_OUTWEIGHED = 0.7
"""The cause that was named stays so until it hides less than this much of what another hides."""
_CAUSE_WORDS = {
    "dark": "too dark",
    "glare": "glare",
    "veiled": "fog or dirty glass",
    "noise": "rain, snow or sensor noise",
}


@dataclass(frozen=True)
class Blindness:
    cause: str
    """The main one: the name of an `Impairment`, in lower case."""
    share: float
    """Of the ground that the camera watches, for all causes together."""

    @classmethod
    def of(cls, impairments: Sequence[tuple[Impairment, float]], before: "Blindness | None") -> "Blindness | None":
        """None while too little is hidden. What was said `before` is favoured, so that the word does not flicker."""
        shares = {cause.name.lower(): share for cause, share in impairments}
        if (total := sum(shares.values())) < (_OVER if before else _NOTICEABLE):
            return None
        cause = max(shares, key=shares.__getitem__)
        if before and shares.get(before.cause, 0.0) >= _OUTWEIGHED * shares[cause]:
            cause = before.cause
        return cls(cause, total)

    def __str__(self) -> str:
        return f"{self.share:.0%} blind ({_CAUSE_WORDS.get(self.cause, self.cause)})"
