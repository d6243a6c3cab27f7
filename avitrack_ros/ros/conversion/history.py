"""What the rules tell the history, and what the history tells the graph."""

from dataclasses import replace

from avitrack_ros import msg
from avitrack_ros.history.records import Correction
from avitrack_ros.records.activity_status import ActivityStatus, UnmetCondition
from avitrack_ros.records.event import Event
from avitrack_ros.records.stamps import nanoseconds
from avitrack_ros.ros.conversion.events import event_from, event_message
from avitrack_ros.ros.conversion.fields import header, stamp_of, time_message


def detailed_event_message(event: Event, frame_id: str, mode: int) -> msg.DetailedEvent:
    plain = event_message(event, frame_id, mode)
    return msg.DetailedEvent(event=plain, subject=event.subject, other_subject=event.other_subject)


def detailed_event_from(message: msg.DetailedEvent) -> Event:
    return replace(event_from(message.event), subject=message.subject, other_subject=message.other_subject)


def activity_status_message(status: ActivityStatus, frame_id: str) -> msg.ActivityStatus:
    return msg.ActivityStatus(
        header=header(status.stamp, frame_id),
        utc=time_message(status.utc),
        cameras_down=list(status.cameras_down),
        blind=status.blind,
        since=time_message(status.since),
        unmet=list(status.unmet),
        conditions_met=[one.conditions_met for one in status.unmet.values()],
        reasons=[one.reason for one in status.unmet.values()],
    )


def activity_status_from(message: msg.ActivityStatus) -> ActivityStatus:
    conditions = map(UnmetCondition, message.conditions_met, message.reasons)
    return ActivityStatus(
        stamp_of(message.header.stamp),
        stamp_of(message.utc),
        tuple(message.cameras_down),
        message.blind,
        stamp_of(message.since),
        dict(zip(message.unmet, conditions, strict=False)),
    )


def correction_message(correction: Correction) -> msg.MilestoneCorrection:
    return msg.MilestoneCorrection(
        **correction.model_dump(include={"id", "event_id", "name", "by", "reason"}),
        withdrawn=correction.at is None,
        time=time_message(nanoseconds(correction.at or 0)),
        made_at=time_message(nanoseconds(correction.made_at)),
    )
