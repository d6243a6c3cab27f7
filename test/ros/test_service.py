"""`avitrack run` as systemd runs and stops it."""

import json
import os
import re
import shlex
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from streams import eventually
from web_client import Client

from avitrack_ros.ros.runtime.ending import CLOSED_BUT_HUNG

UNIT = Path(__file__).parents[2] / "config/avitrack@.service"
SLOWLY = [f"--set=cameras.cam{number}.fps=1" for number in range(2)]
"""The walkers then last 40 s."""


def children_of(process):
    with suppress(OSError):
        return [int(word) for word in Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()]
    return []


def terminate_all(process):
    """As systemd's default KillMode does. Returns what it printed."""
    everyone = [process.pid, *children_of(process)]
    for one in everyone:
        with suppress(ProcessLookupError):
            os.kill(one, signal.SIGTERM)
    output, _ = process.communicate(timeout=100)
    assert process.returncode == 0 and "Traceback" not in output and "killed" not in output, output
    assert not any(Path(f"/proc/{one}").exists() for one in everyone)
    return output


def has_tracks(out):
    return (out / "tracks.csv").exists() and len((out / "tracks.csv").read_text().splitlines()) > 2


def assert_whole(out):
    text = (out / "tracks.csv").read_text()
    assert text.endswith("\n") and len({line.count(",") for line in text.splitlines()}) == 1
    assert json.loads((out / "summary.json").read_text())["frames"] > 0


def test_the_unit_passes_systemds_check_without_a_word():
    if not shutil.which("systemd-analyze"):
        pytest.skip("systemd is not installed")
    done = subprocess.run(["systemd-analyze", "verify", UNIT], capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout + done.stderr) == (0, "")


def unit_command(root, chosen):
    """The unit's ExecStart and environment for the instance a1, with its folders under `root`."""
    text = UNIT.read_text().replace("\\\n", " ")
    for specifier, value in {
        "%i": "a1",
        "%E": root / "etc",
        "%S": root / "lib",
        "%C": root / "cache",
        "%T": root,
    }.items():
        text = text.replace(specifier, str(value))
    pairs = (pair.split("=", 1) for line in re.findall(r"^Environment=(.*)", text, re.M) for pair in line.split())
    environment = dict(pairs) | chosen
    line = re.search(r"^ExecStart=(.*)", text, re.M)[1]
    return shlex.split(re.sub(r"\$\{?(\w+)\}?", lambda name: environment[name[1]], line)), environment


@pytest.mark.lengthy
@pytest.mark.thorough
def test_the_units_command_says_that_it_is_ready_stops_with_0_and_goes_on_in_the_same_folders(dds, walkers, tmp_path):
    shutil.copytree(walkers.parent, tmp_path / "etc/avitrack/a1")
    token, out = "0123456789abcdef0123", tmp_path / "lib/avitrack/a1/out"
    chosen = {
        "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}",
        "AVITRACK_WEB_ADDRESS": "0",
        "AVITRACK_WEB_TOKEN": token,
        "AVITRACK_OPTIONS": " ".join(SLOWLY),
        "NUMBA_CACHE_DIR": os.environ.get("NUMBA_CACHE_DIR", ""),  # the tests' own, which is filled already
    }
    command, environment = unit_command(tmp_path, chosen)
    lengths = []
    for attempt in range(2):
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
            systemd.bind(f"\0avitrack-test-{os.getpid()}-{attempt}")
            systemd.settimeout(100)
            notify = {"NOTIFY_SOCKET": f"@avitrack-test-{os.getpid()}-{attempt}"}
            pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
            with subprocess.Popen(command, env=dds | environment | notify, **pipes) as process:
                try:
                    assert systemd.recv(100).split() == [b"READY=1", b"WATCHDOG=1"]
                    client = Client.of(process, token)
                    eventually(lambda client=client: client.get("/health").status == 200 and has_tracks(out))
                    assert Client(client.url).get("/health").status == 401
                    process.terminate()
                    assert process.wait(100) == 0
                finally:
                    process.kill()
        assert_whole(out)
        lengths.append((out / "cameras.csv").stat().st_size)
    assert lengths[1] > lengths[0]


@pytest.mark.lengthy
def test_sigterm_to_every_process_at_once_exits_0_with_whole_files(avitrack, walkers, tmp_path):
    process = avitrack("run", walkers, *SLOWLY, "--out", tmp_path, "--processes", 2)
    eventually(lambda: has_tracks(tmp_path), 100)
    terminate_all(process)
    assert_whole(tmp_path)


def test_an_offline_command_that_sigterm_cuts_short_does_not_say_0(avitrack, tmp_path):
    process = avitrack("simulate", tmp_path / "stand")
    eventually(lambda: any(tmp_path.rglob("*.*")), 100)
    process.terminate()
    assert process.wait(100) == 130


def test_sigterm_while_the_run_is_planned_exits_0(avitrack, walkers, tmp_path):
    process = avitrack("run", walkers, "--out", tmp_path)
    eventually(lambda: len(children_of(process)) == 2)
    terminate_all(process)


def test_sigterm_ends_a_process_whose_node_is_still_being_made(dds, tmp_path):
    """Its site file is a pipe that is never written."""
    os.mkfifo(site := tmp_path / "site.yaml")
    script = (
        "import sys; from avitrack_ros.ros import host, process;"
        "host._site = lambda path, _: open(path).read(); sys.exit(process.main())"
    )
    command = [sys.executable, "-c", script, "fusion", "--ros-args", "-p", f"site:={site}"]
    with subprocess.Popen(command, env=dds) as process:
        try:
            with site.open("w"):
                process.terminate()
                assert process.wait(60) == 0
        finally:
            process.kill()


@pytest.mark.parametrize(("code", "ended_with"), [(0, CLOSED_BUT_HUNG), (1, 1)])
def test_a_process_that_hangs_after_closing_its_files_ends_and_says_where_it_hung(code, ended_with):
    """A `PyDLL` call keeps the interpreter's lock."""
    script = (
        "import ctypes; from avitrack_ros.ros.runtime import ending; ending._TEARDOWN_S = 1\n"
        f"def hang(): ctypes.PyDLL(None).sleep(1000)\nending.ensure_exit({code}); hang()"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=60, check=False)
    assert done.returncode == ended_with and "in hang" in done.stderr


@pytest.mark.lengthy
def test_a_run_succeeds_though_its_process_hangs_while_ros_is_taken_down(dds, walkers, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "import atexit, ctypes, sys\n"
        "if 'avitrack_ros.ros.standby' in sys.orig_argv: atexit.register(ctypes.PyDLL(None).sleep, 1000)"
    )
    path = os.pathsep.join(filter(None, [str(tmp_path), dds.get("PYTHONPATH")]))
    command = [sys.executable, "-m", "avitrack_ros.cli.main", "run", walkers, "--lossless", "--out", tmp_path / "out"]
    done = subprocess.run(command, env=dds | {"PYTHONPATH": path}, capture_output=True, text=True, timeout=100)
    assert done.returncode == 0 and "most recent call first" in done.stderr, done.stderr
    assert json.loads((tmp_path / "out/summary.json").read_text())["complete"]
