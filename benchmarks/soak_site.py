"""A soaked stand's site file and schedule."""

import shutil
from collections.abc import Sequence
from pathlib import Path

import yaml
from soak_footage import Footage
from soak_plan import TIME_ZONE, Slot

from avitrack_ros.history.times import utc_text


def write_site(folder: Path, name: str, footage: Footage, slots: Sequence[Slot], database: str, broker: str) -> Path:
    """The cameras are on another host, so that the stand waits for the player's observations."""
    site = yaml.safe_load(footage.site.path.read_text())
    del site["start_time"]
    for camera, entry in site["cameras"].items():
        entry |= {"source": f"topic:/{camera}/image_raw", "host": "mast"}
        shutil.copy(footage.site.path.with_name(entry["calibration"]), folder)
    site |= {"name": name, "starts_empty": False, "time_zone": TIME_ZONE, "mqtt": {"broker": broker}}
    site["history"] = {"database": database, "schedule": "schedule.csv"}

    rows = ["flight,stand,in_block,off_block"]
    for slot in slots:
        times = (utc_text(slot.start_s + footage.time_of(milestone)) for milestone in ("on_block", "off_block"))
        rows.append(",".join([slot.flight, name, *times]))
    (folder / "schedule.csv").write_text("\n".join(rows) + "\n")
    (folder / "site.yaml").write_text(yaml.safe_dump(site, sort_keys=False))
    return folder / "site.yaml"
