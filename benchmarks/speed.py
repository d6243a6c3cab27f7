"""The tables of docs/performance.md. Run it on an idle machine."""

import argparse
import tempfile
from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path

import floors
from footage import DATA, avitrack, print_head, print_row, require_footage
from live import LIVE_S, print_live
from rclpy.serialization import serialize_message
from scaling import instants_of, print_scaling

from avitrack_ros.records.observation import Instant
from avitrack_ros.records.stamps import SECOND
from avitrack_ros.ros.conversion.observations import observations_message
from avitrack_ros.site.loading import load_site

_PARTS = ("peer", "sizes", "live", "scaling")
_SCALING_S = 30
_DATAGRAM_BYTES, _PACKET_BYTES, _IP_BYTES = 8 + 20 + 12 + 24, 1480, 14 + 20
"""The headers of UDP and RTPS; what a packet carries; and the headers of Ethernet and IP."""


def print_traffic(instants: Sequence[Instant]) -> None:
    """Each camera's serialised observations at the full rate, with the headers that they travel under."""
    sent: dict[str, Counter[int]] = defaultdict(Counter)
    for seen in (seen for instant in instants for seen in instant.cameras):
        size = len(serialize_message(observations_message(seen, "apron"))) + _DATAGRAM_BYTES
        sent[seen.view.camera][seen.view.stamp // SECOND] += size + _IP_BYTES * -(-size // _PACKET_BYTES)
    print_head("Camera", "kB/s", "In its busiest second")
    for name, by_second in sent.items():
        print_row(name, f"{by_second.total() / len(by_second) / 1000:.0f}", f"{max(by_second.values()) / 1000:.0f}")


def print_network_and_scaling(stand: Path) -> None:
    turnaround, wildtrack = load_site(stand / "site.yaml"), load_site(DATA / "wildtrack/site.yaml")
    instants = instants_of(turnaround, LIVE_S)
    print_traffic(instants)
    arriving = [instant for instant in instants if instant.stamp < _SCALING_S * SECOND]
    print_scaling((wildtrack, instants_of(wildtrack, _SCALING_S)), (turnaround, arriving))


def main(stand: Path | None, parts: Sequence[str], scratch: Path) -> None:
    if "peer" in parts:
        floors.print_beside_the_peer(scratch)
    if "sizes" in parts:
        floors.print_sizes(scratch)
    if stand is None and {"live", "scaling"} & set(parts):
        avitrack("simulate", stand := scratch / "stand", "--scenario", "turnaround", "--seed", 1, "--duration", LIVE_S)
    if stand and "live" in parts:
        print_live(stand, scratch)
    if stand and "scaling" in parts:
        print_network_and_scaling(stand)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("stand", nargs="?", type=Path, help="a simulated turnaround; by default seed 1 is rendered")
    parser.add_argument("--only", nargs="+", choices=_PARTS, default=_PARTS, help="the tables to print")
    arguments = parser.parse_args()
    require_footage()
    with tempfile.TemporaryDirectory() as folder:
        main(arguments.stand, arguments.only, Path(folder))
