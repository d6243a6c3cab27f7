"""Install the default detector's model ahead of its first use, or from a folder on a closed network."""

import argparse
from pathlib import Path

from avitrack_ros.detection.detr.checkpoint import FILE
from avitrack_ros.detection.detr.detector import DetrDetector
from avitrack_ros.detection.detr.installation import install


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(required=True, metavar="ACTION", dest="action")
    installing = actions.add_parser("install", help="check the model's weights, and build its network from them")
    where = f"holds the {FILE} of {DetrDetector.checkpoint.repository}; without it, that file is fetched from the hub"
    installing.add_argument("folder", type=Path, nargs="?", metavar="FOLDER", help=where)


def run(arguments: argparse.Namespace) -> int:
    graph = install(DetrDetector.checkpoint, "int8", arguments.folder)
    print(f"{DetrDetector.checkpoint.repository} is installed in {graph.parent}")
    return 0
