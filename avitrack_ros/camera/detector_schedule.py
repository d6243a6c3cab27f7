"""When one camera's turn with the detector comes. It goes by stamps alone, so offline runs repeat."""

from avitrack_ros.detection.settings import BudgetSettings, DetectorSettings
from avitrack_ros.records.stamps import nanoseconds

_FIRST_LOOKS = 3  # that a site may borrow ahead for its first frames: the whole picture, and two closer ones


class DetectorSchedule:
    """The site's cameras share its time and pixels equally. This one has place `turn` among `turns`."""

    def __init__(self, settings: DetectorSettings, turn: int, turns: int) -> None:
        self._interval_s, self._turn, self._turns = settings.interval, turn, turns
        self._budget = settings.budget if isinstance(settings, BudgetSettings) else None
        self._due: int | None = None

    def looks_due(self, stamp: int) -> int:
        """How many looks this frame may have. With a budget, a camera need not wait its turn for the first frame."""
        if self._due is None and self._budget:
            return max(1, _FIRST_LOOKS // self._turns)
        if self._due is None:
            self._due = stamp + nanoseconds(self._turn * self._interval_s)
        return int(stamp >= self._due)

    def spend(self, stamp: int, pixels: int) -> None:
        """Puts the next look off until this frame's are paid for. Turns that were missed are lost."""
        look_s = max(self._interval_s, pixels / self._budget if self._budget else 0)
        wait = nanoseconds(self._turns * look_s)
        if self._due is None:
            self._due = stamp + wait + nanoseconds(self._turn * look_s)
        else:
            self._due += ((stamp - self._due) // wait + 1) * wait
