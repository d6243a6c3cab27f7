"""Starting a graph from the command line."""

import argparse
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from avitrack_ros.errors import InputError


def add_network(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--network", action="store_true", help="use ROS's own domain and discovery, which reach other machines"
    )


@contextmanager
def graph_environment(network: bool) -> Iterator[dict[str, str]]:
    from avitrack_ros.ros.environment import local_environment, node_environment

    with ExitStack() as held:
        local = {} if network else held.enter_context(local_environment(os.environ))
        environment = {**os.environ, **local, **node_environment(os.environ)}
        environment["ROS_DOMAIN_ID"] = domain = environment.get("ROS_DOMAIN_ID") or "0"
        if not domain.isdecimal() or int(domain) > 232:
            raise InputError("", "ROS_DOMAIN_ID", f"must be a number from 0 to 232, not '{domain}'")
        yield environment
