"""Retrain the category classifier from a site's own labelled tracks."""

import argparse
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from avitrack_ros.cli import options
from avitrack_ros.errors import InputError

if TYPE_CHECKING:
    from avitrack_ros.learning.retraining import Example
    from avitrack_ros.recognition.mixtures import Mixtures
    from avitrack_ros.site.site import Site


def run(arguments: argparse.Namespace) -> int:
    from avitrack_ros.learning.retraining import LEAST_EXAMPLES, retrain
    from avitrack_ros.output.folder import write_whole
    from avitrack_ros.recognition.mixture_file import mixtures_text, read_mixtures, shipped
    from avitrack_ros.site.loading import load_site

    out = arguments.out
    site = load_site(arguments.site, arguments.overrides)
    options.check_learned_out(out, read_mixtures)
    examples = _gather(site, arguments.labels)
    if not examples:
        cause = "matches no image track; are these the labels of this footage, in its times, metres and ids?"
        raise InputError(arguments.labels, "", cause)
    learned = retrain(examples, shipped())
    if learned.parts == shipped().parts:
        cause = f"gives {len(examples)} examples, and no category has the {LEAST_EXAMPLES} that it needs; label more"
        raise InputError(arguments.labels, "", cause)
    out.parent.mkdir(parents=True, exist_ok=True)
    write_whole(out, mixtures_text(learned, f"{len(examples)} examples from the site {site.name}"))
    print(*_report(examples, learned), sep="\n")
    relative = os.path.relpath(out, site.path.parent)
    print(f"Wrote {out}. To use it, put this in the site file:")
    print(f"pipeline:\n  classifier: {{plugin: gaussian_mixture, learned: {relative!r}}}")
    return 0


def _gather(site: "Site", path: Path) -> list["Example"]:
    from avitrack_ros.learning.labels import read_labels
    from avitrack_ros.learning.retraining import examples_in
    from avitrack_ros.output.progress import progress_bar
    from avitrack_ros.pipeline.camera import CameraPipeline
    from avitrack_ros.pipeline.capture import Capture, open_source
    from avitrack_ros.records.image_track import ImageTracks

    cameras = {name: camera for name, camera in site.cameras.items() if camera.calibration}
    if not cameras:
        raise InputError(site.path, "cameras", "none has a calibration, and sizes in metres need one")
    labels = read_labels(path, cameras)
    sources = {name: open_source(site, camera) for name, camera in cameras.items()}

    def tracked(name: str) -> Iterator[ImageTracks]:
        pipeline = CameraPipeline(site, cameras[name])
        with progress_bar(name, sources[name].length) as bar:
            for frame in Capture(cameras[name]).frames(sources[name]):
                bar.update()
                if tracks := pipeline.process(frame):
                    yield tracks

    return [example for name in cameras for example in examples_in(tracked(name), labels)]


def _report(examples: Sequence["Example"], learned: "Mixtures") -> Iterator[str]:
    import numpy as np

    from avitrack_ros.learning.retraining import held_out, rightly_named
    from avitrack_ros.recognition.mixture_file import shipped
    from avitrack_ros.records.category import CATEGORIES

    before, after = rightly_named(examples, shipped()), held_out(examples, shipped())
    yield "Examples named rightly from one frame. Each object was held out of the learning that judged it."
    yield "category   objects examples  shipped  learned"
    for category, name in (*enumerate(CATEGORIES), (None, "all")):
        own = np.array([category in (None, one.label.category) for one in examples])
        owners = {one.label.owner for one, counts in zip(examples, own, strict=True) if counts}
        shares = f"{before[own].mean():9.1%}{after[own].mean():9.1%}" if owners else f"{'-':>9}{'-':>9}"
        kept = all(part is learned.parts[key] for key, part in shipped().parts.items() if category in (None, key[1]))
        yield f"{name:10}{len(owners):8}{own.sum():9}{shares}{'  too few: kept as shipped' * kept}"
    if after.mean() < before.mean() - 0.01:
        options.warn(["the learned parameters do worse than the shipped ones; check the labels, or label more objects"])
