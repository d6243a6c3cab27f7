"""Writes a run's report into its folder."""

import base64
import json
from datetime import UTC, datetime
from pathlib import Path

import jinja2

from avitrack_ros.output import geojson
from avitrack_ros.output.finished_run import EventRow, FinishedRun
from avitrack_ros.output.folder import claim_folder, write_whole
from avitrack_ros.views.drawing import short_id
from avitrack_ros.views.report import charts
from avitrack_ros.views.report.table import milestone_rows, table_text

PAGE, TABLE, GEOJSON = "report.html", "milestones.csv", "tracks.geojson"
_MOST_PICTURES, _YEAR_2001_S = 200, 1e9
_ALERTS = {
    "swept_path": "In the path of the entering aircraft, {value:.0f} s ahead of it",
    "engine_zone": "In an engine zone while it was armed",
    "intrusion": "In an armed zone",
    "too_fast": "{value:.1f} m/s near the aircraft",
    "conflict": "On course to collide in {value:.1f} s",
    "person_down": "Lying on the ground",
    "object_left": "An object left where an aircraft will pass",
    "unusual_path": "On a path that this site has not shown before",
}


def write_report(folder: Path) -> list[Path]:
    run = FinishedRun.read(folder)
    files = {PAGE: _page(run), TABLE: table_text(milestone_rows(run))}
    if run.stand.datum:
        files[GEOJSON] = json.dumps(geojson.paths(run.paths.values(), run.stand.datum))
    claim_folder(folder, files, "report")
    for name, text in files.items():
        write_whole(folder / name, text)
    return [folder / name for name in files]


def _page(run: FinishedRun) -> str:
    rows, (first_s, last_s) = milestone_rows(run), run.span_s
    alerts = sorted((event for event in run.events if event.kind == "alert"), key=lambda event: event.time)
    shown = [*filter(None, (row.event for row in rows)), *alerts][:_MOST_PICTURES]
    pictures = {event.picture: base64.b64encode(jpeg).decode() for event in shown if (jpeg := run.picture(event))}

    def clock(time_s: float) -> str:
        if abs(time_s - 2 * _YEAR_2001_S) < _YEAR_2001_S:
            return datetime.fromtimestamp(time_s, UTC).strftime("%H:%M:%S")
        minutes, seconds = divmod(int(abs(time_s)), 60)
        return f"{'-' * (time_s <= -1)}{minutes}:{seconds:02}"

    def who(track: str | None) -> str:
        last = run.paths[track][-1] if track in run.paths else None
        return f"{charts.words(last.subtype or last.category) if last else 'track'} {short_id(track or '')}"

    def meaning(event: EventRow) -> str:
        return _ALERTS.get(event.name, "").format(value=event.value or 0)

    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=jinja2.StrictUndefined
    )
    templates.filters |= {
        "clock": clock,
        "words": charts.words,
        "points": charts.points,
        "who": who,
        "meaning": meaning,
    }
    templates.filters["percent"] = lambda time_s: round(
        100 * min(max((time_s - first_s) / (last_s - first_s), 0), 1), 2
    )
    return templates.get_template("report.html").render(
        run=run,
        milestones=rows,
        alerts=alerts,
        pictures=pictures,
        ticks=charts.ticks(first_s, last_s),
        stays=charts.stays(run),
        health=charts.health(run),
        box=charts.view_box(run),
        paths=charts.drawn_paths(run),
        duration_s=last_s - first_s,
        day=next((event.utc[:10] for event in run.events if event.utc), ""),
    )
