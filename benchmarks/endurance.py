"""Kills, and hours of running: memory and time for a frame must stay flat. A simulated turnaround is played in laps."""

import argparse
import gc
import math
import os
import shutil
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from itertools import count, islice
from pathlib import Path

import av
from bench_cases import played_again
from footage import avitrack, print_head, print_row
from kills import survives_kills
from live_run import running

from avitrack_ros.pipeline.camera import CameraPipeline
from avitrack_ros.pipeline.capture import Capture, open_source
from avitrack_ros.pipeline.fusing import build_fusion
from avitrack_ros.pipeline.offline import OfflineRun
from avitrack_ros.pipeline.recogniser import Recogniser
from avitrack_ros.pipeline.surveying import Surveying
from avitrack_ros.pipeline.warm_up import warm_up
from avitrack_ros.pipeline.watching import Watching
from avitrack_ros.records.frame import Frame
from avitrack_ros.records.observation import Instant
from avitrack_ros.records.stamps import nanoseconds
from avitrack_ros.site.loading import load_site

_Lap = tuple[float, float]
"""Megabytes at its end, and CPU milliseconds for each of its steps."""
_LAP_S = 240
_MORE_MEMORY, _MORE_TIME = 1.1, 1.5


def _own_laps(play: Callable[[int], int]) -> Iterator[_Lap]:
    """`play` is given the lap's number, and returns its steps."""
    gc.freeze()
    for lap in count():
        start_s, steps = time.process_time(), play(lap)
        pages = int(Path("/proc/self/statm").read_text().split()[1])
        yield pages * os.sysconf("SC_PAGE_SIZE") / 1e6, 1000 * (time.process_time() - start_s) / steps


def fusion_laps(stand: Path) -> Iterator[_Lap]:
    warm_up(site := load_site(stand / "site.yaml"))
    instants = [instant for instant, _ in OfflineRun(site).fused()]
    fusion, surveying, watching = build_fusion(site), Surveying(site), Watching(site)

    def play(lap: int) -> int:
        delay = nanoseconds(lap * _LAP_S)
        for first in instants:
            instant = Instant(first.stamp + delay, tuple(played_again(one, delay, lap) for one in first.cameras))
            watching.update(surveying.update(instant, fusion.update(instant)))
        return len(instants)

    return _own_laps(play)


def camera_laps(stand: Path) -> Iterator[_Lap]:
    """The first camera at half its size, and 2 fps."""
    warm_up(site := load_site(stand / "site.yaml"), fusing=False)
    camera, images = next(iter(site.cameras.values())), []
    for frame in Capture(camera).frames(open_source(site, camera)):
        if isinstance(frame, Frame) and frame.stamp >= nanoseconds(len(images) / 2):
            images.append(frame.shrunk((frame.size[0] // 2, frame.size[1] // 2)).image)
    pipeline, recogniser = CameraPipeline(site, camera), Recogniser(site, camera)

    def play(lap: int) -> int:
        for index, image in enumerate(images, lap * len(images)):
            if tracks := pipeline.process(Frame(nanoseconds(index / 2), index, image)):
                recogniser.observe(tracks)
        return len(images)

    return _own_laps(play)


def _repeat(video: Path, copy: Path, laps: int) -> None:
    with av.open(str(copy), "w") as joined:
        for lap in range(laps):
            with av.open(str(video)) as original:
                stream = original.streams.video[0]
                target = joined.streams.video[0] if lap else joined.add_stream_from_template(stream)
                shift = round(lap * _LAP_S / stream.time_base)
                for packet in (one for one in original.demux(stream) if one.size):
                    packet.pts, packet.dts, packet.stream = packet.pts + shift, packet.dts + shift, target
                    joined.mux(packet)


def live_laps(stand: Path, scratch: Path, laps: int) -> Iterator[_Lap]:
    looped = shutil.copytree(stand, scratch / "looped", ignore=shutil.ignore_patterns("*.mp4", "truth*"))
    for video in stand.glob("*.mp4"):
        _repeat(video, looped / video.name, laps + 1)
    with running(looped / "site.yaml", scratch / "live", "--state", scratch / "live-state") as run:
        run.wait_until(0)
        cpu_s, instants = run.cpu_s(), 0
        for lap in range(1, laps + 1):
            run.wait_until(lap * _LAP_S)
            before, cpu_s, instants = (cpu_s, instants), run.cpu_s(), len({row["time"] for row in run.rows()})
            yield run.memory_mb(), 1000 * (cpu_s - before[0]) / (instants - before[1])


def stays_flat(name: str, laps: list[_Lap]) -> bool:
    """Medians of the first and the last third, after a lap in which buffers grow to their size."""
    third = max(1, (len(laps) - 1) // 3)
    (early_mb, early_ms), (late_mb, late_ms) = (
        map(statistics.median, zip(*part, strict=True)) for part in (laps[1 : 1 + third], laps[-third:])
    )
    print_head(name, "MB, early", "Late", "CPU ms, early", "Late")
    print_row(f"{len(laps) * _LAP_S / 60:.0f} minutes", *(f"{n:.1f}" for n in (early_mb, late_mb, early_ms, late_ms)))
    return bool(late_mb <= _MORE_MEMORY * early_mb and late_ms <= _MORE_TIME * early_ms)


def main(arguments: argparse.Namespace, scratch: Path) -> int:
    if (stand := arguments.stand) is None:
        avitrack("simulate", stand := scratch / "stand", "--scenario", "turnaround", "--seed", 1)
    laps, live = (max(3, math.ceil(60 * minutes / _LAP_S)) for minutes in (arguments.minutes, arguments.live_minutes))
    parts: dict[str, Callable[[], bool]] = {
        "kills": lambda: survives_kills(stand, scratch),
        "camera": lambda: stays_flat("One camera", list(islice(camera_laps(stand), laps))),
        "fusion": lambda: stays_flat("Fusion and activity", list(islice(fusion_laps(stand), laps))),
        "live": lambda: stays_flat("The live stand", list(live_laps(stand, scratch, live))),
    }
    failed = [name for name, part in parts.items() if arguments.only in (None, name) and not part()]
    print(f"\nFailed: {', '.join(failed)}" if failed else "\nAll held")
    return int(bool(failed))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("stand", nargs="?", type=Path, help="a simulated turnaround; by default seed 1 is rendered")
    parser.add_argument("--only", choices=("kills", "camera", "fusion", "live"))
    parser.add_argument("--minutes", type=float, default=360, help="of footage, for the camera and for fusion")
    parser.add_argument("--live-minutes", type=float, default=20)
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(main(parser.parse_args(), Path(folder)))
