"""Which facet models a site uses, and whether those that it names are among them."""

import math
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path

from avitrack_ros.errors import suggestion
from avitrack_ros.plugins.settings import Settings
from avitrack_ros.shapes.library import Library, library
from avitrack_ros.site.document import Document, Key
from avitrack_ros.site.layout import BUILT_IN_BRIDGE
from avitrack_ros.site.schema import SiteFile


def site_library(document: Document, file: SiteFile, folder: Path | None) -> Library:
    if folder and not folder.is_dir():
        raise document.error(("models",), f"{folder} is a file, where the folder that holds it is needed")
    known = library(folder)
    for name in file.without_models:
        if name not in known:
            raise document.error(("without_models",), f"there is no model '{name}'; {suggestion(name, known)}")
    used = {name: model for name, model in known.items() if name not in file.without_models}

    def check(key: Key, name: str, kind: str, choices: list[str]) -> None:
        if name in file.without_models:
            raise document.error(key, f"'{name}' is also in 'without_models'")
        if name not in choices:
            raise document.error(key, f"there is no model '{name}' of {kind}; {suggestion(name, choices)}")

    aircraft = [name for name, model in used.items() if model.category == "aircraft"]
    for name, mark in file.stop_marks.items():
        if mark.model is not None:
            check(("stop_marks", name, "model"), mark.model, "an aircraft", aircraft)
    bridges = [name for name, model in used.items() if "pivot" in model.landmarks]
    for key, bridge in file.bridges.items():
        if bridge.model != BUILT_IN_BRIDGE or key != ("jet_bridge",):  # `without_models` may switch that one off
            check((*key, "model"), bridge.model, "a bridge, with a 'pivot' landmark", bridges)
    _check_bridges_apart(document, file)
    return used


def _check_bridges_apart(document: Document, file: SiteFile) -> None:
    """Two in one place would share a silhouette, and each give the other's milestones."""
    for (first_key, first), (key, second) in combinations(file.bridges.items(), 2):
        least_m = (first.width + second.width) / 2
        for end in ("pivot", "parked"):
            if (apart_m := math.dist(getattr(first, end), getattr(second, end))) < least_m:
                cause = f"is {apart_m:.1f} m from that of {'.'.join(first_key)}, and their widths need {least_m:g} m"
                raise document.error((*key, end), cause)


def unknown_types(settings: Settings, file: SiteFile, used: Library) -> Iterator[tuple[str, int, str]]:
    """For each type that a plugin's settings list and the site lacks: the setting, the place in it, and the cause."""
    for setting in settings.library_types:
        for index, name in enumerate(getattr(settings, setting)):
            if name in file.without_models:
                yield setting, index, f"'{name}' is also in 'without_models'"
            elif name not in used:
                yield setting, index, f"there is no model '{name}'; {suggestion(name, used)}"
