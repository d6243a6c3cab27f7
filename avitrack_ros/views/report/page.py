"""Writes a run's report into its folder."""

import base64
import json
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

import jinja2

from avitrack_ros.errors import InputError
from avitrack_ros.history.database import History, HistoryUnavailable
from avitrack_ros.history.places import open_history
from avitrack_ros.history.records import Service, StoredEvent
from avitrack_ros.history.stand_records import AIRCRAFT
from avitrack_ros.output import geojson
from avitrack_ros.output.finished_run import read_description
from avitrack_ros.output.folder import claim_folder, write_whole
from avitrack_ros.views.report import charts, wording
from avitrack_ros.views.report.charts import Bar
from avitrack_ros.views.report.clock import Axis
from avitrack_ros.views.report.contents import MOST_ROWS, Contents
from avitrack_ros.views.report.plan_labels import plan_labels
from avitrack_ros.views.report.table import table_text

PAGE, TABLE, GEOJSON = "report.html", "milestones.csv", "tracks.geojson"
_MOST_PICTURE_BYTES = 12_000_000
"""About 700 pictures. The page then still goes by mail."""
_MOST_SECTION_ROWS = 40
"""Of each table in a turnaround's section."""
_MOST_SECTION_PATHS = 300
_FONT_SHARE = 0.024
"""Of the plan's longer side."""


def write_report(
    folder: Path, since: str | None = None, until: str | None = None, warn: Callable[[str], None] = lambda _: None
) -> list[Path]:
    """`since` and `until` are times as a user types them. `warn` is told of each line that was passed over."""
    read_description(folder)  # a folder that is no run's is refused in those words
    try:
        with open_history(folder) as history:
            contents = Contents(folder, history, since, until)
            files = {PAGE: _page(contents, history), TABLE: table_text(contents.milestones())}
    except HistoryUnavailable as error:
        raise InputError(folder, "", str(error)) from error
    if datum := contents.run.stand.datum:
        files[GEOJSON] = json.dumps(geojson.paths(contents.run.paths.values(), datum))
    claim_folder(folder, files, "report")
    for name, text in files.items():
        write_whole(folder / name, text)
    for path in contents.run.cut_files:
        warn(f"{path}: its last line is only half written, and was passed over")
    return [folder / name for name in files]


def _page(contents: Contents, history: History) -> str:
    run, tally, clock = contents.run, contents.tally, contents.clock
    all_rows = [] if tally.turnarounds else list(contents.milestones())
    rows = all_rows[-MOST_ROWS:]
    other_alerts = sorted(tally.latest_other_alerts, key=lambda alert: alert.at)
    events = [*other_alerts, *(row.stored for row in rows if row.stored)]
    for section in contents.sections:
        events += [row.stored for row in section.rows[:MOST_ROWS] if row.stored]
        events += section.turnaround.alerts[:_MOST_SECTION_ROWS]
    pictures = _pictures(history, events)
    box = charts.view_box(contents.whole_run)
    font_size = _FONT_SHARE * max(box[2:])

    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    templates.filters |= {
        "words": charts.words,
        "points": charts.points,
        "drawn_paths": charts.drawn_paths,
        "objects": partial(wording.objects, paths=contents.whole_run.paths),
        "meaning": wording.meaning,
        "span": wording.span_text,
        "lateness": wording.lateness,
        "counted": wording.counted,
        "full": clock.full,
        "near": clock.near,
        "day": clock.day,
        "service_lanes": _service_lanes,
    }
    return templates.get_template("report.html").render(
        contents=contents,
        run=run,
        tally=tally,
        axis=contents.axis,
        watch=contents.watch,
        milestones=rows,
        milestone_count=len(all_rows),
        other_alerts=other_alerts,
        marked_alerts=[event for event in events if event.kind == "alert"],
        pictures=pictures,
        pictures_left_out=sum(event.has_picture for event in events) - len(pictures),
        box=box,
        font_size=round(font_size, 2),
        labels=plan_labels(run.stand, box, font_size),
        most={"rows": MOST_ROWS, "section_rows": _MOST_SECTION_ROWS}
        | {"paths": charts.MOST_PATHS, "section_paths": _MOST_SECTION_PATHS},
        states=wording.STATES,
        Bar=Bar,
    )


def _pictures(history: History, events: Iterable[StoredEvent]) -> dict[str, str]:
    """In Base64 by the event's key: the latest, as many as fit."""
    pictures, room = {}, _MOST_PICTURE_BYTES
    for event in sorted(events, key=lambda event: -event.at):
        if event.has_picture and (jpeg := history.picture(event.key)):
            if (room := room - len(jpeg)) < 0:
                break
            pictures[event.key] = base64.b64encode(jpeg).decode()
    return pictures


def _service_lanes(services: Iterable[Service], axis: Axis) -> dict[str, list[Bar]]:
    lanes: dict[str, list[Bar]] = {}
    for service in sorted(services, key=lambda service: service.name != AIRCRAFT):
        start_at = axis.first_at if service.began_at is None else service.began_at
        end_at = axis.last_at if service.ended_at is None else service.ended_at
        bar = Bar(start_at, end_at, "whole" if service.observed else "open")
        lanes.setdefault(charts.words(service.name), []).append(bar)
    return lanes
