"""The history's times as people read and type them."""

import re
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

_YEAR_1971_S = 365 * 86400.0
_YEAR_2200_S = 230 * _YEAR_1971_S


def is_dated(at: float) -> bool:
    """Whether it counts from 1970, and not from the start of some footage."""
    return _YEAR_1971_S <= at < _YEAR_2200_S


def local(at: float, time_zone: str) -> datetime:
    return datetime.fromtimestamp(at, ZoneInfo(time_zone))


def utc_text(at: float) -> str | None:
    """As events give it. None for a time that is not dated."""
    return datetime.fromtimestamp(at, UTC).isoformat(timespec="milliseconds")[:-6] + "Z" if is_dated(at) else None


def duration_text(duration_s: float) -> str:
    """Such as 4:05, or 1:04:05."""
    minutes, seconds = divmod(int(abs(duration_s)), 60)
    hours, minutes = divmod(minutes, 60)
    return "-" * (duration_s <= -1) + (f"{hours}:{minutes:02}:{seconds:02}" if hours else f"{minutes}:{seconds:02}")


def time_text(at: float, time_zone: str, with_date: bool = True) -> str:
    """Such as 2026-05-01 08:30:05 CEST; or the time since the footage began."""
    if not is_dated(at):
        return duration_text(at)
    return local(at, time_zone).strftime("%Y-%m-%d %H:%M:%S %Z" if with_date else "%H:%M:%S")


def parse_time(text: str, time_zone: str) -> float:
    """Reads seconds, or an ISO 8601 date with or without a time. Raises `ValueError`, which says what to type.

    One that names no offset is in `time_zone`, and is refused if the clocks skip or repeat it.
    """
    text = text.strip()
    try:
        if not (len(text) == 8 and text.isdecimal()) and 0 <= (seconds := float(text)) < _YEAR_2200_S:
            return seconds
    except ValueError:
        pass
    try:
        time = datetime.fromisoformat(text)
    except ValueError:
        raise ValueError(f"'{text}' is not a time like 2026-05-01 08:30, with the year first") from None
    return seconds_of(time, time_zone)


def parse_time_near(text: str, time_zone: str, near: float) -> float:
    """As `parse_time`, and also a time as `time_text` writes it without a date: the one that is nearest to `near`."""
    if not (clock := re.fullmatch(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d))?", text.strip())):
        return parse_time(text, time_zone)
    first, second, third = (int(part or 0) for part in clock.groups())
    if not is_dated(near):
        return 60.0 * first + second if clock[3] is None else 3600.0 * first + 60 * second + third
    around = local(near, time_zone).replace(tzinfo=None)
    that_day = around.replace(hour=first, minute=second, second=third, microsecond=0)
    days = (that_day + timedelta(days=days) for days in (-1, 0, 1))
    return seconds_of(min(days, key=lambda time: abs(time - around)), time_zone)


def seconds_of(time: datetime, time_zone: str) -> float:
    """As `parse_time`, for a time that has been read."""
    if time.tzinfo is None:
        time = time.replace(tzinfo=ZoneInfo(time_zone))
        if time.utcoffset() != time.replace(fold=1).utcoffset():
            raise ValueError(
                f"the clocks of {time_zone} change at {time:%Y-%m-%d %H:%M}; add its offset, as in {time.isoformat()}"
            )
    if not is_dated(at := time.timestamp()):
        raise ValueError(f"{time:%Y-%m-%d} is not between 1971 and 2199")
    return at
