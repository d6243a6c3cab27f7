"""The part of a site that its output folder keeps, so that a report needs nothing else."""

from typing import Literal

from avitrack_ros.site.layout import Layout, Point
from avitrack_ros.site.outside import Datum, TimeZone
from avitrack_ros.site.rules import Line, Milestone, Zone
from avitrack_ros.site.site import Site

_ANY_SIZE = (16, 16)


class Stand(Layout):
    version: Literal[1] = 1
    cameras: dict[str, Point | None]
    """Where each stands, if that is known."""
    zones: dict[str, Zone]
    lines: dict[str, Line]
    milestones: dict[str, Milestone]
    datum: Datum | None = None
    time_zone: TimeZone = "UTC"

    @classmethod
    def of(cls, site: Site) -> "Stand":
        models = {name: camera.model(_ANY_SIZE) for name, camera in site.cameras.items()}
        return cls(
            cameras={name: model and tuple(model.centre[:2].round(2).tolist()) for name, model in models.items()},
            zones=dict(site.rules.zones),
            lines=dict(site.rules.lines),
            milestones=dict(site.rules.milestones),
            datum=site.file.datum,
            time_zone=site.file.time_zone,
            **{name: getattr(site.file, name) for name in Layout.model_fields},
        )
