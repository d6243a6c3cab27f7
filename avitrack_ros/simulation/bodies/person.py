"""A member of the ground crew, with hips, knees and shoulders."""

from dataclasses import replace

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.simulation.bodies.body import SPEED, TRAVEL, WORK, Body
from avitrack_ros.simulation.bodies.livery import RUBBER, pick
from avitrack_ros.simulation.mesh import Colour, Mesh, box, join, loft, pitch, shift, yaw

_VESTS: tuple[Colour, ...] = ((205, 235, 50), (205, 235, 50), (250, 120, 44), (176, 182, 120))
_CLOTHES: tuple[Colour, ...] = ((30, 36, 58), (36, 36, 40), (132, 132, 130), (140, 34, 36), (48, 62, 96))
_SKINS: tuple[Colour, ...] = ((222, 176, 150), (186, 134, 100), (112, 76, 56))
_HAIR: tuple[Colour, ...] = ((40, 32, 28), (104, 78, 50), (170, 168, 164))
_REFLECTIVE: Colour = (206, 208, 210)
_HEIGHT_M, _SHOULDER_M, _HIP_M, _KNEE_M, _STRIDE_M = 1.75, 1.43, 0.92, 0.48, 1.45
_TRUNK, _THIGH, _SHIN, _ARM, _OTHER_SIDE = 0, 1, 2, 3, 3


class Person(Body):
    category, subtype = "person", ""
    turning_radius_m, acceleration_m_s2 = 0.8, 1.5

    def __init__(self, rng: np.random.Generator) -> None:
        self.height_m, self.girth = rng.uniform(1.6, 1.92), rng.uniform(0.92, 1.15)
        self.vest, self.clothes = pick(rng, _VESTS), pick(rng, _CLOTHES)
        self.skin, self.hair = pick(rng, _SKINS), pick(rng, _HAIR)
        self.phase_rad = rng.uniform(0, 2 * np.pi)

    def build(self) -> Mesh:
        vest, clothes = self.vest, self.clothes
        trunk = [(0.84, 0.16, clothes), (0.97, 0.19, clothes), (0.99, 0.2, vest), (1.11, 0.2, vest)]
        trunk += [(1.15, 0.2, _REFLECTIVE), (1.19, 0.2, vest), (1.43, 0.22, vest), (1.51, 0.07, vest)]
        head = [(1.49, 0.05, self.skin), (1.58, 0.09, self.skin), (1.67, 0.1, self.hair), (_HEIGHT_M, 0.04, self.hair)]
        shin = [(0.06, 0.06, clothes), (0.22, 0.07, clothes), (0.26, 0.07, _REFLECTIVE), (0.3, 0.07, clothes)]
        arm = [(0.76, 0.03, self.skin), (0.85, 0.04, self.skin), (0.88, 0.05, clothes), (1.46, 0.06, clothes)]
        limbs = join(
            [
                _limb([(_KNEE_M - 0.03, 0.075, clothes), (_HIP_M + 0.03, 0.1, clothes)], 0.1).on_bone(_THIGH),
                _limb([*shin, (_KNEE_M + 0.03, 0.075, clothes)], 0.1).on_bone(_SHIN),
                box((-0.08, 0.17), (0.05, 0.15), (0.0, 0.09), RUBBER).on_bone(_SHIN),
                _limb(arm, 0.25).on_bone(_ARM),
            ]
        ).with_mirror_image()
        limbs = replace(limbs, bones=limbs.bones + _OTHER_SIDE * (limbs.points_m[:, 1] < 0))
        return join([_limb(trunk, 0.0, depth=0.68), _limb(head, 0.0, depth=1.1), limbs])

    def bones(self, state: Array) -> Array:
        """A gait that follows the distance covered, blended with a squat. The lower foot stays on the ground."""
        crouch, vigour = state[WORK], min(state[SPEED] / 1.3, 1.1)
        cycle = self.phase_rad + 2 * np.pi * state[TRAVEL] / _STRIDE_M
        trunk = pitch(-0.65 * crouch - 0.06 * vigour, z_m=_HIP_M)
        bones = [trunk]
        for phase in (cycle, cycle + np.pi):
            thigh = pitch(1.5 * crouch + 0.42 * vigour * np.sin(phase), z_m=_HIP_M)
            shin = thigh @ pitch(-2.3 * crouch - 0.8 * vigour * max(np.cos(phase), 0.0), z_m=_KNEE_M)
            bones += [thigh, shin, trunk @ pitch(1.1 * crouch - 0.4 * vigour * np.sin(phase), z_m=_SHOULDER_M)]
        sole_m = min(bones[_SHIN][2, 3], bones[_SHIN + _OTHER_SIDE][2, 3])
        build = np.diag([self.girth, self.girth, self.height_m / _HEIGHT_M, 1.0])
        return np.asarray(build @ shift(-0.2 * crouch, 0.0, -sole_m) @ np.stack(bones))

    def boxes_m(self, work: Array) -> Array:
        return np.array([(-0.36, 0.36, -0.36, 0.36, 0.0, self.height_m)])


class FallingPerson(Person):
    """Someone whose working joint topples them forwards, from upright (0) to lying face down (1)."""

    def bones(self, state: Array) -> Array:
        """The knees give on the way down, and the limbs spread. The lowest point stays on the ground."""
        fallen, buckled = state[WORK], state.copy()
        buckled[WORK] = 0.4 * np.sin(np.pi * fallen)
        bones = super().bones(buckled)
        if not fallen:
            return bones
        scale = self.height_m / _HEIGHT_M
        for side, sign, arm_rad in ((0, 1.0, 2.6), (_OTHER_SIDE, -1.0, 0.3)):
            leg = _sideways(0.1 * sign * fallen, 0.1 * sign, _HIP_M * scale)
            arm = _sideways(arm_rad * sign * fallen, 0.25 * sign, _SHOULDER_M * scale)
            for bone, turn in ((_THIGH, leg), (_SHIN, leg), (_ARM, arm)):
                bones[bone + side] = turn @ bones[bone + side]
        bones = pitch(-np.pi / 2 * fallen) @ bones
        return np.asarray(shift(z_m=-self.mesh.posed(bones).points_m[:, 2].min()) @ bones)

    def boxes_m(self, work: Array) -> Array:
        boxes = np.tile(super().boxes_m(work), (len(work), 1, 1))
        boxes[work > 0, 0, 1:4] = self.height_m + 0.4, -0.7, 0.7
        return boxes


def _sideways(angle_rad: float, y_m: float, z_m: float) -> Array:
    """A turn that swings a hanging limb to the left, about the forward axis through (y, z)."""
    return np.asarray(shift(y_m=y_m) @ yaw(np.pi / 2) @ pitch(angle_rad, z_m=z_m) @ yaw(-np.pi / 2) @ shift(y_m=-y_m))


def _limb(outline: list[tuple[float, float, Colour]], y_m: float, depth: float = 1.0) -> Mesh:
    """An upright rounded part from rows of (height, half width, colour)."""
    around = np.linspace(0, 2 * np.pi, 7)
    rings = [np.stack([depth * r * np.sin(around), y_m + r * np.cos(around), z + 0 * around], 1) for z, r, _ in outline]
    return loft(np.array(rings), np.array([colour for _, _, colour in outline])[:, None], outline[-1][2])
