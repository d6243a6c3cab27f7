"""Write a run's report: one HTML page, its milestones as CSV and, if the site has a datum, its tracks as GeoJSON."""

import argparse
import sys
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="the output folder of track, run or replay")
    parser.add_argument(
        "--from",
        dest="since",
        metavar="TIME",
        help="begin at this time, such as '2026-05-01 08:30' in the site's time zone, or seconds as in tracks.csv",
    )
    parser.add_argument("--to", dest="until", metavar="TIME", help="end before this time")


def run(arguments: argparse.Namespace) -> int:
    from avitrack_ros.views.report.page import write_report

    page, *others = write_report(
        arguments.folder, arguments.since, arguments.until, lambda note: print(note, file=sys.stderr)
    )
    print(f"Wrote {' and '.join(map(str, others))}\nReport: {page}")
    return 0
