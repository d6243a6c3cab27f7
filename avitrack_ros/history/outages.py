"""Finds the times in which a stand or a camera was not watched, or in which messages did not get through."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Literal

from avitrack_ros.history.records import Outage
from avitrack_ros.records.activity_status import ActivityStatus

SHORTEST_S = 3.5
"""A status comes for each second of footage, so at one frame a second two in a row may be missed without an outage."""
_What = Literal["stand", "camera", "delivery"]
_Subject = tuple[_What, str]
_STAND: _Subject = "stand", ""
_NOT_RUNNING, _SILENT, _BLIND = "the run was down", "no instant reached the rules", "no camera was healthy"


class OutageDetector:
    """Each method gives the outages that have begun or ended. One that ends as it began has turned out to be none."""

    def __init__(self, stand: str, watched_at: float | None = None, lasting: Iterable[Outage] = ()) -> None:
        """`watched_at` and `lasting` are what the run before had got to."""
        self._stand, self.watched_at = stand, watched_at
        """The latest instant to which the rules were applied."""
        self._lasting = {(outage.what, outage.name): outage for outage in lasting}
        self._since: dict[_Subject, float] = {subject: one.began_at for subject, one in self._lasting.items()}
        """Also of troubles that have been too short so far."""
        self._gap_cause = _NOT_RUNNING

    @property
    def lasting(self) -> list[Outage]:
        return list(self._lasting.values())

    def note_status(self, at: float, status: ActivityStatus) -> Iterator[Outage]:
        if self.watched_at is not None and at < self.watched_at:  # a bag has looped, or the clock has been set back
            yield from self.end_cameras()
        elif self.watched_at is not None and at - self.watched_at > SHORTEST_S:
            yield from self._begin(_STAND, self.watched_at, self._gap_cause)
        elif _STAND in self._lasting and self._lasting[_STAND].began_at == self.watched_at and not status.blind:
            yield from self._end(_STAND, self.watched_at)  # only the news was late
        self.watched_at, self._gap_cause = at, _SILENT
        yield from self._update("stand", {"": _BLIND} if status.blind else {}, at)
        yield from self._update("camera", dict.fromkeys(status.cameras_down, "it was not healthy"), at)

    def note_silence(self) -> Iterator[Outage]:
        """No status has come for a while."""
        if self.watched_at is not None:
            yield from self._begin(_STAND, self.watched_at, self._gap_cause)

    def note_deliveries(self, troubles: Mapping[str, str], at: float) -> Iterator[Outage]:
        """`troubles` has each destination that is in trouble now."""
        yield from self._update("delivery", troubles, at)

    def end_cameras(self) -> Iterator[Outage]:
        """As the run ends, since nothing more is known of them. The next run ends the other outages."""
        yield from self._update("camera", {}, self.watched_at or 0.0)

    def _update(self, what: _What, troubles: Mapping[str, str], at: float) -> Iterator[Outage]:
        for subject in [subject for subject in self._since if subject[0] == what and subject[1] not in troubles]:
            yield from self._end(subject, at)
        for name, cause in troubles.items():
            since = self._since.setdefault((what, name), at)
            if at - since >= SHORTEST_S:
                yield from self._begin((what, name), since, cause)

    def _begin(self, subject: _Subject, at: float, cause: str) -> Iterator[Outage]:
        if subject not in self._lasting:
            began_at = self._since.setdefault(subject, at)
            what, name = subject
            outage = Outage(stand=self._stand, what=what, name=name, began_at=began_at, ended_at=None, cause=cause)
            self._lasting[subject] = outage
            yield outage

    def _end(self, subject: _Subject, at: float) -> Iterator[Outage]:
        del self._since[subject]
        if outage := self._lasting.pop(subject, None):
            yield outage.model_copy(update={"ended_at": max(at, outage.began_at)})
