"""The error that a user can put right, and the words that help them to."""

from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path

from avitrack_ros.addresses import without_passwords


class InputError(Exception):
    """Bad input. The command line prints it without a traceback and exits 2."""

    def __init__(self, file: Path | str, place: str, cause: str) -> None:
        super().__init__(file, place, cause)
        self.file, self.place, self.cause = str(file), place, cause

    def __str__(self) -> str:
        return ": ".join(without_passwords(part) for part in (self.file, self.place, self.cause) if part)


class DetectorUnavailable(InputError):
    """The default detector's model cannot be had. The message gives the cause and the remedy."""


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A clause that names the nearest choice, if one is near, and all that are on offer."""
    offered = sorted(choices)
    nearest = get_close_matches(word, offered, n=1)
    guess = f"did you mean '{nearest[0]}'? " if nearest else ""
    return f"{guess}On offer: {', '.join(offered) or 'nothing'}"
