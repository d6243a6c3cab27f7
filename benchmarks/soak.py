"""Plays days of turnarounds on three stands into PostgreSQL, while it kills their parts and fills their disks.

It needs root, PostgreSQL and Mosquitto. docs/performance.md gives the method.
"""

import argparse
import gc
import random
import shutil
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack
from itertools import product
from pathlib import Path

from footage import print_head, print_row
from soak_checks import CHECKS
from soak_evidence import Evidence, evidence_of
from soak_footage import stored_footage
from soak_plan import DESTINATIONS, Setting, deal_faults, timetable
from soak_play import Playing
from soak_servers import Servers, running_servers
from soak_stand import Stand, running_stand

_MEMORY_MB = {True: 600.0, False: 2200.0}
"""For a stand's processes together, composed and not. Their heaps alone take about 270 and 1220 MB."""
_STATE_MB = 20.0
_DATABASE_MB, _DATABASE_MB_A_TURNAROUND = 100.0, 3.0


def soak(arguments: argparse.Namespace, folder: Path) -> list[Evidence]:
    chance, given_up = random.Random(arguments.seed), threading.Event()
    limits_mb = {"out": arguments.out_limit, "record": arguments.record_limit, "state": _STATE_MB}
    forms = {"killed": True, "apart": False, "filled": True}
    settings = [Setting(name, form, limits_mb | {"memory": _MEMORY_MB[form]}) for name, form in forms.items()]
    footages = [stored_footage(seed) for seed in (1, 2, 3)]
    gc.freeze()
    turnarounds = arguments.days * arguments.a_day
    with ExitStack() as stack:
        database_mb = _DATABASE_MB + _DATABASE_MB_A_TURNAROUND * turnarounds * len(settings)
        servers = stack.enter_context(running_servers(folder, database_mb))
        stands = []
        for number, (setting, footage) in enumerate(zip(settings, footages, strict=True), 1):
            slots = timetable(number, arguments.days, arguments.a_day, chance)
            stands.append(stack.enter_context(running_stand(setting, footage, slots, servers, folder, given_up)))
        pool = stack.enter_context(ThreadPoolExecutor(len(stands)))
        stack.callback(given_up.set)

        def on_each(action: Callable[[Stand], object]) -> list:
            futures = [pool.submit(action, stand) for stand in stands]
            for future in as_completed(futures):
                future.result()
            return [future.result() for future in futures]

        on_each(Stand.wait_until_whole)
        nodes = sorted(stands[1].player.reports)
        deal_faults([(stand.slots, stand.footage.reference) for stand in stands], nodes, arguments.repeats, chance)
        playings, began_at = {stand.name: Playing(stand, servers) for stand in stands}, time.monotonic()
        for number in range(turnarounds):
            on_each(lambda stand, number=number: playings[stand.name].play(stand.slots[number]))
            _mend(servers, stands)
            _tell_progress(number, stands, time.monotonic() - began_at)
        server_blows = [blow for stand in stands for blow in stand.blows if blow.fault.is_of_a_server]
        return on_each(lambda stand: evidence_of(stand, servers, server_blows))


def _mend(servers: Servers, stands: Sequence[Stand]) -> None:
    """Brings a server back once every stand has missed it for long enough to call that an outage."""
    for fault, stand in product(servers.struck, stands):
        stand.wait_until_missed(DESTINATIONS[fault.target])
    servers.mend()
    for stand in stands:
        stand.wait_until_delivered()


def _tell_progress(number: int, stands: Sequence[Stand], passed_s: float) -> None:
    blows = (f"{stand.name}: {blow.fault}" for stand in stands for blow in stand.blows if blow.slot.number == number)
    print(f"{passed_s:5.0f} s, turnaround {number + 1} of {len(stands[0].slots)}.", *blows, sep="  ", flush=True)


def judge(stands: Sequence[Evidence]) -> bool:
    """Prints the table, and all that is wrong. Returns whether all held."""
    wrongs = []
    print_head("", *(f"`{stand.setting.name}`" for stand in stands))
    for title, check in CHECKS.items():
        verdicts = {stand.setting.name: check(stand) for stand in stands}
        print_row(title, *(f"**{one.figure}**" if one.wrongs else one.figure for one in verdicts.values()))
        wrongs += [f"{name}: {title}: {wrong}" for name, one in verdicts.items() for wrong in one.wrongs]
    print("", *wrongs, f"Failed: {len(wrongs)} things are wrong" if wrongs else "All held", sep="\n")
    return not wrongs


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    add = parser.add_argument
    add("--days", type=int, default=3, metavar="N", help="how many days are played")
    add("--a-day", type=int, default=8, choices=range(1, 25), metavar="N", help="turnarounds on each stand, up to 24")
    add("--repeats", type=int, default=3, metavar="N", help="how often each fault falls")
    add("--seed", type=int, default=1, metavar="N", help="of the timetable and the faults")
    add("--out-limit", type=float, default=20, metavar="MB", help="of each stand's output folder")
    add("--record-limit", type=float, default=10, metavar="MB", help="of each stand's recording")
    add("--keep", type=Path, metavar="DIR", help="a new folder, in which the logs and what was on the disks are left")
    arguments = parser.parse_args()
    if arguments.repeats < 0 or arguments.days * arguments.a_day <= max(3 * arguments.repeats, 2):
        parser.error("each repeat needs three turnarounds, and the last has no fault; play three at least")
    if arguments.keep and arguments.keep.exists():
        parser.error(f"{arguments.keep} exists already")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the disks are unmounted
    with tempfile.TemporaryDirectory(prefix="avitrack-soak-") as scratch:
        Path(scratch).chmod(0o755)  # PostgreSQL runs as another user
        try:
            return int(not judge(soak(arguments, Path(scratch))))
        finally:
            if arguments.keep:
                shutil.copytree(scratch, arguments.keep)


if __name__ == "__main__":
    sys.exit(main())
