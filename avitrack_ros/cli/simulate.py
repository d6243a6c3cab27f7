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
        help="arrival (the default), turnaround, occupied, occlusion, traffic, unusual or thermal",
    )
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="changes routes, timing, liveries and sizes")
    parser.add_argument("--duration", type=positive, metavar="S", help="renders only the first S seconds")


def run(arguments: argparse.Namespace) -> int:
    from avitrack_ros.simulation.data_set import simulate

    print(f"Wrote {simulate(arguments.folder, arguments.scenario, arguments.seed, arguments.duration)}")
    return 0
