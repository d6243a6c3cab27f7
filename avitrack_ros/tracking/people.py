"""People, found by fitting their outlines to the foreground of a calibrated camera.

The calibration says how large a person is at each place. So a group's region is explained as several people, a person's
fragments as one, and feet that an obstacle hides are put back where the rest of the body says they are.
"""

from collections.abc import Iterator

import cv2
import numpy as np

from avitrack_ros.arrays import Array, Image, Mask
from avitrack_ros.geometry import boxes
from avitrack_ros.geometry.bodies import body_at, body_table
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.geometry.scale import PERSON_HEIGHT_M
from avitrack_ros.records import colour
from avitrack_ros.records.silhouette import Silhouette
from avitrack_ros.records.stamps import seconds
from avitrack_ros.tracking import people_kernel as fitting
from avitrack_ros.tracking import sharing_kernel as sharing
from avitrack_ros.tracking.encounters import Encounters
from avitrack_ros.tracking.person import Person
from avitrack_ros.tracking.regions import Regions

_BOX_WIDTH = 1.2  # of the outline's, for arms and stride
_RIM_PIXELS, _TOE = 0.7, 0.015  # a mask takes in its blurred edge, and the nearer foot lies below the body's centre
_SOLID_SIDE, _BULKY_AREA = 0.55, 1.5  # in a person's heights: no group leaves this much unexplained
_LEAST_PIXELS_HIGH = 10
_NEW_ALONE, _NEW_IN_GROUP, _NEW_BY_BULK = 0.3, 0.36, 0.5  # shares of the outline
_IN_PICTURE, _COVERED, _OWN, _TELLING_COLOUR = 0.25, 0.45, 0.17, 0.25
_JITTER_M, _UPWARD = 0.06, 0.35
_MERGED_INERTIA = 2.0
_THINNEST = 0.09  # heights of foreground for each column of a region
_FROM_NOWHERE_S = 0.6
_REACH_M = 0.15
_HIDDEN_REPORTED_S = 1.0
_ACCELERATION_M_S2, _UNKNOWN_SPEED_M_S = 2.0, 1.2


class People:
    def __init__(self, model: Camera, ids: Iterator[int]) -> None:
        self._table, self._ids = body_table(model), ids
        self._shape = model.size[1], model.size[0]
        self._owners, self._painted = np.zeros(self._shape, np.int16), np.zeros((0, 4), np.int64)
        self._encounters = Encounters()
        self.targets: list[Person] = []

    def update(
        self, image: Image, regions: Regions, owned: Array, beside: Array, stamp: int, elapsed_s: float
    ) -> Regions | Mask:
        """Returns what is not people: as regions, or as a mask if people had to be cut out of one.

        `owned` marks the regions that a bulky object's features lie in, and `beside` those within its box.
        """
        before = [person.foot for person in self.targets]
        searches = np.array([self._predict(person, stamp, elapsed_s) for person in self.targets]).reshape(-1, 6)
        bulky = np.concatenate([[False], self._bulky(regions, owned)])
        rows = self._rows(self.targets)
        fitting.place_all(image, regions.labels, bulky, self._table, rows, searches)
        rows = self._weed(image, regions, bulky, rows, before, stamp, elapsed_s)
        present = [person for person in self.targets if person.patch is not None]
        rows, present = self._recruit(image, regions, bulky, beside, rows, present, stamp)
        rest = self._cut_out(image, regions, bulky, rows, present, elapsed_s)
        self._encounters.update(self.targets, stamp)
        return rest

    def _rows(self, people: list[Person]) -> Array:
        rows = np.full((len(people), fitting.COLUMNS), -1.0)
        for row, person in zip(rows, people, strict=True):
            row[:2], row[2] = person.foot, person.stature
            if person.colour is not None:
                row[3:] = person.colour
        return rows

    def _predict(self, person: Person, stamp: int, elapsed_s: float) -> tuple[float, ...]:
        """Moves the person on, and says where to search. On the ground, a step moves the feet less up than across."""
        new = person.velocity is None and person.flow is not None
        person.foot = person.foot + (person.flow if new else person.expected_shift(elapsed_s))
        u, v = person.foot.tolist()
        height = body_at(self._table, u, v)[0]
        unseen_s = seconds(stamp - person.seen)
        doubt_m = _JITTER_M + _ACCELERATION_M_S2 / 2 * elapsed_s * min(unseen_s, 1.0)
        if person.velocity is None and person.flow is None:
            doubt_m += _UNKNOWN_SPEED_M_S * elapsed_s
        per_metre = height / PERSON_HEIGHT_M
        sigma, reach = min(doubt_m, 1.0) * per_metre, max(min(_REACH_M + 2.5 * doubt_m, 2.0) * per_metre, 3.0)
        return u, v, reach, 0.6 * reach, sigma, _UPWARD * sigma

    def _cover(self, regions: Regions, rows: Array, margin: float) -> tuple[Array, Array]:
        """Paints these people into `_owners`, and gives their `shares_of` the regions."""
        self._painted = sharing.cover(self._table, rows, margin, self._owners, self._painted)
        return sharing.shares_of(regions.labels, len(regions), self._owners, self._painted)

    def _bulky(self, regions: Regions, owned: Array) -> Array:
        """The regions that are `owned`, too far away, or too large or solid for the people who are known."""
        heights = np.array([body_at(self._table, x + w / 2, y + h)[0] for x, y, w, h in regions.boxes.tolist()])
        bulky = owned | (heights < _LEAST_PIXELS_HIGH)
        if not (regions.areas > (_SOLID_SIDE * heights) ** 2).any():
            return np.asarray(bulky)
        known = self._rows([person for person in self.targets if person.proven])
        left_over = regions.areas - self._cover(regions, known, 0.25)[0].sum(axis=1)
        bulky |= left_over >= _BULKY_AREA * heights**2
        for region in np.flatnonzero(~bulky & (left_over >= (_SOLID_SIDE * heights) ** 2)).tolist():
            box, height = regions.boxes[region], heights[region]
            if sharing.largest_square(regions.labels, region, box, self._owners) >= _SOLID_SIDE * height:
                bulky[region] = abs(box[3] / height - 1.1) >= 0.25 or not _has_heads(regions, region, height)
        return np.asarray(bulky)

    def _weed(
        self,
        image: Image,
        regions: Regions,
        bulky: Array,
        rows: Array,
        before: list[Array],
        stamp: int,
        elapsed_s: float,
    ) -> Array:
        """Decides who is seen, who is hidden behind another, and who is gone. Returns the rows of the first two."""
        seen, hidden = list(range(len(rows))), []
        in_bulk = [False] * len(rows)
        if bulky.any():
            chests = np.array([boxes.foot(self._box(p)) - (0, 0.6 * p.box[3]) for p in self.targets]).reshape(-1, 2)
            in_bulk = bulky[regions.at(np.maximum(chests, 0)) + 1].tolist()
        while seen:
            found = fitting.evidence(image, regions.labels, bulky, self._table, rows[seen], 0).tolist()
            doubtful = [
                (self.targets[i].proven, gain, covered, shown, i)
                for i, (covered, own, gain, shown) in zip(seen, found, strict=True)
                if shown < _IN_PICTURE or not self._is_distinct(self.targets[i], own, gain, in_bulk[i])
            ]
            if not doubtful:
                break
            proven, _, covered, shown, i = min(doubtful)  # one at a time: of two on one body, the other is then fine
            seen.remove(i)
            lately = seconds(stamp - self.targets[i].seen) <= _HIDDEN_REPORTED_S
            if (
                proven
                and (self.targets[i].established or not in_bulk[i])
                and lately
                and covered > _COVERED
                and shown >= _IN_PICTURE
            ):
                hidden.append(i)
        for i, person in enumerate(self.targets):
            person.patch = np.zeros((0, 0), bool) if i in seen or i in hidden else None
            if i in seen:
                person.foot = rows[i, :2].copy()
                if seconds(stamp - person.seen) < 1.5 * elapsed_s:
                    person.measure_velocity(person.foot - before[i], elapsed_s, _MERGED_INERTIA if person.merged else 1)
                person.seen = stamp
            elif i in hidden:
                person.foot = rows[i, :2] = (person.foot + rows[i, :2]) / 2
            person.box = self._box(person)
        return rows[sorted(seen + hidden)]

    @staticmethod
    def _is_distinct(person: Person, own: float, gain: float, in_bulk: bool) -> bool:
        if person.established if in_bulk else person.proven:
            return own >= _OWN or gain >= _TELLING_COLOUR
        return own >= (_OWN if person.confirmed else 2 * _OWN)

    def _recruit(
        self,
        image: Image,
        regions: Regions,
        bulky: Array,
        beside: Array,
        rows: Array,
        present: list[Person],
        stamp: int,
    ) -> tuple[Array, list[Person]]:
        """Adds people where enough foreground is left over."""
        left_over = (regions.areas - self._cover(regions, rows, fitting.RIM)[0].sum(axis=1)).tolist()
        for region, (x, y, w, h) in enumerate(regions.boxes.tolist()):
            height, width, _ = body_at(self._table, x + w / 2, y + h)
            area = fitting.AREA * height * width
            alone = left_over[region] == regions.areas[region]
            least = _NEW_BY_BULK if beside[region] else _NEW_ALONE if alone else _NEW_IN_GROUP
            if (
                bulky[region + 1]
                or left_over[region] < _THINNEST * height * w
                or (beside[region] and not (0.75 < h / height < 1.3 and w < 3 * width))
            ):
                continue
            reach = max(h - 0.5 * height, 0.0) / 2 + 0.3 * height
            search = np.array([x + w / 2, y + h + 0.5 * height - reach, w / 2 + 1, reach, 1e3, 1e3])
            while left_over[region] >= 0.8 * least * area:
                person = Person(0, np.zeros(4), stamp, stamp, foot=search[:2], patch=np.zeros((0, 0), bool))
                trial = np.vstack([rows, self._rows([person])])
                fitting.place(image, regions.labels, bulky, self._table, trial, len(rows), search)
                _, own, _, shown = fitting.evidence(image, regions.labels, bulky, self._table, trial, len(rows))[0]
                if own < least or shown < 0.4:
                    break
                person.id, person.foot = next(self._ids), trial[-1, :2].copy()
                person.box = self._box(person)
                company = any(p.confirmed and boxes.intersections(p.box, person.box)[0, 0] for p in present)
                if not company and boxes.margin(person.box, self._shape[::-1]) > width:
                    person.wait_s = _FROM_NOWHERE_S
                self.targets.append(person)
                rows, present, least = trial, [*present, person], max(least, _NEW_IN_GROUP)
                left_over[region] -= own * area
        return rows, present

    def _cut_out(
        self, image: Image, regions: Regions, bulky: Array, rows: Array, present: list[Person], elapsed_s: float
    ) -> Regions | Mask:
        """Gives each person their pixels, and learns the colour and stature of those who are in the clear."""
        (shares, extents), owners = self._cover(regions, rows, 0.0), self._owners
        placed = np.array([person.box for person in present]).reshape(-1, 4)
        members, company = sharing.company(shares, np.ascontiguousarray(regions.areas), bulky, placed)
        merged, overlapped = company.tolist()
        sharing.share_out(regions.labels, regions.boxes, members, self._table, rows, owners, extents)
        self._painted = np.concatenate([self._painted, extents])
        for i, (person, (left, top, right, bottom)) in enumerate(zip(present, extents.tolist(), strict=True)):
            person.merged = merged[i] or right == 0
            if right == 0:
                continue
            window = np.s_[top:bottom, left:right]
            person.patch, person.corner = (owners[window] == i + 1) & (regions.labels[window] > 0), (left, top)
            height, width, _ = body_at(self._table, rows[i, 0], rows[i, 1])
            whole = 0.8 < (bottom - top) / height < 1.2 and right - left < 2 * width
            inside = min(left, top) > 0 and right < self._shape[1] and bottom < self._shape[0]
            if whole and inside and not overlapped[i] and elapsed_s:
                person.see_whole(colour.describe(image, person.patch, left, top), (bottom - top) / height, elapsed_s)
            elif not person.alone_s:
                person.learn_colour(colour.describe(image, person.patch, left, top), 0.3)
            if overlapped[i]:
                person.look_s = 0.0
        others = np.asarray(~members.any(axis=1))
        if not shares[others].any():
            return regions.selection(others)
        rest = np.asarray(cv2.inRange(regions.labels, np.array([1.0]), np.array([65535.0])))
        for left, top, right, bottom in extents.tolist():
            rest[top:bottom, left:right][owners[top:bottom, left:right] > 0] = 0
        return rest

    def _box(self, person: Person) -> Array:
        u, v = person.foot.tolist()
        height, width, _ = body_at(self._table, u, v)
        height = height * person.stature
        rim = _RIM_PIXELS + _TOE * height
        return np.array(
            [u - _BOX_WIDTH * width / 2, v - height + _RIM_PIXELS, _BOX_WIDTH * width, height - _RIM_PIXELS - rim]
        )


def _has_heads(regions: Regions, region: int, height: float) -> bool:
    """Whether the top of a region is a few narrow bumps. People who stand close are as solid as a van below that."""
    left, top, width, _ = regions.boxes[region].astype(int).tolist()
    row = regions.labels[top + round(0.06 * height), left : left + width] == region + 1
    return bool(Silhouette.of(row[None]).runs[1::2].max(initial=0) < 0.28 * height)
