import cv2
import numpy as np
import onnx
import pytest
from tiny_detr import plain_detr, tiny_weights

from avitrack_ros.detection.detr.calibration import dead_leaves
from avitrack_ros.detection.detr.decoding import decode
from avitrack_ros.detection.detr.detector import DetrDetector
from avitrack_ros.detection.detr.graph import build_graph
from avitrack_ros.detection.detr.network import DetrNetwork, boxes_in_pixels
from avitrack_ros.detection.detr.settings import DetrSettings
from avitrack_ros.geometry.boxes import overlaps
from avitrack_ros.plugins.context import CameraContext
from avitrack_ros.records.frame import Frame
from avitrack_ros.site.layout import Layout

WEIGHTS = tiny_weights()
SCENE = dead_leaves(np.random.default_rng(7), 300)


@pytest.mark.parametrize(("width", "height"), [(160, 96), (75, 130), (9, 5)])
@pytest.mark.parametrize(("quantised", "tolerance"), [(False, 0.001), (True, 0.03)])
def test_the_graph_computes_detr_at_any_size(width, height, quantised, tolerance):
    image = SCENE[:height, :width].copy()
    probabilities, boxes = DetrNetwork(build_graph(WEIGHTS, quantised)).run(image)
    expected, centred = plain_detr(WEIGHTS, image)
    assert probabilities == pytest.approx(expected, abs=tolerance)
    assert boxes == pytest.approx(boxes_in_pixels(centred, image), abs=tolerance * max(width, height))


def test_the_quantised_graph_is_the_same_each_time_and_cannot_saturate_sixteen_bits():
    graph = build_graph(WEIGHTS, quantised=True)
    assert graph == build_graph(WEIGHTS, quantised=True)
    constants = map(onnx.numpy_helper.to_array, onnx.load_from_string(graph).graph.initializer)
    largest = max(int(np.abs(array).max()) for array in constants if array.dtype == np.int8)
    assert 2 * 255 * 32 < 2 * 255 * largest < 2**15


def test_labels_of_a_category_add_up_and_duplicates_go_but_neighbours_stay():
    queries = [
        ({3: 0.5, 8: 0.4}, (0, 0, 90, 60)),
        ({1: 0.99}, (100, 0, 20, 60)),
        ({1: 0.8}, (101, 2, 20, 60)),  # the same person again
        ({1: 0.7}, (108, 0, 20, 60)),  # another, more than half hidden
        ({1: 0.6}, (2, 0, 88, 60)),  # of another category than the box that it overlaps
        ({1: 0.2}, (200, 0, 20, 60)),
        ({38: 0.9}, (300, 0, 20, 60)),  # a kite
    ]
    probabilities = np.array([[labels.get(label, 0) for label in range(92)] for labels, _ in queries])
    found = decode(probabilities, np.array([box for _, box in queries], float), 0.3, 0.6)
    assert [(one.category, one.box[0]) for one in found] == [
        ("person", 100),
        ("vehicle", 0),
        ("person", 108),
        ("person", 2),
    ]
    assert found[1].score == pytest.approx(0.9)


@pytest.mark.accuracy
def test_the_real_model_finds_the_aircraft_and_the_crew_of_a_real_stand(data):
    image = cv2.imread(str(data / "apron-arrival/frames/frame_00070.jpg"))
    detector = DetrDetector(DetrSettings(), CameraContext("gate", (1280, 720), None, Layout()))
    sure = [one for one in detector.detect(Frame(0, 0, image)) if one.score > 0.8]
    aircraft = np.array([one.box for one in sure if one.category == "aircraft"])
    assert overlaps(np.array([[245.0, 45, 790, 430]]), aircraft).max() > 0.8  # model-labelled
    truth = np.loadtxt(data / "apron-arrival/truth.csv", delimiter=",", skiprows=1)
    feet = np.array([one.box[:2] + one.box[2:] * (0.5, 1) for one in sure if one.category == "person"])
    distances = np.linalg.norm(truth[truth[:, 0] == 70, None, 4:6] - feet, axis=2)
    assert (distances.min(axis=1) < 15).all()
