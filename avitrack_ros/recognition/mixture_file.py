"""The file of the category classifier's parameters. docs/categories.md describes it."""

from functools import cache
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, model_validator

from avitrack_ros.arrays import Array
from avitrack_ros.errors import suggestion
from avitrack_ros.recognition.descriptors import DESCRIPTORS, FRAMINGS
from avitrack_ros.recognition.mixtures import Mixture, Mixtures
from avitrack_ros.records.category import CATEGORIES
from avitrack_ros.site.document import Document
from avitrack_ros.site.layout import Section
from avitrack_ros.site.validation import validated

FORMAT_VERSION = 1
SHIPPED = Path(__file__).with_name("categories.yaml")
_PAIRS = np.triu_indices(len(DESCRIPTORS), 1)
_Positives = Annotated[tuple[Annotated[float, Field(ge=1e-6, le=1e6)], ...], Field(min_length=4, max_length=4)]
_LEGEND = f"""# Gaussian mixtures over the logarithms of {", ".join(DESCRIPTORS)}.
# median: in metres, and as ratios. spread: standard deviations of the logarithms.
# correlations: between descriptors 1 and 2, 1 and 3, 1 and 4, 2 and 3, 2 and 4, 3 and 4."""


class _Component(Section):
    weight: float = Field(gt=0, le=1e6)
    median: _Positives
    spread: _Positives
    correlations: tuple[float, ...] = Field((0.0,) * 6, min_length=6, max_length=6)

    @property
    def covariance(self) -> Array:
        upper = np.zeros((4, 4))
        upper[_PAIRS] = self.correlations
        return np.asarray((np.eye(4) + upper + upper.T) * np.outer(self.spread, self.spread))

    @model_validator(mode="after")
    def _is_a_gaussian(self) -> "_Component":
        if np.linalg.eigvalsh(self.covariance)[0] < 1e-9:
            raise ValueError("no Gaussian has these spreads and correlations; bring the correlations nearer to 0")
        return self


class _Entry(Section):
    top_speed: float = Field(gt=0)
    whole: tuple[_Component, ...] = Field(min_length=1)
    cut: tuple[_Component, ...] = Field(min_length=1)
    cut_below: tuple[_Component, ...] = Field(min_length=1)


class _File(Section):
    version: Literal[1]
    source: str = ""
    categories: dict[str, _Entry]


@cache
def shipped() -> Mixtures:
    return _mixtures_in(Document.shipped(SHIPPED))


def read_mixtures(path: Path) -> Mixtures:
    return _mixtures_in(Document.read(path, "a file from 'avitrack learn': it should hold 'version' and 'categories'"))


def _mixtures_in(document: Document) -> Mixtures:
    if (version := document.content.get("version", FORMAT_VERSION)) != FORMAT_VERSION:
        raise document.error(("version",), f"is {version!r}, but this release reads version {FORMAT_VERSION}")
    entries = validated(_File, document.content, document).categories
    if unknown := [name for name in entries if name not in CATEGORIES]:
        raise document.error(("categories", unknown[0]), f"is no category; {suggestion(unknown[0], CATEGORIES)}")
    if missing := [name for name in CATEGORIES if name not in entries]:
        raise document.error(("categories",), f"has no '{missing[0]}'")
    parts = {
        (framing, category): _mixture(getattr(entries[name], key))
        for category, name in enumerate(CATEGORIES)
        for framing, key in enumerate(FRAMINGS)
    }
    return Mixtures(parts, np.array([entries[name].top_speed for name in CATEGORIES]))


def mixtures_text(mixtures: Mixtures, source: str) -> str:
    quoted = source.replace("'", "''")
    lines = [_LEGEND, f"version: {FORMAT_VERSION}", f"source: '{quoted}'", "categories:"]
    for category, name in enumerate(CATEGORIES):
        lines += [f"  {name}:", f"    top_speed: {mixtures.top_speeds[category]:g}"]
        for framing, key in enumerate(FRAMINGS):
            part = mixtures.parts[framing, category]
            lines.append(f"    {key}:")
            lines += [_line(part.weights[k], part.means[k], part.covariances[k]) for k in np.argsort(-part.weights)]
    return "\n".join(lines) + "\n"


def _mixture(components: tuple[_Component, ...]) -> Mixture:
    return Mixture(
        np.array([one.weight for one in components]),
        np.log([one.median for one in components]),
        np.array([one.covariance for one in components]),
    )


def _line(weight: float, mean: Array, covariance: Array) -> str:
    spread = np.sqrt(np.diag(covariance))
    correlations = (covariance / np.outer(spread, spread))[_PAIRS].round(4)
    medians, spreads, pairs = (", ".join(f"{v:z.4g}" for v in part) for part in (np.exp(mean), spread, correlations))
    shape = f"median: [{medians}], spread: [{spreads}], correlations: [{pairs}]"
    return f"      - {{weight: {max(weight, 1e-6):.6f}, {shape}}}"
