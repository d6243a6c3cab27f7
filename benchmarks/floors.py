"""What a camera costs offline with no detector: beside the peer, beside one pass over each frame, and by size."""

import json
import statistics
import subprocess
import time
from pathlib import Path
from typing import Any

import cv2
import numpy as np
import yaml
from footage import DATA, NO_DETECTOR, avitrack, print_head, print_row

from avitrack_ros.geometry.calibration import write_calibration
from avitrack_ros.output.video import VideoWriter
from avitrack_ros.pipeline.capture import Capture, open_source
from avitrack_ros.pipeline.resolution import Resolution
from avitrack_ros.records.frame import Frame
from avitrack_ros.records.stamps import nanoseconds
from avitrack_ros.site.loading import load_site

_PEER, PEER_PYTHON = DATA.parent / "tools/peer.py", Path(__file__).parents[1] / ".venv-peer/bin/python"
_REPEATS, _CLIP_S = 3, 15.0
_SIZES = ((768, 576), (1920, 1080), (3840, 2160))


def _tracked(site: Path, out: Path) -> dict[str, Any]:
    avitrack("track", site, "--out", out, *NO_DETECTOR)
    summary: dict[str, Any] = json.loads((out / "summary.json").read_text())
    return summary


def _peer_ms(site: Path, out: Path) -> float:
    said = subprocess.run([PEER_PYTHON, _PEER, site, out], check=True, stdout=subprocess.PIPE, timeout=3600).stdout
    return float(json.loads(said)["cpu_ms_per_frame"])


def _clip(path: Path) -> list[Frame]:
    """The first seconds of a site's first camera."""
    site = load_site(path)
    camera = next(iter(site.cameras.values()))
    frames = Capture(camera).frames(open_source(site, camera), (0, nanoseconds(_CLIP_S)))
    return [frame for frame in frames if isinstance(frame, Frame)]


def floor_ms(site: Path) -> float:
    """To copy a colour frame that is not in the cache."""
    images = [frame.image for frame in _clip(site)]
    room, start_s = np.zeros_like(images[0]), time.thread_time()
    for image in images * 5:
        np.copyto(room, image)
    return 1000 * (time.thread_time() - start_s) / (5 * len(images))


def print_stages(name: str, summary: dict[str, Any], floor: float) -> None:
    print_head(name, "CPU ms a frame", f"Passes of {floor:.2f} ms")
    stages = summary["stage_ms_per_frame"]
    rest = {"all else": summary["cpu_ms_per_frame"] - sum(stages.values())}
    for stage, spent_ms in ({"decode": summary["decode_ms_per_frame"]} | stages | rest).items():
        print_row(stage, f"{spent_ms:.2f}", f"{spent_ms / floor:.0f}")


def print_beside_the_peer(scratch: Path) -> None:
    site = DATA / "pets-video/site.yaml"
    pairs = [(_tracked(site, scratch / "ours"), _peer_ms(site, scratch / "peer")) for _ in range(_REPEATS)]
    ours = statistics.median(summary["cpu_ms_per_frame"] for summary, _ in pairs)
    theirs = statistics.median(peer_ms for _, peer_ms in pairs)
    print_head("CPU ms a frame on pets-video: ours", "The peer", "Ratio")
    print_row(f"{ours:.1f}", f"{theirs:.1f}", f"{ours / theirs:.2f}")
    print_stages("pets-video", pairs[-1][0], floor_ms(site))


def print_sizes(scratch: Path) -> None:
    """The same clip, enlarged and encoded again."""
    path = DATA / "pets-video/site.yaml"
    frames, site, keys = _clip(path), load_site(path), yaml.safe_load(path.read_text())
    ((name, camera),) = site.cameras.items()
    print_head("Picture", "Worked on at", "Decoding, ms", "All the rest, ms")
    for size in _SIZES:
        with VideoWriter(scratch / "clip.mp4", size, 7, crf=23, preset="veryfast") as video:
            for frame in frames:
                video.write(cv2.resize(frame.image, size))
        model = camera.model(frames[0].size).scaled(size)
        write_calibration(scratch / "clip.yaml", model)
        cameras = {name: {"source": "clip.mp4", "calibration": "clip.yaml"}}
        (scratch / "site.yaml").write_text(yaml.safe_dump({"area": keys["area"], "cameras": cameras}))
        summary, working = _tracked(scratch / "site.yaml", scratch / "sized"), Resolution.choose(size, model, site.file)
        costs = (f"{summary[key]:.1f}" for key in ("decode_ms_per_frame", "cpu_ms_per_frame"))
        print_row("{}x{}".format(*size), "{}x{}".format(*working.size), *costs)
