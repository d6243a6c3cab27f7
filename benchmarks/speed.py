"""The tables of docs/performance.md. Run it on an idle machine."""

import argparse
import shutil
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path

import floors
import rclpy
from footage import DATA, avitrack, evaluate, print_head, print_row, require_footage
from live_run import own_domain, running
from rclpy.serialization import serialize_message
from scaling import instants_of, print_scaling

from avitrack_ros import msg
from avitrack_ros.records.observation import Instant
from avitrack_ros.records.stamps import SECOND
from avitrack_ros.ros.conversion.observations import observations_message
from avitrack_ros.simulation.script.paths import FPS
from avitrack_ros.site.loading import load_site

_LIVE_S, _SCALING_S = 120, 30
_DATAGRAM_BYTES, _PACKET_BYTES, _IP_BYTES = 8 + 20 + 12 + 24, 1480, 14 + 20
"""The headers of UDP and RTPS; what a packet carries; and the headers of Ethernet and IP."""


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


def print_live(stand: Path, scratch: Path) -> None:
    site, truth, most = stand / "site.yaml", scratch / "truth", {"Pss": 0.0, "Rss": 0.0}
    with own_domain():
        started_s = [first_track_s(site, scratch / "start") for _ in range(2)][-1]  # the first may compile
        with running(site, scratch / "live", "--duration", _LIVE_S) as run:
            while run.process.poll() is None:
                most = {kind: max(mb, run.memory_mb(kind)) for kind, mb in most.items()}
                time.sleep(2)
            summary = run.summary()
    header, *rows = (stand / "truth.csv").read_text().splitlines(keepends=True)
    truth.mkdir()
    (truth / "truth.csv").write_text("".join([header, *(r for r in rows if float(r.partition(",")[0]) < _LIVE_S)]))
    shutil.copy(site, truth)
    dropped = summary["dropped"] / (len(load_site(site).cameras) * FPS * _LIVE_S)
    print_head("Dropped", "Latency, 99 %", "Memory, MB", "Sum of RSS", "MOTA", "First track")
    print_row(
        f"{100 * dropped:.1f} %",
        f"{summary['latency_ms_p99']:.0f} ms",
        *(f"{mb:.0f}" for mb in most.values()),
        evaluate("ground", truth, scratch / "live")["mota"],
        f"{started_s:.1f} s",
    )
    floors.print_stages("The live stand", summary, floors.floor_ms(site))


def print_traffic(instants: Sequence[Instant]) -> None:
    """Each camera's serialised observations at the full rate, with the headers that they travel under."""
    sent: dict[str, Counter[int]] = defaultdict(Counter)
    for seen in (seen for instant in instants for seen in instant.cameras):
        size = len(serialize_message(observations_message(seen, "apron"))) + _DATAGRAM_BYTES
        sent[seen.view.camera][seen.view.stamp // SECOND] += size + _IP_BYTES * -(-size // _PACKET_BYTES)
    print_head("Camera", "kB/s", "In its busiest second")
    for name, by_second in sent.items():
        print_row(name, f"{by_second.total() / len(by_second) / 1000:.0f}", f"{max(by_second.values()) / 1000:.0f}")


def main(stand: Path | None, scratch: Path) -> None:
    if stand is None:
        avitrack("simulate", stand := scratch / "stand", "--scenario", "turnaround", "--seed", 1, "--duration", _LIVE_S)
    floors.print_beside_the_peer(scratch)
    floors.print_sizes(scratch)
    print_live(stand, scratch)
    turnaround, wildtrack = load_site(stand / "site.yaml"), load_site(DATA / "wildtrack/site.yaml")
    instants = instants_of(turnaround, _LIVE_S)
    print_traffic(instants)
    arriving = [instant for instant in instants if instant.stamp < _SCALING_S * SECOND]
    print_scaling((wildtrack, instants_of(wildtrack, _SCALING_S)), (turnaround, arriving))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("stand", nargs="?", type=Path, help="a simulated turnaround; by default seed 1 is rendered")
    require_footage()
    with tempfile.TemporaryDirectory() as folder:
        main(parser.parse_args().stand, Path(folder))
