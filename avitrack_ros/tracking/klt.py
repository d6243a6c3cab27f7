"""The local feature tracker of Thirde et al. 2007, section 2.2.

Features predict where each object went. With a calibration, whatever can be explained as people is (`people`); the
rest follows the paper's rules (`blobs`). An object that was lost gets its id back by its colours (`gallery`).
"""

from collections.abc import Sequence

import numpy as np

from avitrack_ros.arrays import Array, Image
from avitrack_ros.geometry import boxes
from avitrack_ros.geometry.bodies import is_upright
from avitrack_ros.geometry.scale import PERSON_HEIGHT_M, PictureScale
from avitrack_ros.plugins.context import CameraContext
from avitrack_ros.plugins.settings import Settings, setting
from avitrack_ros.records import colour
from avitrack_ros.records.foreground import Foreground
from avitrack_ros.records.frame import Frame
from avitrack_ros.records.image_track import ImageTrack
from avitrack_ros.records.silhouette import Silhouette
from avitrack_ros.records.stamps import seconds
from avitrack_ros.tracking import features
from avitrack_ros.tracking.blobs import Blob, Blobs
from avitrack_ros.tracking.confidence import observability
from avitrack_ros.tracking.features_kernel import within
from avitrack_ros.tracking.gallery import Gallery
from avitrack_ros.tracking.motion_models import MotionModel
from avitrack_ros.tracking.newcomers import is_thin
from avitrack_ros.tracking.people import People
from avitrack_ros.tracking.person import Person
from avitrack_ros.tracking.regions import RegionFinder, Regions
from avitrack_ros.tracking.target import Target, no_features

_FEWEST_FEATURES, _MOST_FEATURES, _MOST_ON_A_PERSON = 8, 48, 10
_REGROWN = 1.3


class KltSettings(Settings):
    window: int = setting(9, "Side of a feature's window, at the working resolution", "pixels", 5, 31)
    density: float = setting(1.0, "Features for each window's worth of an object's area", "", 0.1, 10)
    motion_model: MotionModel = setting("translational", "How the features' motions are clustered")
    people: bool = setting(True, "Explain regions as people, where there is a calibration")
    gap: float = setting(0.08, "Foreground with gaps up to this is one region", "m", 0, 2)
    least_area: float = setting(0.08, "Smaller regions are noise", "m2", 0, 100)
    confirm_time: float = setting(0.25, "A new object is reported after this long", "s", 0, 10)
    confirm_travel: float = setting(0.3, "and, unless it has a person's shape, after it has moved this far", "m", 0, 10)
    memory: float = setting(1.5, "An object that is not seen is looked for this long", "s", 0, 60)
    recall: float = setting(8.0, "and is known again by its colours for this long", "s", 0, 600)


class KltTracker:
    """Follows foreground regions by their local features, through splits and merges."""

    Settings = KltSettings
    reconfigurable = ("window", "density", "gap", "least_area", "confirm_time", "confirm_travel", "memory")

    def __init__(self, settings: KltSettings, context: CameraContext) -> None:
        self._settings, self._size = settings, context.size
        self._scale, model = PictureScale(context.size, context.model), context.model
        self._finder = RegionFinder(self._scale, settings.gap, settings.least_area)
        self._blobs = Blobs(context.size, self._scale, context.ids, settings.motion_model)
        self._people = People(model, context.ids) if settings.people and model and is_upright(model) else None
        self._gallery = Gallery(self._scale, settings.recall)
        self._before: tuple[int, Image] | None = None

    def reconfigure(self, settings: KltSettings) -> None:
        self._settings = settings
        self._finder = RegionFinder(self._scale, settings.gap, settings.least_area)

    def update(self, frame: Frame, foreground: Foreground) -> Sequence[ImageTrack]:
        image, grey = frame.colour, frame.grey
        regions = self._finder.find(foreground.mask)
        elapsed_s = seconds(frame.stamp - self._before[0]) if self._before else 0.0
        if self._before:
            features.follow(self._targets(), self._before[1], grey, regions.labels, elapsed_s, self._settings.window)
            self._blobs.predict(elapsed_s)
        if self._people:
            rest = self._people.update(image, regions, *self._near_bulk(regions), frame.stamp, elapsed_s)
            regions = rest if isinstance(rest, Regions) else self._finder.find(rest)
        self._blobs.update(regions, frame.stamp, elapsed_s)
        self._before = frame.stamp, grey
        for blob in self._blobs.targets:
            if blob.patch is not None and (blob.colour is None or not blob.merged):
                blob.learn_colour(colour.describe(image, blob.patch, *blob.corner), 0.3)
        self._confirm(frame.stamp)
        self._forget(frame.stamp)
        return [self._report(target, grey) for target in self._targets() if target.patch is not None]

    def _targets(self) -> list[Target]:
        return [*self._blobs.targets, *(self._people.targets if self._people else ())]

    def _near_bulk(self, regions: Regions) -> tuple[Array, Array]:
        """The regions that hold a bulky object's features, and those that lie in its box."""
        owned, beside = np.zeros(len(regions), bool), np.zeros(len(regions), bool)
        for blob in self._blobs.targets:
            if blob.patch is not None and self._blobs.is_bulky(blob):
                owned |= regions.count(blob.features) >= 3
                beside |= boxes.intersections(blob.box, regions.boxes)[0] > 0
        return owned, beside

    def _confirm(self, stamp: int) -> None:
        targets = self._targets()
        shown = {target.id for target in targets if target.seen == stamp}
        for target in targets:
            if target.seen != stamp:
                continue
            if not target.confirmed and seconds(stamp - target.born) >= self._settings.confirm_time:
                substantial = self._is_substantial(target, stamp)
                known = self._gallery.recognise(target, shown) if substantial or isinstance(target, Person) else None
                target.confirmed = substantial or bool(known)
                if known:
                    for earlier in targets:
                        if earlier.id == known:
                            earlier.confirmed, earlier.patch = False, None
                    target.id = known
                    shown.add(known)
            if target.confirmed:
                self._gallery.remember(target)
        self._gallery.forget_before(stamp)

    def _is_substantial(self, target: Target, stamp: int) -> bool:
        """What has no person's shape must have gone somewhere."""
        if isinstance(target, Person):
            return seconds(stamp - target.born) >= self._settings.confirm_time + target.wait_s
        per_metre = self._scale.of_box(target.box) / PERSON_HEIGHT_M
        return isinstance(target, Blob) and bool(np.hypot(*target.travel) >= self._settings.confirm_travel * per_metre)

    def _is_thin(self, target: Target, area: int) -> bool:
        return self._people is not None and not isinstance(target, Person) and is_thin(area, target.box, self._scale)

    def _forget(self, stamp: int) -> None:
        def remembered(target: Target) -> bool:
            if target.patch is not None:
                return True
            target.features = no_features()
            return target.confirmed and seconds(stamp - target.seen) <= self._settings.memory

        self._blobs.targets = list(filter(remembered, self._blobs.targets))
        if self._people:
            self._people.targets = list(filter(remembered, self._people.targets))

    def _report(self, target: Target, grey: Image) -> ImageTrack:
        assert target.patch is not None
        silhouette = Silhouette.of(target.patch, *target.corner)
        # Limbs swing, so once a person has a velocity it predicts better than their features do.
        most = _MOST_FEATURES if isinstance(target, Blob) else _MOST_ON_A_PERSON * (target.velocity is None)
        wanted = min(max(self._settings.density * silhouette.area / self._settings.window**2, _FEWEST_FEATURES), most)
        if len(target.features):
            target.features = within(target.features, target.box, most)
        if silhouette.area > _REGROWN * target.featured_area:  # the old ones would all lie on what came first
            target.features, target.featured_area = target.features[::3], silhouette.area
        if len(target.features) < 0.6 * wanted:
            features.replenish(target, grey, round(wanted))  # equation 1
        shown = target.look if isinstance(target, Person) and target.look_s else target.colour
        return ImageTrack(
            target.id,
            target.box,
            target.velocity,
            observability(target.box, self._size, target.merged),
            target.confirmed and not self._is_thin(target, silhouette.area),
            merged=target.merged,
            silhouette=silhouette,
            colour=None if shown is None else shown.astype(np.uint8),
        )
