"""Prints the tables of docs/detector-models.md: the default detector's variants, its scores, and its object sizes.

Each picture is looked at whole, with no tracking. The rows for OpenVINO need `pip install --no-deps openvino`.
"""

import argparse
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib.util import find_spec

import cv2
import numpy as np
from footage import DATA, print_head, print_row, require_footage
from safetensors.numpy import load_file

from avitrack_ros.arrays import Array, Image
from avitrack_ros.detection.detr.checkpoint import DETR_RESNET_50
from avitrack_ros.detection.detr.decoding import decode
from avitrack_ros.detection.detr.graph import build_graph
from avitrack_ros.detection.detr.installation import graph_file
from avitrack_ros.detection.detr.network import DetrNetwork, boxes_in_pixels, network_inputs
from avitrack_ros.detection.detr.settings import DetrSettings
from avitrack_ros.geometry.boxes import overlaps
from avitrack_ros.records.spotted import Spotted

Network = Callable[[Image], tuple[Array, Array]]
SETTINGS = DetrSettings()
LEAST_OVERLAP = 0.5
"""IoU at which a box is right."""
CHANNELS = 256


@dataclass(frozen=True)
class Picture:
    image: Image
    truth: Array
    category: str

    def scaled(self, scale: float) -> "Picture":
        method = cv2.INTER_LINEAR if scale > 1 else cv2.INTER_AREA
        image = cv2.resize(self.image, None, fx=scale, fy=scale, interpolation=method)
        return Picture(image, self.truth * scale, self.category)


def pictures(video: str, truth: str, category: str, count: int) -> Iterator[Picture]:
    """Frames at even steps through a clip, with their true boxes."""
    rows = np.loadtxt(DATA / truth, delimiter=",")
    chosen = np.linspace(1, rows[:, 0].max(), count + 2)[1:-1].astype(int)
    capture = cv2.VideoCapture(str(DATA / video))
    for number in range(1, chosen[-1] + 1):
        capture.grab()
        if number in chosen:
            yield Picture(capture.retrieve()[1], rows[rows[:, 0] == number, 2:6], category)


def streets(count: int) -> list[Picture]:
    clips = ("vehicles/street-3", "vehicles/street-11")
    return [one for clip in clips for one in pictures(f"{clip}/clip.mp4", f"{clip}/truth.txt", "vehicle", count)]


def walkers(count: int) -> list[Picture]:
    video = next((DATA / "pets-video").glob("view_001.[am]*")).relative_to(DATA)
    return list(pictures(str(video), "pets-video/view_001.truth.txt", "person", count))


def judge(found: list[Spotted], picture: Picture) -> list[tuple[float, bool]]:
    """Each box's score and whether it is right. A true box is given once, to the best-scored box that covers it."""
    free = np.ones(len(picture.truth))
    verdicts = []
    for one in (one for one in found if one.category == picture.category):
        cover = overlaps(one.box[None], picture.truth)[0] * free
        right = bool(cover.max(initial=0) >= LEAST_OVERLAP)
        if right:
            free[cover.argmax()] = 0
        verdicts.append((one.score, right))
    return verdicts


def average_precision(verdicts: Array, true_boxes: int) -> float:
    right = verdicts[np.argsort(-verdicts[:, 0], kind="stable"), 1]
    precision = np.cumsum(right) / np.arange(1, len(right) + 1)
    return float(np.maximum.accumulate(precision[::-1])[::-1] @ right / true_boxes)


def measure(network: Network, shown: list[Picture]) -> tuple[Array, float, float]:
    """The verdicts, the average precision, and the median CPU seconds for a megapixel."""
    verdicts, costs = [], []
    for picture in shown:
        start = time.process_time()
        found = decode(*network(picture.image), SETTINGS.least_score, SETTINGS.most_overlap)
        costs.append((time.process_time() - start) / (picture.image[..., 0].size / 1e6))
        verdicts += judge(found, picture)
    table = np.array(verdicts).reshape(-1, 2)
    return table, average_precision(table, sum(len(one.truth) for one in shown)), float(np.median(costs))


def on_openvino(graph: bytes) -> Network:
    sys.modules["openvino.tools.ovc"] = None  # importing this converter would send telemetry
    import openvino

    core = openvino.Core()
    model = core.compile_model(core.read_model(graph), "CPU", {"INFERENCE_NUM_THREADS": 1, "ENABLE_CPU_PINNING": False})

    def run(image: Image) -> tuple[Array, Array]:
        probabilities, centred = model(network_inputs(image, CHANNELS)).to_tuple()
        return probabilities, boxes_in_pixels(centred, image)

    return run


def variants() -> Iterator[tuple[str, Network]]:
    graphs = {name: graph_file(DETR_RESNET_50, name) for name in ("int8", "float32")}
    for name, graph in graphs.items():
        yield f"ONNX Runtime, {name}", DetrNetwork(graph).run
    shallow = build_graph(load_file(DETR_RESNET_50.weights), quantised=True, decoder_layers=3)
    yield "ONNX Runtime, int8, 3 of 6 decoder layers", DetrNetwork(shallow).run
    if find_spec("openvino"):
        for name, graph in graphs.items():
            yield f"OpenVINO, {name}", on_openvino(graph.read_bytes())


def print_variants(count: int) -> None:
    sets = [one.scaled(2) for one in streets(count)], walkers(count)
    print_head("Variant", "CPU s per megapixel", "Vehicles, AP50", "People, AP50")
    for name, network in variants():
        _, precisions, costs = zip(*(measure(network, shown) for shown in sets), strict=True)
        print_row(name, f"{np.mean(costs):.2f}", *(f"{precision:.2f}" for precision in precisions))


def print_scores(count: int) -> None:
    network = DetrNetwork(graph_file(DETR_RESNET_50, "int8")).run
    tables = [measure(network, shown)[0] for shown in ([one.scaled(2) for one in streets(count)], walkers(count))]
    print_head("Score", "Vehicle boxes that are right", "Person boxes that are right")
    for low, high in ((0.3, 0.6), (0.6, 0.8), (0.8, 0.9), (0.9, 0.97), (0.97, 1.0)):
        bands = (table[(table[:, 0] > low) & (table[:, 0] <= high), 1] for table in tables)
        print_row(f"{low} to {high}", *(f"{band.sum():.0f} of {len(band)}" for band in bands))


def print_sizes(count: int) -> None:
    network = DetrNetwork(graph_file(DETR_RESNET_50, "int8")).run
    print_head("Objects", "Picture", "Median height, pixels", "AP50", "CPU s per megapixel")
    for name, shown, scales in (
        ("Vehicles", streets(count), (1, 1.5, 2, 3)),
        ("People", walkers(count), (0.33, 0.5, 0.75, 1)),
    ):
        for scale in scales:
            scaled = [one.scaled(scale) for one in shown]
            _, precision, cost = measure(network, scaled)
            height = np.median(np.concatenate([one.truth[:, 3] for one in scaled]))
            print_row(
                name, "{1}x{0}".format(*scaled[0].image.shape), f"{height:.0f}", f"{precision:.2f}", f"{cost:.2f}"
            )


TABLES = {"variants": print_variants, "scores": print_scores, "sizes": print_sizes}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--table", choices=TABLES, help="only this one")
    parser.add_argument("--frames", type=int, default=6, help="how many of each clip")
    arguments = parser.parse_args()
    require_footage()
    for table in [arguments.table] if arguments.table else TABLES:
        TABLES[table](arguments.frames)
