"""The rows of `cameras.csv`: a camera's state and blindness, whenever either changes."""

from collections import defaultdict, deque
from collections.abc import Iterator, Mapping

from avitrack_ros.records.blindness import Blindness
from avitrack_ros.records.view import CameraState, View

HEADER = "time,camera,state,blind_cause,blind_share"
DOWN, UNWRITTEN = "down", "unwritten"
"""The states of every camera while the run was down, and while it tracked but a full disk lost its rows."""
_STEP = 0.1
"""The least change of the blind share that is worth a row."""
_MOST_WAITING = 256
"""Changes of one camera that are ahead of fusion."""
_WITHOUT_PICTURE = (CameraState.STARTING, CameraState.DEAD)


class CameraTable:
    """Blindness is known before fusion gives the states of the same stamp, so it waits for them."""

    def __init__(self) -> None:
        self._noted: dict[str, Blindness | None] = {}
        self._waiting: dict[str, deque[tuple[int | None, Blindness | None]]] = defaultdict(
            lambda: deque(maxlen=_MOST_WAITING)
        )
        self._current: dict[str, Blindness | None] = {}
        self._written: dict[str, str] = {}

    def note_view(self, view: View) -> None:
        self.note(view.camera, Blindness.of(view.impairments, self._noted.get(view.camera)), view.stamp)

    def note(self, camera: str, blindness: Blindness | None, stamp: int | None = None) -> None:
        """Without a stamp, it holds from the next instant."""
        if _differ(self._noted.get(camera), blindness):
            self._noted[camera] = blindness
            self._waiting[camera].append((stamp, blindness))

    def changes(self, stamp: int, states: Mapping[str, CameraState]) -> Iterator[str]:
        """The new rows at this stamp, without their first column."""
        for name, state in states.items():
            waiting = self._waiting[name]
            while waiting and (waiting[0][0] is None or waiting[0][0] <= stamp):
                self._current[name] = waiting.popleft()[1]
            blindness = None if state in _WITHOUT_PICTURE else self._current.get(name)
            row = f"{name},{state.name.lower()}," + (f"{blindness.cause},{blindness.share:.2f}" if blindness else ",")
            if self._written.get(name) != row:
                self._written[name] = row
                yield row

    def rows(self) -> list[str]:
        """Every camera's latest row, without its first column."""
        return list(self._written.values())


def _differ(one: Blindness | None, other: Blindness | None) -> bool:
    if one is None or other is None:
        return one is not other
    return one.cause != other.cause or abs(one.share - other.share) >= _STEP
