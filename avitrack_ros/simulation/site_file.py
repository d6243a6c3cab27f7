"""The site file of the simulated stand: what its operator would know, and no more."""

import yaml

from avitrack_ros.simulation import layout
from avitrack_ros.simulation.bodies.bridge import WIDTH_M
from avitrack_ros.simulation.conditions import DAY
from avitrack_ros.simulation.grounds import Grounds
from avitrack_ros.simulation.scenarios import Scenario
from avitrack_ros.simulation.script.turnaround import ENGINE_RUN_DOWN_S
from avitrack_ros.site.layout import JetBridge, Lane, StopMark, Structure
from avitrack_ros.site.schema import SiteFile


def video_name(camera: str, grounds: Grounds) -> str:
    return f"{camera}.mkv" if grounds.mounts[camera].thermal_bits == 16 else f"{camera}.mp4"


def calibration_name(camera: str) -> str:
    return f"{camera}.yaml"


def site_text(scenario: Scenario, seed: int, conditions: str = DAY) -> str:
    grounds, root = scenario.grounds, scenario.grounds.fixtures.bridge
    cameras = {n: {"source": video_name(n, grounds), "calibration": calibration_name(n)} for n in grounds.mounts}
    written = {
        "name": f"simulated-{scenario.name}-{seed}" + ("" if conditions == DAY else f"-{conditions}"),
        "simulated": True,
        "starts_empty": scenario.starts_empty,
        "area": grounds.area_m,
        "cameras": cameras,
        "structures": {s.name: _structure(s) for s in grounds.fixtures.structures},
        "stop_marks": {"main": StopMark(position=layout.STOP_MARK_M, heading_deg=layout.STOP_HEADING_DEG)},
        "jet_bridge": root and JetBridge(pivot=root.pivot_m, parked=root.parked_cab_m, reach=28.0, width=WIDTH_M),
        "lanes": {name: Lane(points=points, width=layout.LANE_WIDTH_M) for name, points in grounds.lanes_m.items()},
        "alerts": {"engine_run_down": ENGINE_RUN_DOWN_S},
        "start_time": "2026-06-01T09:00:00Z",
        "datum": {"latitude": 43.63, "longitude": 1.37, "heading_deg": 30},
    }
    if not grounds.serves_aircraft:
        del written["stop_marks"], written["jet_bridge"], written["alerts"]
    elif root is None:
        del written["jet_bridge"]
    checked = SiteFile.model_validate(written).model_dump(mode="json", exclude_unset=True)
    return yaml.safe_dump({key: checked[key] for key in written}, sort_keys=False, default_flow_style=None)


def _structure(block: layout.Structure) -> Structure:
    (west, east), (south, north), (low, high) = block.x_m, block.y_m, block.z_m
    return Structure(outline=((west, south), (east, south), (east, north), (west, north)), height=high, clearance=low)
