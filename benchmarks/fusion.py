"""What faults cost each fusion plugin, whether its covariances are honest, and what each part of `kalman` contributes.

Each camera is tracked once. Its image tracks are then localised and fused again for every row.
"""

import tempfile
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

import cv2
import numpy as np
from footage import DATA, TRACKING_SETS, avitrack, print_head, print_row, require_footage

from avitrack_ros.evaluation.comparison import matches, on_the_ground
from avitrack_ros.evaluation.mot import mot_scores
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.output.reading import TrackRow, read_tracks
from avitrack_ros.pipeline.fusing import build_fusion
from avitrack_ros.pipeline.offline import OfflineRun
from avitrack_ros.pipeline.recogniser import Recogniser
from avitrack_ros.pipeline.synchroniser import Synchroniser
from avitrack_ros.records.image_track import ImageTracks
from avitrack_ros.records.stamps import nanoseconds, seconds
from avitrack_ros.records.track import Track, TrackState
from avitrack_ros.site.loading import load_site

_Fault = Callable[[Sequence[ImageTracks]], list[ImageTracks]]
_ELLIPSE_95 = 5.991
_SWITCHES = (
    "extended_gate", "epipolar", "occupancy", "bodies", "negative_evidence", "motion_models", "appearance",
    "continuity", "coherency", "correct_cameras",
)  # fmt: skip
_KALMAN_PARTS = [f"fusion.{name}=false" for name in _SWITCHES]
_KALMAN_PARTS += ["fusion.rounds=1", "fusion.combination=intersection", "association.plugin=jpda"]


@cache
def image_tracks(folder: Path) -> dict[str, list[ImageTracks]]:
    site = load_site(folder / "site.yaml")
    by_camera: dict[str, list[ImageTracks]] = {name: [] for name in site.cameras}
    for result in OfflineRun(site).results():
        if isinstance(result, ImageTracks):
            by_camera[result.view.camera].append(result)
    return by_camera


def lost(frames: Sequence[ImageTracks]) -> list[ImageTracks]:
    return []


def skewed(frames: Sequence[ImageTracks]) -> list[ImageTracks]:
    """Each frame shows what happened 300 ms before its stamp, and nobody says so."""
    return [replace(f, view=replace(f.view, stamp=f.view.stamp + nanoseconds(0.3))) for f in frames]


def turned(frames: Sequence[ImageTracks]) -> list[ImageTracks]:
    """The calibration is off by one degree, about an axis half-way between pan and tilt."""
    turn = cv2.Rodrigues(np.radians([0.5**0.5, 0.5**0.5, 0.0]))[0]

    @cache
    def wrong(model: Camera | None) -> Camera | None:
        return model and replace(model, rotation=turn @ model.rotation, translation=turn @ model.translation)

    return [replace(f, view=replace(f.view, model=wrong(f.view.model))) for f in frames]


def fused(folder: Path, overrides: Sequence[str] = (), fault: _Fault = list) -> dict[float, list[Track]]:
    """`fault` befalls the second camera."""
    site, instants = load_site(folder / "site.yaml", overrides), []
    synchroniser, fusion = Synchroniser(site.cameras), build_fusion(site)
    for number, (name, frames) in enumerate(image_tracks(folder).items()):
        recogniser = Recogniser(site, site.cameras[name])
        for frame in fault(frames) if number == 1 else frames:
            instants += synchroniser.add(recogniser.observe(frame))
        instants += synchroniser.finish(name)
    return {seconds(i.stamp): [t for t in fusion.update(i).tracks if t.state != TrackState.TENTATIVE] for i in instants}


def scored(folder: Path, tracks: dict[float, list[Track]]) -> tuple[str, float]:
    """MOTA and IDF1, and the share of matched true positions that lie inside the track's 95 % ellipse."""
    truth, area = read_tracks(folder / "truth.csv"), load_site(folder / "site.yaml").file.area
    rows = {time: [TrackRow(time, str(t.id), *t.position.tolist()) for t in found] for time, found in tracks.items()}
    frames, times, inside = list(on_the_ground(truth, rows, 1.0, area)), np.array(list(tracks)), []
    for (time, true), frame in zip(truth.items(), frames, strict=True):
        by_id = {str(track.id): track for track in tracks[times[np.abs(times - time).argmin()]]}
        places = {row.id: (row.x, row.y) for row in true}
        for row, column in matches(frame.similarity):
            track = by_id[frame.result_ids[column]]
            error = track.position - places[frame.truth_ids[row]]
            inside.append(error @ np.linalg.solve(track.covariance[:2, :2], error) <= _ELLIPSE_95)
    scores = mot_scores(frames)
    return f"{scores['mota']:.2f}, {scores['idf1']:.2f}", float(np.mean(inside))


def main(simulated: Path) -> None:
    cv2.setNumThreads(1)
    avitrack("simulate", simulated, "--seed", 1, "--duration", 40)
    folders = [*(DATA / name for name in TRACKING_SETS), simulated]
    print_table(folders, "multi_bernoulli", ())
    print_table(folders, "kalman", _KALMAN_PARTS)


def print_table(folders: Sequence[Path], plugin: str, parts: Sequence[str]) -> None:
    """A row for the plugin's defaults, one for each of the settings in `parts`, and one for each fault."""
    chosen = [f"pipeline.fusion.plugin={plugin}"]
    print_head(f"`{plugin}`: MOTA, IDF1", *TRACKING_SETS, "simulated")
    defaults = [scored(folder, fused(folder, chosen)) for folder in folders]
    print_row("Defaults", *(scores for scores, _ in defaults))
    for part in parts:
        label, overrides = part.removeprefix("fusion."), [*chosen, f"pipeline.{part}"]
        print_row(f"`{label}`", *(scored(folder, fused(folder, overrides))[0] for folder in folders))
    for label, fault in (
        ("One camera lost", lost),
        ("One camera's clock 300 ms off", skewed),
        ("One pose 1° off", turned),
    ):
        print_row(label, *(scored(f, fused(f, chosen, fault))[0] if len(image_tracks(f)) > 1 else "" for f in folders))
    print_row("Inside the 95 % ellipse", *(f"{100 * share:.0f} %" for _, share in defaults))


if __name__ == "__main__":
    require_footage()
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
