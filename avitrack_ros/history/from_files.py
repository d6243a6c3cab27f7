"""The history of an output folder that has no database, such as one of the first release."""

from collections.abc import Iterator
from pathlib import Path

from avitrack_ros.errors import InputError
from avitrack_ros.history.messages import Message, event_key, stand_name, state_message
from avitrack_ros.history.records import StoredEvent
from avitrack_ros.history.stand_records import StandReport, roles_of
from avitrack_ros.history.times import parse_time
from avitrack_ros.output.file_names import EVENTS
from avitrack_ros.output.finished_run import picture_in, read_description
from avitrack_ros.output.piece_files import piece_files
from avitrack_ros.output.rows import EventRow, parsed

_MOST_PICTURE_BYTES = 100_000_000
"""Such a history is held in memory. Later events go without their pictures."""


def messages_of_folder(folder: Path) -> Iterator[Message]:
    summary, stand = read_description(folder)
    name, mode = stand_name(summary.site), "simulated" if summary.simulated else ""
    report = StandReport(time_zone=stand.time_zone, mode=mode, roles=roles_of(stand.milestones))
    yield state_message("stand", name, report)
    room = _MOST_PICTURE_BYTES
    for file in piece_files(folder, EVENTS):
        for place, text in file.lines():
            row = parsed(EventRow, text, file.path, place)
            keys = row.model_dump(exclude={"picture"}) | {"mode": mode, "stand": name, "key": ""}
            keys["id"] = row.id or "/".join(map(str, (row.kind, row.name, row.track, row.zone, row.time)))
            try:
                keys["at"] = parse_time(row.utc, "UTC") if row.utc else row.time
            except ValueError as error:
                raise InputError(file.path, place, f"utc: {error}") from error
            event = parsed(StoredEvent, keys, file.path, place)
            picture = picture_in(folder, row) if room > 0 else None
            room -= len(picture or b"")
            body = event.model_dump(mode="json", exclude_unset=True, exclude={"stand", "key"})
            yield Message("event", name, event_key(name, event.id, event.other_track), body, picture)
