"""Which cells of each picture lie within a body's outline."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from avitrack_ros.arrays import Array
from avitrack_ros.fusion.bodies.body import Body
from avitrack_ros.fusion.bodies.outline_kernel import count_in, outline_runs
from avitrack_ros.fusion.canvas import Canvas

_RIM = 2
_Outline = tuple[int, object, object, bytes, bytes]
"""The number of a picture, and all that decides which of its cells a body covers."""


class Cover:
    """Counts bodies in the canvas's `cover`. A body that was part of the background also covers its home."""

    def __init__(self, canvas: Canvas) -> None:
        self._canvas = canvas
        self._pictures = canvas.cover
        self._counted: Counter[_Outline] = Counter()
        self._runs: dict[_Outline, Array] = {}
        self._frames: list[bytes] = []

    def paint(self, bodies: Iterable[Body]) -> None:
        """Most bodies stand, so only the difference from the last instant is drawn."""
        if self._pictures is not self._canvas.cover:
            self._pictures, self._counted = self._canvas.cover, Counter()
        self._frames = [frame.tobytes() for frame in self._canvas.frames.round()]
        placed = [(body, state) for body in bodies for state in (body.state, body.home) if state is not None]
        wanted = Counter(outline for body, state in placed for outline in self._outlines(body, state))
        for outline in wanted.keys() | self._counted.keys():
            if change := wanted[outline] - self._counted[outline]:
                count_in(self._pictures[outline[0]], self._runs[outline], change % 256)
        self._counted, self._runs = wanted, {outline: self._runs[outline] for outline in wanted}

    def add(self, body: Body) -> None:
        self._count(body, 1)

    def remove(self, body: Body) -> None:
        self._count(body, -1)

    @contextmanager
    def without(self, bodies: list[Body]) -> Iterator[None]:
        """They may be moved meanwhile."""
        for body in bodies:
            self.remove(body)
        yield
        for body in bodies:
            self.add(body)

    def _count(self, body: Body, change: int) -> None:
        for outline in self._outlines(body, body.state):
            self._counted[outline] += change
            count_in(self._pictures[outline[0]], self._runs[outline], change % 256)

    def _outlines(self, body: Body, state: Array) -> Iterator[_Outline]:
        canvas, pose = self._canvas, state.tobytes()
        for n, sight in enumerate(canvas.sights):
            if (outline := (n, sight.model, body.shell, pose, self._frames[n])) not in self._runs:
                self._runs[outline] = outline_runs(canvas.models[n], canvas.frames[n], body.shell.packed, state, _RIM)
            yield outline
