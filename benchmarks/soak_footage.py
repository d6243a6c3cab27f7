"""What the soak plays: three cameras' stored observations of a simulated turnaround, and their pictures."""

from dataclasses import dataclass

from bench_cases import Case

from avitrack_ros.picture_files import jpeg_of
from avitrack_ros.pipeline.capture import open_source
from avitrack_ros.pipeline.fusing import build_fusion
from avitrack_ros.pipeline.surveying import Surveying
from avitrack_ros.pipeline.warm_up import warm_up
from avitrack_ros.pipeline.watching import Watching
from avitrack_ros.records.event import Event
from avitrack_ros.records.observation import Instant
from avitrack_ros.records.stamps import seconds
from avitrack_ros.site.loading import load_site
from avitrack_ros.site.site import Site

_JPEG_QUALITY = 50


@dataclass(frozen=True)
class Footage:
    site: Site
    instants: list[Instant]
    """One for each second, from 0."""
    pictures: dict[str, list[bytes]]
    """Each camera's, one for each instant."""
    reference: list[Event]
    """The milestones that these observations give when nothing goes wrong."""

    def time_of(self, milestone: str) -> float:
        return next(seconds(event.stamp) for event in self.reference if event.name == milestone)


def stored_footage(seed: int) -> Footage:
    """The first use of a seed renders and tracks it, into the fusion bench's store."""
    case = Case.parse(f"turnaround,seed={seed},cameras=3,fps=1,detector.plugin=none")
    instants = case.instants()
    site = load_site(case.folder() / "site.yaml", ["starts_empty=false"])
    warm_up(site)  # or a stand would compile the kernels, in memory that counts against its limit
    pictures = {
        name: [jpeg_of(frame.colour, _JPEG_QUALITY) for frame in open_source(site, camera).frames()]
        for name, camera in site.cameras.items()
    }
    reference = _milestones(site, instants)
    if not {"on_block", "off_block"} <= {event.name for event in reference}:
        raise SystemExit(f"Even without faults, {case} does not give both on-block and off-block")
    return Footage(site, instants, pictures, reference)


def _milestones(site: Site, instants: list[Instant]) -> list[Event]:
    fusion, surveying, watching = build_fusion(site), Surveying(site), Watching(site)
    scenes = (surveying.update(instant, fusion.update(instant)) for instant in instants)
    return [event for scene in scenes for event in watching.update(scene).events if event.kind == "milestone"]
