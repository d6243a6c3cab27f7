"""Learn from a site's own footage: its categories, its typical velocities, or its normal paths."""

import argparse
from pathlib import Path

from avitrack_ros.cli import learn_categories, learn_traffic, options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    kinds = parser.add_subparsers(dest="kind", required=True, metavar="KIND")
    categories = kinds.add_parser("categories", help="retrain the category classifier from labelled tracks")
    velocities = kinds.add_parser("velocities", help="the map of typical velocity, for the ground_model tracker")
    paths = kinds.add_parser("paths", help="normal paths, so that unusual ones raise an alert")
    for kind in (categories, velocities, paths):
        options.add_site(kind)
        kind.add_argument("--out", type=Path, required=True, metavar="FILE", help="what to write, as YAML")
    categories.add_argument(
        "labels", type=Path, metavar="LABELS", help="CSV like tracks.csv with true categories, or camera,id,category"
    )
    for kind in (velocities, paths):
        kind.add_argument(
            "--tracks",
            type=Path,
            nargs="+",
            metavar="RUN",
            help="output folders or tracks.csv files; without them the site's files are tracked now",
        )


def run(arguments: argparse.Namespace) -> int:
    return learn_categories.run(arguments) if arguments.kind == "categories" else learn_traffic.run(arguments)
