"""The real hub client, against a server of our own on loopback."""

import numpy as np
import pytest
from tiny_detectors import GREEN, painted, write_model

from avitrack_ros.detection.onnx_detector import OnnxDetector
from avitrack_ros.detection.settings import OnnxSettings
from avitrack_ros.errors import InputError
from avitrack_ros.plugins.context import CameraContext
from avitrack_ros.records.frame import Frame
from avitrack_ros.site.layout import Layout


def detect(address):
    detector = OnnxDetector(OnnxSettings(model=address), CameraContext("cam0", (80, 60), None, Layout()))
    image = painted(np.zeros((60, 80, 3), np.uint8), (GREEN, (10, 10, 30, 20)))
    return [one.category for one in detector.detect(Frame(0, 0, image))]


def test_a_model_is_fetched_with_its_labels_and_weights_and_then_needs_no_hub(hub):
    folder = hub.root / "acme/colours/main"
    write_model(folder / "onnx/model.onnx", "detr", external=True)
    (folder / "onnx/config.json").rename(folder / "config.json")
    assert detect("hf://acme/colours") == ["vehicle"]
    hub.requests.clear()
    assert detect("hf://acme/colours") == ["vehicle"]
    assert not hub.requests


def test_a_revision_and_a_file_may_be_named(hub):
    write_model(hub.root / "acme/many/main/small.onnx")
    write_model(hub.root / "acme/many/v2/small.onnx", labels=("car", "person", "bus"))
    assert detect("hf://acme/many/small.onnx") == ["vehicle"]
    assert detect("hf://acme/many@v2/small.onnx") == ["person"]


def test_a_broken_download_is_completed_the_next_time(hub):
    write_model(hub.root / "acme/flaky/main/model.onnx", "detr")
    hub.refused.add("config.json")
    with pytest.raises(InputError, match="hf://acme/flaky: cannot be fetched"):
        detect("hf://acme/flaky")
    hub.refused.clear()
    assert detect("hf://acme/flaky") == ["vehicle"]


@pytest.mark.parametrize(
    ("address", "words"),
    [
        ("hf://acme/unknown", "cannot be fetched: 404"),
        ("hf://acme/torch", "has no model.onnx or onnx/model.onnx"),
        ("hf://acme", "is not of the form"),
    ],
)
def test_what_cannot_be_fetched_is_explained(hub, address, words):
    (hub.root / "acme/torch/main").mkdir(parents=True, exist_ok=True)
    with pytest.raises(InputError, match=f"{address}: {words}"):
        detect(address)
