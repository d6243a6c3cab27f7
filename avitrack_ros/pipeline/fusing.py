"""The fusion stage, built from the site's plugins."""

from collections.abc import Iterator
from itertools import count
from typing import Any

from avitrack_ros.plugins.context import SiteContext
from avitrack_ros.plugins.roles import Fusion
from avitrack_ros.site.site import Site


def build_fusion(site: Site, ids: Iterator[int] | None = None) -> Fusion:
    fusion: Fusion = site_context(site, ids).build("fusion")
    return fusion


def site_context(site: Site, ids: Iterator[int] | None = None) -> SiteContext:
    """Ids count from 1, unless a live run supplies its own."""

    def build(role: str) -> Any:
        return site.plugins[role].build(context)

    context = SiteContext(site.file, ids or count(1), build, site.file.seed, site.shapes, site.path.parent)
    return context
