"""Render a simulated stand: a site file, videos, calibrations and the truth."""

import argparse
from pathlib import Path

from avitrack_ros.cli.options import positive


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="where the data set goes")
    parser.add_argument(
        "--scenario",
        default="arrival",
        metavar="NAME",
        help="arrival (the default), turnaround, occupied, incursions, hazards, walkabout, occlusion, traffic, "
        "unusual, thermal, unlisted_aircraft, wide_body, remote_stand or crowded_gate",
    )
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="changes routes, timing, liveries and sizes")
    parser.add_argument("--duration", type=positive, metavar="S", help="renders only the first S seconds")
    parser.add_argument(
        "--cameras",
        type=_cameras,
        metavar="N|NAMES",
        help="how many cameras film it, or their names with commas between; by default the scenario's own",
    )
    parser.add_argument("--fps", type=positive, metavar="F", help="pictures a second; by default the scenario's own")
    parser.add_argument(
        "--conditions",
        default="day",
        metavar="NAME",
        help="day (the default), night, rain, fog or low_sun; the script and the truth are the same in all",
    )


def _cameras(text: str) -> int | list[str]:
    return int(text) if text.isdecimal() else text.split(",")


def run(arguments: argparse.Namespace) -> int:
    from avitrack_ros.simulation.data_set import simulate

    site = simulate(
        arguments.folder,
        arguments.scenario,
        arguments.seed,
        arguments.duration,
        arguments.cameras,
        arguments.fps,
        arguments.conditions,
    )
    print(f"Wrote {site}")
    return 0
