"""Objects of any shape, followed by the rules of Thirde et al. 2007, section 2.2.1.

Features vote for the region that they land in (equation 2), and the votes say whether an object was matched, has split
or has merged with others (equations 3 to 5). We depart from the paper where it is silent or brittle: an object that has
lost its features is matched by overlap; pieces that still fit the object's box are fragments, not a split; pieces that
merge and move alike are one object; and a merged object moves by the median of its features, since the mean follows
the one that passes in front.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from avitrack_ros.arrays import Array, Size
from avitrack_ros.geometry import boxes
from avitrack_ros.geometry.scale import PERSON_HEIGHT_M, PictureScale
from avitrack_ros.records.stamps import seconds
from avitrack_ros.tracking.box_sharing import covering, divided, kept_inside
from avitrack_ros.tracking.motion_models import NEIGHBOURS, MotionModel, Motions
from avitrack_ros.tracking.regions import Regions
from avitrack_ros.tracking.target import Target

_LEAST_OVERLAP = 0.2
_FRAGMENT_INSIDE = 0.7
_DOUBLE_OVERLAP = 0.5
_ALIKE_M_S, _BRISK_M_S = 0.25, 2.0
_BULKY = 1.0  # squares of a person's height
_CLUSTER_EVERY_S = 0.4
_ESTABLISHED_S = 1.5
_BLIND_S = 2.0


@dataclass(eq=False)
class Blob(Target):
    regions: list[int] = field(default_factory=list)
    """Those of the current frame that it lies in."""
    alone_s: float = 0.0
    """How long it has been seen clear of everything larger."""
    travel: Array = field(default_factory=lambda: np.zeros(2))
    """How far its features have carried it, in pixels."""
    beside: Array | None = None
    """In this frame: the boxes of those that share its region, if it is the largest and so takes what they leave."""
    motions: Motions = field(default_factory=Motions)


class Blobs:
    def __init__(self, size: Size, scale: PictureScale, ids: Iterator[int], model: MotionModel) -> None:
        self._size, self._scale, self._ids, self._model = size, scale, ids, model
        self._clustered = 0
        self.targets: list[Blob] = []

    def predict(self, elapsed_s: float) -> None:
        for blob in self.targets:
            shift = blob.expected_shift(elapsed_s) if blob.flow is None else blob.flow
            if blob.flow is not None:
                blob.measure_velocity(shift, elapsed_s)
                blob.travel = blob.travel + shift
            blob.box = np.concatenate([blob.box[:2] + shift, blob.box[2:]])

    def is_bulky(self, blob: Blob) -> bool:
        return bool(blob.box[2] * blob.box[3] > _BULKY * self._scale.of_box(blob.box) ** 2)

    def update(self, regions: Regions, stamp: int, elapsed_s: float) -> None:
        if not (self.targets or len(regions)):
            return
        if (since_s := seconds(stamp - self._clustered)) >= _CLUSTER_EVERY_S:
            self._clustered = stamp
            for blob in list(self.targets):
                self._cluster(blob, stamp, since_s)
        for region, sharing in self._match(self._votes(regions)).items():
            self._merge(sharing, region, regions, stamp)
        self._catch_up(regions, elapsed_s)
        self._start(regions, stamp)
        self._gather_fragments(regions)
        for blob in self.targets:
            self._cut_out(blob, regions, stamp, elapsed_s)

    def _votes(self, regions: Regions) -> Array:
        """Equation 2. Overlap counts for less than one feature, so it decides only where there is none."""
        predicted = np.array([blob.box for blob in self.targets]).reshape(-1, 4)
        shared, own = boxes.intersections(predicted, regions.boxes), boxes.areas(predicted)[:, None]
        likeness = np.minimum(own, boxes.areas(regions.boxes)) / np.maximum(own, boxes.areas(regions.boxes))
        votes = shared / np.maximum(np.minimum(own, boxes.areas(regions.boxes)), 1)
        votes = np.where(votes < _LEAST_OVERLAP, 0, 0.99 * votes * likeness)
        for row, blob in zip(votes, self.targets, strict=True):
            blob.features = blob.features[regions.at(blob.features) >= 0]
            row += regions.count(blob.features)
        return votes

    def _match(self, votes: Array) -> dict[int, list[Blob]]:
        """Gives each blob its best region, then the unclaimed regions that it has the best claim to."""
        sharing: dict[int, list[Blob]] = defaultdict(list)
        for blob, row in zip(self.targets, votes, strict=True):
            blob.regions = [int(row.argmax())] if row.max(initial=0) > 0.02 else []
            if blob.regions:
                sharing[blob.regions[0]].append(blob)
        for region in np.flatnonzero(votes.any(axis=0)).tolist():
            claimant = self.targets[int(votes[:, region].argmax())]
            if region not in sharing and claimant.regions:
                claimant.regions.append(region)
        return sharing

    def _merge(self, sharing: list[Blob], region: int, regions: Regions, stamp: int) -> None:
        """The blobs in one region. Separate objects keep their predicted boxes, and together cover it."""
        kept: list[Blob] = []
        for blob in sorted(sharing, key=lambda b: (not b.confirmed, -b.box[2] * b.box[3], b.id)):
            whole = next((other for other in kept if self._is_part_of(blob, other, stamp)), None)
            if whole:
                self._join(whole, blob)
            else:
                kept.append(blob)
        largest = max(kept, key=lambda blob: blob.box[2] * blob.box[3])
        placed = np.array([blob.box for blob in kept])
        if len(kept) == 1 or 4 * np.sort(boxes.areas(placed))[-2] < largest.box[2] * largest.box[3]:
            self._follow(largest, regions)
            kept.remove(largest)
            if not kept:
                return
            placed = kept_inside(np.array([blob.box for blob in kept]), regions.boxes[region])
        else:
            placed = covering(kept_inside(placed, regions.boxes[region]), regions.boxes[region])
            largest.beside = np.delete(placed, kept.index(largest), axis=0)
        for blob, box in zip(kept, placed, strict=True):
            blob.box, blob.regions, blob.merged = box, [region], True

    def _is_part_of(self, blob: Blob, other: Blob, stamp: int) -> bool:
        if not blob.confirmed or seconds(stamp - blob.seen) > _BLIND_S:
            return True
        if not self._move_alike(blob, other):
            return False
        return blob.alone_s < _ESTABLISHED_S or boxes.overlaps(blob.box, other.box)[0, 0] > _DOUBLE_OVERLAP

    def _move_alike(self, blob: Blob, other: Blob) -> bool:
        """Within a tolerance that grows with speed, for the perspective across a large object."""
        apart = np.hypot(*(blob.expected_shift(1) - other.expected_shift(1)))
        tolerance = _ALIKE_M_S * self._scale.of_box(blob.box) / PERSON_HEIGHT_M
        slower = min(np.hypot(*one.expected_shift(1)) for one in (blob, other))
        return bool(apart <= tolerance + (1.5 if self.is_bulky(other) else 0.3) * slower)

    def _follow(self, blob: Blob, regions: Regions) -> None:
        """One object in one region or in several. The pieces that have left its box are left for `_start`."""
        if len(blob.regions) > 1:
            pieces = regions.boxes[blob.regions]
            inside = boxes.intersections(blob.box, pieces)[0] / boxes.areas(pieces)
            right = pieces[:, 0] + pieces[:, 2]
            stacked = np.minimum(right, right[0]) > np.maximum(pieces[:, 0], pieces[0, 0])
            minor = regions.areas[blob.regions] < 0.3 * regions.areas[blob.regions[0]]
            fragment = (inside >= _FRAGMENT_INSIDE) & (stacked | minor | self.is_bulky(blob))
            blob.regions = [
                region
                for i, region in enumerate(blob.regions)
                if i == 0
                or (fragment[i] and self._near(blob, region, regions) and not self._strays(blob, region, regions))
            ]
        box = boxes.enclosing(regions.boxes[blob.regions])
        if blob.flow is None and (np.abs(box[2:] - blob.box[2:]) <= 0.3 * box[2:]).all():
            blob.travel = blob.travel + boxes.foot(box) - boxes.foot(blob.box)
        blob.box, blob.merged = box, False

    def _near(self, blob: Blob, region: int, regions: Regions) -> bool:
        """Whether a region lies by the blob's other pixels. Most of an aircraft's box is open ground."""
        reach = max(0.06 * blob.box[2:].max(), 0.3 * self._scale.of_box(blob.box))
        window = boxes.window(regions.boxes[region] + reach * np.array([-1, -1, 2, 2]), self._size)
        return bool(regions.patch([other for other in blob.regions if other != region], window).any())

    def _strays(self, blob: Blob, region: int, regions: Regions) -> bool:
        """Whether a piece's features have gone their own way since they were last clustered."""
        shifts, there = blob.features[:, :2] - blob.features[:, 2:], regions.at(blob.features) == region
        known = ~np.isnan(shifts[:, 0])
        if min((known & there).sum(), (known & ~there).sum()) < 2:
            return False
        own, rest = np.median(shifts[known & there], axis=0), np.median(shifts[known & ~there], axis=0)
        return bool(np.hypot(*(own - rest)) > max(2.0, 0.2 * self._scale.of_box(blob.box), np.hypot(*rest)))

    def _catch_up(self, regions: Regions, elapsed_s: float) -> None:
        """At a low frame rate a small object leaves both its box and its features behind. It takes what is nearest."""
        free = set(range(len(regions))) - {region for blob in self.targets for region in blob.regions}
        for blob in self.targets:
            if blob.regions or blob.patch is None or not free:
                continue
            misses = {r: np.abs(regions.boxes[r] - blob.box) for r in sorted(free)}
            nearest = min(misses, key=lambda r: misses[r].sum())
            reach = _BRISK_M_S * elapsed_s * self._scale.of_box(blob.box) / PERSON_HEIGHT_M
            if np.hypot(*misses[nearest][:2]) <= reach and misses[nearest][3] <= 0.4 * blob.box[3]:
                blob.regions = [nearest]
                free.remove(nearest)
                self._follow(blob, regions)

    def _start(self, regions: Regions, stamp: int) -> None:
        """A region that nobody took is a new object. One that split off takes its features along."""
        taken = {region for blob in self.targets for region in blob.regions}
        for region in sorted(set(range(len(regions))) - taken):
            child = Blob(next(self._ids), regions.boxes[region].copy(), stamp, stamp, regions=[region])
            for parent in self.targets:
                leaving = regions.at(parent.features) == region
                if leaving.sum() >= 2:
                    child.features, child.velocity = parent.features[leaving], parent.velocity
                    parent.features = parent.features[~leaving]
            self.targets.append(child)

    def _gather_fragments(self, regions: Regions) -> None:
        """A new blob that keeps pace with a larger one is a piece of it, if it lies as a wing does, or as legs do."""
        present = [blob for blob in self.targets if blob.regions and not blob.merged]
        for whole in sorted(present, key=lambda blob: -blob.box[2] * blob.box[3]):
            for blob in present:
                young = blob.alone_s < _ESTABLISHED_S and blob.box[2] * blob.box[3] < whole.box[2] * whole.box[3]
                if not (young and whole.regions and blob.regions and blob.flow is not None):
                    continue
                attached = (
                    self._near(whole, blob.regions[0], regions)
                    if self.is_bulky(whole)
                    else _stacked(blob.box, whole.box)
                )
                if attached and self._move_alike(blob, whole):
                    self._join(whole, blob)

    def _join(self, whole: Blob, piece: Blob) -> None:
        """Two large pieces go on under the older one's id."""
        if (
            piece.confirmed
            and piece.born < whole.born
            and 8 * piece.box[2] * piece.box[3] > whole.box[2] * whole.box[3]
        ):
            whole.id, whole.born, whole.confirmed = piece.id, piece.born, True
        whole.regions += [region for region in piece.regions if region not in whole.regions]
        whole.features = np.concatenate([whole.features, piece.features])
        whole.box, piece.regions = boxes.enclosing(np.array([whole.box, piece.box])), []
        self.targets.remove(piece)

    def _cluster(self, blob: Blob, stamp: int, since_s: float) -> None:
        """Updates the blob's motions, and splits it in two if they say so. The part that moves more keeps the id."""
        known = blob.features[~np.isnan(blob.features[:, 2])]
        blob.features[:, 2:] = blob.features[:, :2]
        if len(known) < 2 * NEIGHBOURS or blob.merged:
            return
        now, before = known[:, :2].astype(float), known[:, 2:].astype(float)
        tolerance = max(1.0, 0.6 * _ALIKE_M_S * since_s * self._scale.of_box(blob.box) / PERSON_HEIGHT_M)
        blob.motions.update(now, before, self._model, tolerance)
        if parting := blob.motions.parting(now, before, tolerance):
            motions = sorted(parting, key=lambda motion: -np.hypot(*motion.shift))
            other = Blob(next(self._ids), blob.box, stamp, stamp, confirmed=blob.confirmed)
            parts = divided(blob.box, *(now[motion.members] for motion in motions))
            for part, motion, box in zip((blob, other), motions, parts, strict=True):
                part.box, part.velocity, part.motions = box, motion.shift / since_s, Motions()
                part.features = np.tile(known[motion.members, :2], 2)
            self.targets.append(other)

    def _cut_out(self, blob: Blob, regions: Regions, stamp: int, elapsed_s: float) -> None:
        blob.patch = None
        if not blob.regions:
            return
        window = boxes.window(blob.box if blob.beside is None else regions.boxes[blob.regions[0]], self._size)
        blob.patch, blob.corner = regions.patch(blob.regions, window), (window[1].start, window[0].start)
        if blob.beside is not None:
            for box in blob.beside - np.array([*blob.corner, 0, 0]):
                blob.patch[boxes.window(box, self._size)] = False
            blob.beside = None
        if not blob.merged:
            blob.alone_s += elapsed_s
        if not blob.merged or blob.flow is not None:
            blob.seen = stamp


def _stacked(piece: Array, whole: Array) -> bool:
    across, down = np.minimum(piece[:2] + piece[2:], whole[:2] + whole[2:]) - np.maximum(piece[:2], whole[:2])
    return bool(across > 0.6 * piece[2] and -down < 0.7 * whole[3] and piece[3] < 0.8 * whole[3])
