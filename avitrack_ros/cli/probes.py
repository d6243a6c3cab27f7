"""Opening any kind of source from the command line."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from threading import Lock
from typing import TYPE_CHECKING

from avitrack_ros.cli.graph import graph_environment

if TYPE_CHECKING:
    from avitrack_ros.commissioning.probing import Probe, Prober
    from avitrack_ros.site.site import Site, SiteCamera


@contextmanager
def prober(network: bool) -> Iterator["Prober"]:
    """ROS is started only for a camera on a topic, in the domain that `avitrack run` would use."""
    from avitrack_ros.commissioning.probing import probe_source

    with ExitStack() as held:
        joined, joining = list[dict[str, str]](), Lock()

        def probe(site: "Site", camera: "SiteCamera", duration_s: float) -> "Probe":
            if not camera.topic:
                return probe_source(site, camera, duration_s)
            from avitrack_ros.ros.probing import probe_topic

            with joining:
                if not joined:
                    joined.append(held.enter_context(graph_environment(network)))
                    os.environ.update(joined[0])
            return probe_topic(site, camera, duration_s)

        yield probe
