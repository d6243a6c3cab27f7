"""Fetching and installing the default model, with tiny weights in its place."""

import hashlib
import os
import subprocess
import sys

import numpy as np
import pytest
from safetensors.numpy import save
from tiny_detr import tiny_weights

from avitrack_ros.cli.main import main
from avitrack_ros.detection.detr import network
from avitrack_ros.detection.detr.checkpoint import FILE, Checkpoint
from avitrack_ros.detection.detr.detector import DetrDetector
from avitrack_ros.detection.detr.installation import graph_file
from avitrack_ros.detection.detr.settings import DetrSettings
from avitrack_ros.errors import DetectorUnavailable, InputError
from avitrack_ros.plugins.context import CameraContext
from avitrack_ros.records.frame import Frame
from avitrack_ros.site.layout import Layout

CONTENT = save(tiny_weights())
TINY = Checkpoint("acme/tiny", "v1", hashlib.sha256(CONTENT).hexdigest())
FRAME = Frame(0, 0, np.random.default_rng(0).integers(256, size=(64, 96, 3), dtype=np.uint8))


@pytest.fixture(autouse=True)
def published(hub, tmp_path, monkeypatch):
    """The weights' file on the hub. Nothing is installed yet."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setattr(DetrDetector, "checkpoint", TINY)
    file = hub.root / "acme/tiny/v1" / FILE
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_bytes(CONTENT)
    hub.requests.clear()
    return file


def build(**settings):
    return DetrDetector(DetrSettings(**settings), CameraContext("cam0", FRAME.size, None, Layout()))


def start(endpoint, **environment):
    """Another process that needs the model."""
    script = (
        "from avitrack_ros.detection.detr.installation import Checkpoint, graph_file\n"
        f"print(graph_file({TINY!r}, 'int8'))"
    )
    own = {name: value for name, value in os.environ.items() if not name.startswith("HF_")}
    own |= {"HF_ENDPOINT": endpoint, "HF_HUB_DISABLE_IMPLICIT_TOKEN": "1", **environment}
    pipe = subprocess.PIPE
    return subprocess.Popen([sys.executable, "-c", script], env=own, stdout=pipe, stderr=pipe, text=True)


def test_the_model_is_fetched_on_first_use_and_never_again(hub):
    detector = build()
    assert {one.category for one in detector.detect(FRAME)} == {"person"}
    assert detector.description.startswith("acme/tiny, ONNX Runtime 1.")
    assert detector.description.endswith("int8, cpu")
    hub.requests.clear()
    assert "float32" in build(arithmetic="float32").description
    assert not hub.requests


def test_cameras_share_one_network_and_get_the_same_boxes(monkeypatch):
    opened, open_session = [], network.open_session
    monkeypatch.setattr(network, "open_session", lambda *given: opened.append(given) or open_session(*given))
    first, second = ([(*one.box, one.score) for one in build().detect(FRAME)] for _ in range(2))
    assert first == second != []
    assert len(opened) == 1


def test_two_processes_that_start_at_once_fetch_once(hub):
    processes = [start(f"http://127.0.0.1:{hub.server_port}") for _ in range(2)]
    outputs, errors = zip(*(process.communicate() for process in processes), strict=True)
    assert outputs == (f"{graph_file(TINY, 'int8')}\n",) * 2
    assert "".join(errors).count("Fetching the detector") == 1


def test_offline_the_hub_is_not_asked_and_the_remedy_is_given(hub):
    error = start(f"http://127.0.0.1:{hub.server_port}", HF_HUB_OFFLINE="1").communicate()[1].splitlines()[-1]
    assert "DetectorUnavailable: acme/tiny: cannot be fetched" in error
    assert "avitrack detector install FOLDER" in error
    assert not hub.requests


def test_a_hub_without_the_model_is_asked_once_for_all_cameras(hub, published):
    published.unlink()
    for _ in range(3):
        with pytest.raises(DetectorUnavailable, match="cannot be fetched: 404"):
            build()
    assert len(hub.requests) == 1


def test_a_download_with_another_checksum_is_not_kept(published):
    published.write_bytes(save(tiny_weights(seed=1)))
    with pytest.raises(DetectorUnavailable, match="does not have the SHA-256"):
        build()
    assert [path.name for path in TINY.folder.iterdir()] == ["lock"]


def test_the_command_installs_from_a_folder_without_the_hub(hub, published, capsys):
    assert main(["detector", "install", str(published.parent)]) == 0
    assert f"installed in {TINY.folder}" in capsys.readouterr().out
    assert build().detect(FRAME)
    assert not hub.requests


def test_the_command_refuses_a_folder_without_the_right_weights(tmp_path, capsys):
    assert main(["detector", "install", str(tmp_path)]) == 2
    assert f"{FILE}: does not exist; download it from {TINY.address}" in capsys.readouterr().err
    (tmp_path / FILE).write_bytes(CONTENT[:-1])
    assert main(["detector", "install", str(tmp_path)]) == 2
    assert f"{FILE}: does not have the SHA-256" in capsys.readouterr().err
    assert not TINY.weights.exists()


def test_the_command_mends_a_damaged_cache():
    graph_file(TINY, "int8").write_bytes(b"damaged")
    TINY.weights.write_bytes(b"damaged")
    with pytest.raises(DetectorUnavailable, match=r"cannot be loaded.*avitrack detector install"):
        build()
    assert main(["detector", "install"]) == 0
    assert build().detect(FRAME)


def test_a_cache_that_cannot_be_made_is_named(tmp_path):
    (tmp_path / "cache").write_text("a file")
    with pytest.raises(DetectorUnavailable, match=r"cannot hold the detector's model.*XDG_CACHE_HOME"):
        build()


def test_a_device_that_the_runtime_lacks_is_an_error_of_the_site_before_any_download(hub):
    with pytest.raises(InputError, match=r"pipeline.detector: device: .* has no 'abacus'.*On offer: .*cpu") as raised:
        build(device="abacus")
    assert not isinstance(raised.value, DetectorUnavailable)
    assert not hub.requests
