"""A stage that begins in the middle of a run. The launch files import this, so it needs none of our libraries."""

from dataclasses import replace
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from avitrack_ros.site.site import Site

LONGEST_UNSEEN_S = 600.0
"""After a longer gap, what stands in an object's place may well be another. Saved milestones hold as long."""


def under_way(site: "Site") -> "Site":
    """The site for a stage that begins while the run is under way."""
    return replace(site, file=site.file.model_copy(update={"starts_empty": False}))
