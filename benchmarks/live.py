"""The live stand: frames lost, latency, memory and accuracy, with more cameras and on fewer cores."""

import os
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import floors
import rclpy
import yaml
from footage import NO_DETECTOR, evaluate, print_head, print_row
from live_run import own_domain, running

from avitrack_ros import msg
from avitrack_ros.cli.track import write_run
from avitrack_ros.pipeline.offline import OfflineRun
from avitrack_ros.records.stamps import nanoseconds
from avitrack_ros.simulation.script.paths import FPS
from avitrack_ros.site.loading import load_site

LIVE_S = 120
_RUNS = ((8, True, 2), (8, False, 2), (12, False, 2), (8, True, 1), (12, True, 1))
"""Cameras, whether the detector runs, and cores."""


def first_track_s(site: Path, out: Path) -> float:
    """From the command to a track that another process has heard."""
    rclpy.init()
    node, heard = rclpy.create_node("stopwatch"), []
    node.create_subscription(msg.TrackArray, "/avitrack/tracks", lambda message: heard.extend(message.tracks), 10)
    start_s = time.monotonic()
    with running(site, out) as run:
        while not heard and run.process.poll() is None:
            rclpy.spin_once(node, timeout_sec=0.1)
        waited_s = time.monotonic() - start_s
    rclpy.shutdown()
    return waited_s if heard else float("nan")


def _site_with(cameras: int, stand: Path, scratch: Path) -> Path:
    """The simulator has eight. Beyond those, every other one's video is played a second time under another name."""
    keys = yaml.safe_load((stand / "site.yaml").read_text())
    own = {
        name: {key: str(stand.absolute() / file) for key, file in one.items()} for name, one in keys["cameras"].items()
    }
    again = {f"{name}_again": dict(own[name]) for name in list(own)[::2][: cameras - len(own)]}
    (site := scratch / f"{cameras}-cameras.yaml").write_text(
        yaml.safe_dump(keys | {"cameras": own | again}, sort_keys=False)
    )
    return site


def _truth(stand: Path, scratch: Path) -> Path:
    header, *rows = (stand / "truth.csv").read_text().splitlines(keepends=True)
    (truth := scratch / "truth").mkdir()
    (truth / "truth.csv").write_text("".join([header, *(r for r in rows if float(r.partition(",")[0]) < LIVE_S)]))
    shutil.copy(stand / "site.yaml", truth)
    return truth


@contextmanager
def _on_cores(count: int) -> Iterator[None]:
    """For the processes that are started meanwhile."""
    usual = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(usual)[:count])
    try:
        yield
    finally:
        os.sched_setaffinity(0, usual)


def _live(site: Path, out: Path, detector: bool, cores: int) -> dict[str, Any]:
    """The run's summary, with its peak memory and the share of the instants that have tracks."""
    most_mb = 0.0
    with _on_cores(cores), running(site, out, "--duration", LIVE_S, *() if detector else NO_DETECTOR) as run:
        while run.process.poll() is None:
            most_mb = max(most_mb, run.memory_mb())
            time.sleep(2)
        instants = {row["time"] for row in run.rows()}
        return run.summary() | {"memory_mb": most_mb, "published": len(instants) / (FPS * LIVE_S)}


def print_live(stand: Path, scratch: Path) -> None:
    truth, summaries = _truth(stand, scratch), []
    print_head(
        "Cameras",
        "Detector",
        "Cores",
        "Dropped",
        "Instants with tracks",
        "Latency, 99 %",
        "MOTA",
        "MB",
        "CPU ms a frame",
        "Of it, the detector",
    )
    with own_domain():
        for cameras, detector, cores in _RUNS:
            out = scratch / f"live-{len(summaries)}"
            summaries.append(summary := _live(_site_with(cameras, stand, scratch), out, detector, cores))
            print_row(
                *(cameras, "yes" if detector else "no", cores),
                f"{summary['dropped'] / (cameras * FPS * LIVE_S):.1%}",
                f"{summary['published']:.1%}",
                f"{summary['latency_ms_p99']:.0f} ms",
                evaluate("ground", truth, out)["mota"],
                f"{summary['memory_mb']:.0f}",
                f"{summary['cpu_ms_per_frame'] + summary['decode_ms_per_frame']:.1f}",
                f"{summary['stage_ms_per_frame'].get('detector', 0):.2f}",
            )
        started_s = [first_track_s(stand / "site.yaml", scratch / "start") for _ in range(3)]
    site = load_site(stand / "site.yaml")
    write_run(site, OfflineRun(site, (0, nanoseconds(LIVE_S) - 1)), scratch / "offline")
    print_head("MOTA offline", "First track, three starts")
    print_row(evaluate("ground", truth, scratch / "offline")["mota"], ", ".join(f"{one:.1f} s" for one in started_s))
    floors.print_stages("The live stand", summaries[0], floors.floor_ms(stand / "site.yaml"))
