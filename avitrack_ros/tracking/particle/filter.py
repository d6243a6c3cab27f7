"""One object's particle filter: Abdelkader 2005, sections 3.3 to 3.5.

Equation 3.14 is solved with its transposes restored, through the leading components of the patches (3.17). The
adaptive velocity starts from the last one and not from rest, since a frame may come a seventh of a second later. The
thesis only shows occlusion; we handle it as its source does (Zhou, Chellappa and Moghaddam 2004): while many pixels are
outliers, neither velocity nor appearance is learned, and the noise is at its greatest.
"""

import math

import numpy as np

from avitrack_ros.arrays import Array, Image
from avitrack_ros.plugins.settings import Settings, setting
from avitrack_ros.tracking.particle.appearance import Appearance
from avitrack_ros.tracking.particle.patches_kernel import cut, log_ratios

_SAMPLES, _COMPONENTS, _ITERATIONS = 220, 8, 3
_NOISE = np.array([0.3, 0.3, 0.04, 0.04, 0.02, 0.02])
"""In a second: of the centre as a share of the shorter side, and then of the other four parameters."""
_NOISE_FACTORS = 0.6, 1.8
_INDEPENDENT_PIXELS, _GROUND_VARIANCE = 25.0, 12.0**2
_VELOCITY_S, _UPRIGHT_S = 0.4, 0.5


class FilterSettings(Settings):
    particles: int = setting(
        50, "How many there are at the usual noise; more when the prediction is poor", "", 10, 2000
    )
    half_life: float = setting(2.0, "Of what the stable appearance has learned", "s", 0.05, 600)
    occlusion: float = setting(0.3, "An object is occluded while more of its pixels are outliers", "ratio", 0, 1)
    motion_cues: bool = setting(True, "Weigh appearance against the background")


def state_of(box: Array) -> Array:
    return np.array([*(box[:2] + box[2:] / 2 - 0.5), *np.log(box[2:]), 0.0, 0.0])


class ParticleFilter:
    def __init__(self, settings: FilterSettings, image: Image, box: Array, rng: np.random.Generator) -> None:
        self._settings, self._rng = settings, rng
        columns = min(max(round(math.sqrt(_SAMPLES * box[2] / box[3])), 4), 40)
        steps = ((np.arange(count) + 0.5) / count - 0.5 for count in (columns, _SAMPLES // columns))
        self._grid = np.stack(np.meshgrid(*steps), axis=-1).reshape(-1, 2)
        self.state, self.velocity = state_of(box), np.zeros(2)
        self.occluded, self.particles, self.ratio = False, 0, 0.0
        """Of the latest step: whether it was occluded, how many particles it took, and its log-likelihood ratio."""
        self._patch = self._cut(image, self.state)
        self._appearance = Appearance(self._patch)
        self._regression: Array | None = None

    @property
    def box(self) -> Array:
        size = np.exp(self.state[2:4])
        return np.concatenate([self.state[:2] + 0.5 - size / 2, size])

    def step(self, image: Image, background: Image, elapsed_s: float, crowded: bool) -> None:
        """A `crowded` object overlaps another that is tracked."""
        s, before = self._settings, self.state[:2]
        coasted = self.state * np.repeat([1, math.exp(-elapsed_s / _UPRIGHT_S)], [4, 2])
        coasted[:2] += self.velocity * elapsed_s
        predicted = coasted if self.occluded else self._adapt_velocity(image, coasted)
        factor = float(np.clip(math.sqrt(self._appearance.error(self._cut(image, predicted))), *_NOISE_FACTORS))  # 3.18
        factor = _NOISE_FACTORS[1] if self.occluded or self._regression is None else factor
        self.particles = round(s.particles * factor)  # 3.19
        noise = factor * _NOISE * math.sqrt(min(elapsed_s, 1.0)) * np.repeat([self.box[2:].min(), 1], [2, 4])
        draws = self._rng.standard_normal((self.particles, 6))
        states = predicted + noise * draws  # 3.7
        patches = cut(image, states, self._grid)
        grounds = cut(background, states, self._grid) if s.motion_cues else np.full_like(patches, -1000)
        look = self._appearance
        ratios = log_ratios(patches, grounds, look.means, look.variances, look.mixing, _GROUND_VARIANCE)
        weights = np.exp(_INDEPENDENT_PIXELS * (ratios - ratios.max()))
        self.state, self.ratio = weights @ states / weights.sum(), float(ratios.max())  # 3.3
        patch = self._cut(image, self.state)
        self.occluded = look.outliers(patch) > s.occlusion
        share = -math.expm1(-elapsed_s / _VELOCITY_S / (3 if crowded or self.occluded else 1))
        self.velocity = self.velocity + share * ((self.state[:2] - before) / elapsed_s - self.velocity)
        if not (self.occluded or crowded):
            look.learn(patch, elapsed_s, s.half_life)
        self._patch, self._regression = patch, _regress(states - self.state, patches - patch)

    def limit_size(self, sizes: Array) -> None:
        """Holds its width and height between two rows. Left alone, a patch shrinks into its object."""
        self.state[2:4] = self.state[2:4].clip(*np.log(sizes))

    def reframe(self, box: Array, share: float, image: Image | None = None) -> None:
        """Moves towards a box that motion detection has found. With an `image`, its appearance is learned afresh."""
        self.state = self.state + share * (state_of(box) - self.state)
        if image is not None:
            self._patch, self.occluded = self._cut(image, self.state), False
            self._appearance = Appearance(self._patch)

    def _adapt_velocity(self, image: Image, state: Array) -> Array:
        """Equation 3.11, for as long as it brings the patch nearer to the model."""
        patch = self._cut(image, state)
        error = self._appearance.error(patch)
        for _ in range(0 if self._regression is None else _ITERATIONS):
            moved = state - self._regression @ (patch - self._patch).ravel() * (1, 1, 0.3, 0.3, 0.3, 0.3)
            if (new_error := self._appearance.error(patch := self._cut(image, moved))) >= error:
                break
            state, error = moved, new_error
        return state

    def _cut(self, image: Image, state: Array) -> Array:
        return np.asarray(cut(image, state[None], self._grid)[0])


def _regress(shifts: Array, changes: Array) -> Array:
    """Equation 3.17: from a change of the patch to the shift that made it."""
    rows = changes.reshape(len(changes), -1)
    squares, vectors = np.linalg.eigh(rows @ rows.T)
    squares, vectors = squares[-_COMPONENTS:], vectors[:, -_COMPONENTS:]
    return np.asarray((shifts.T @ vectors / (squares + 1e3)) @ (vectors.T @ rows))
