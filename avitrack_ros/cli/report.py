"""Write a run's report: one HTML page, its milestones as CSV and, if the site has a datum, its tracks as GeoJSON."""

import argparse
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="the output folder of track, run or replay")


def run(arguments: argparse.Namespace) -> int:
    from avitrack_ros.views.report.page import write_report

    page, *others = write_report(arguments.folder)
    print(f"Wrote {' and '.join(map(str, others))}\nReport: {page}")
    return 0
