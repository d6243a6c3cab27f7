import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import onnx
import pytest
from tiny_detectors import BLUE, GREEN, LABELS, RED, painted, write_model

from avitrack_ros.detection import network
from avitrack_ros.detection.layouts import LAYOUTS, recognise_yolox
from avitrack_ros.detection.onnx_detector import OnnxDetector
from avitrack_ros.detection.settings import OnnxSettings
from avitrack_ros.errors import InputError
from avitrack_ros.plugins.context import CameraContext
from avitrack_ros.records.frame import Frame
from avitrack_ros.shapes.library import built_in
from avitrack_ros.site.layout import Layout

EMPTY = np.full((150, 400, 3), 120, np.uint8)
BOXES = {"person": (30, 60, 24, 70), "vehicle": (250, 10, 120, 50), "aircraft": (100, 90, 140, 60)}
SCENE = painted(EMPTY, *zip((RED, GREEN, BLUE), BOXES.values(), strict=True))
CONTEXT = CameraContext("cam0", (400, 150), None, Layout())


def build(model, context=CONTEXT, **settings):
    return OnnxDetector(OnnxSettings(model=str(model), **settings), context)


def categories(detector, image=SCENE):
    """From left to right: red, blue, green."""
    return [one.category for one in sorted(detector.detect(Frame(0, 0, image)), key=lambda one: one.box[0])]


def assert_finds_the_scene(detector):
    found = detector.detect(Frame(0, 0, SCENE))
    assert sorted(one.category for one in found) == sorted(BOXES)
    for one in found:
        assert one.box == pytest.approx(BOXES[one.category], abs=3)
        assert one.score == pytest.approx(0.95, abs=0.01)


@pytest.mark.parametrize("size", [None, (320, 256)], ids=["any size", "fixed size"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_is_recognised_and_gives_boxes_in_the_frames_pixels(tmp_path, layout, size):
    detector = build(write_model(tmp_path / "m.onnx", layout, size))
    assert_finds_the_scene(detector)
    assert not detector.detect(Frame(0, 0, EMPTY))


@pytest.mark.parametrize(("size", "mask"), [(None, ("w", "h")), (None, (64, 64)), ((320, 256), (320, 256))])
def test_a_pixel_mask_marks_what_is_not_padding(tmp_path, size, mask):
    assert_finds_the_scene(build(write_model(tmp_path / "m.onnx", "detr", size, mask=mask)))


def test_half_precision_inputs_and_weights_beside_the_graph_are_read(tmp_path):
    assert_finds_the_scene(build(write_model(tmp_path / "m.onnx", half=True, external=True)))


@pytest.mark.parametrize(
    ("layout", "keys", "preprocessor", "settings", "expected"),
    [
        ("yolov8", {"imgsz": [320, 320]}, {}, {}, (320, 128)),
        ("yolov8", {"stride": 64}, {}, {"size": 200}, (256, 128)),
        ("detr", {}, {"size": {"shortest_edge": 90, "longest_edge": 1000}}, {}, (240, 90)),
        ("detr", {}, {"size": 140, "max_size": 200}, {}, (200, 75)),
        ("detr", {}, {}, {}, (800, 300)),
        ("detr_sigmoid", {}, {"size": {"width": 192, "height": 160}}, {}, (192, 160)),
    ],
)
def test_a_model_of_any_size_gets_the_size_that_its_files_or_the_site_ask_for(
    tmp_path, monkeypatch, layout, keys, preprocessor, settings, expected
):
    (tmp_path / "preprocessor_config.json").write_text(json.dumps(preprocessor))
    detector, given, run = build(write_model(tmp_path / "m.onnx", layout, **keys), **settings), [], network.Network.run
    monkeypatch.setattr(network.Network, "run", lambda *a: given.append(a[1].shape[1::-1]) or run(*a))
    assert len(categories(detector)) == 3
    assert given == [expected]


def test_colours_are_scaled_as_the_preprocessor_file_says(tmp_path):
    model = write_model(tmp_path / "m.onnx", "detr_sigmoid")
    (tmp_path / "preprocessor_config.json").write_text('{"do_normalize": false}')
    assert not categories(build(model))


def test_softmax_adds_up_labels_of_one_category_and_sigmoid_takes_the_best(tmp_path):
    scores, labels = [[0.5, 0.45, 0], [0, 0.6, 0.35], [0, 0, 0.0]], ("car", "truck", "kite")
    soft = build(write_model(tmp_path / "a/m.onnx", "detr", labels=labels, scores=scores), least_score=0.55)
    assert [one.score for one in soft.detect(Frame(0, 0, SCENE))] == pytest.approx([0.95, 0.6], abs=0.01)
    each = build(write_model(tmp_path / "b/m.onnx", "detr_sigmoid", labels=labels, scores=scores), least_score=0.55)
    assert [one.score for one in each.detect(Frame(0, 0, SCENE))] == pytest.approx([0.6], abs=0.01)


def test_a_yolov5_of_one_class_is_not_taken_for_end_to_end(tmp_path):
    model = write_model(tmp_path / "m.onnx", "yolov5", labels=["person"], scores=[[0.9], [0], [0]])
    (found,) = build(model).detect(Frame(0, 0, SCENE))
    assert found.box == pytest.approx(BOXES["person"], abs=3)


@pytest.mark.parametrize("listed", [80, 8])
def test_cocos_names_are_spread_over_the_ids_by_which_rf_detr_numbers_them(tmp_path, listed):
    names = ["person", "bicycle", "car", "motorcycle", "airplane", "bus", "train", "truck", *map(str, range(72))]
    model = write_model(tmp_path / "m.onnx", "rf_detr", labels=None, scores=0.95 * np.eye(91)[[1, 8, 5]])
    assert_finds_the_scene(build(model, labels=names[:listed]))


def test_names_after_a_gap_in_cocos_ids_keep_their_classes(tmp_path):
    model = write_model(tmp_path / "m.onnx", "rf_detr", labels=None, scores=0.95 * np.eye(91)[[13, 33, 90]])
    chosen = {"11": "person", "28": "vehicle", "79": "aircraft"}  # stop sign, suitcase and toothbrush
    assert_finds_the_scene(build(model, labels=list(map(str, range(80))), categories=chosen))


def test_yolov5_and_yolov6_are_not_taken_for_yolox():
    rows = np.full((1, 8400, 85), 0.5)
    assert recognise_yolox({"output": rows}, (640, 640), 80) == "yolox"
    assert recognise_yolox({"output": np.tile(rows, (1, 3, 1))}, (640, 640), 80) is None
    rows[..., 4] = 1
    assert recognise_yolox({"outputs": rows}, (640, 640), 80) is None


def test_the_description_names_the_model_and_how_it_is_read(tmp_path):
    assert "m.onnx read as yolox, ONNX Runtime 1." in build(write_model(tmp_path / "m.onnx", "yolox")).description


def test_labels_are_mapped_by_the_setting_then_the_library_then_the_usual_words(tmp_path):
    model = write_model(tmp_path / "m.onnx", labels=("Pedestrian", "Belt Loader", "kite"))
    context = replace(CONTEXT, shapes=built_in())
    assert categories(build(model)) == ["person"]
    assert categories(build(model, context)) == ["person", "vehicle"]
    chosen = {"pedestrian": "ignore", "belt_loader": "equipment", "kite": "other"}
    assert categories(build(model, context, categories=chosen)) == ["other", "equipment"]


def test_labels_from_the_setting_replace_the_models_and_may_stop_short(tmp_path):
    assert categories(build(write_model(tmp_path / "a.onnx"), labels=["bus"])) == ["vehicle"]
    assert_finds_the_scene(build(write_model(tmp_path / "b.onnx", labels=None), labels=LABELS))


def test_a_folder_is_found_from_the_site_file_and_cameras_share_its_session(tmp_path, monkeypatch):
    write_model(tmp_path / "export/onnx/model.onnx", "detr")
    write_model(tmp_path / "export/onnx/model_quantized.onnx", "detr")
    (tmp_path / "export/onnx/config.json").rename(tmp_path / "export/config.json")
    opened, start = [], network._open
    monkeypatch.setattr(network, "_open", lambda path: opened.append(path.name) or start(path))
    for name in "ab":
        assert_finds_the_scene(build("export", replace(CONTEXT, name=name, folder=tmp_path)))
    assert opened == ["model.onnx"]


def _reshaped(path, *sides):
    model = onnx.load(path)
    for dimension, side in zip(model.graph.input[0].type.tensor_type.shape.dim, sides, strict=True):
        dimension.dim_value = side
    onnx.save(model, path)


@pytest.mark.parametrize(
    ("spoil", "settings", "words"),
    [
        (lambda m: m.write_bytes(m.read_bytes()[:200]), {}, "m.onnx: cannot be loaded as an ONNX model"),
        (lambda m: m.write_bytes(b""), {}, "m.onnx: cannot be loaded as an ONNX model"),
        (lambda m: m.rename(m.with_name("mm.onnx")), {}, "m.onnx: does not exist; did you mean 'mm.onnx'"),
        (lambda m: _reshaped(m, 8, 3, 64, 64), {}, "m.onnx: input images: has the shape [8, 3, 64, 64]"),
        (lambda m: write_model(m, labels=None), {}, "m.onnx: labels: are neither in its metadata"),
        (lambda m: write_model(m, labels=("a", "b", "c")), {}, "none of its labels (a, b, c) has a category"),
        (lambda m: write_model(m, task="obb"), {}, "m.onnx: metadata task: is 'obb'"),
        (lambda m: write_model(m, stride="wide"), {}, "m.onnx: metadata stride: should be a valid integer"),
        (lambda m: write_model(m, labels=None), {"labels": ["car"]}, "output0 1x7x500 fit no known layout"),
        (lambda m: None, {"labels": ["car"] * 4}, "hold 3 classes in the layout 'yolov8', but there are 4 labels"),
        (lambda m: None, {"layout": "detr"}, "m.onnx: outputs: output0 1x7x500 are not those of the layout 'detr'"),
        (lambda m: write_model(m, "yolov5"), {"layout": "yolox"}, "1x1500x8 are not those of the layout 'yolox'"),
        (lambda m: None, {"categories": {"truk": "other"}}, "did you mean 'truck'"),
        (lambda m: m.with_name("config.json").write_text("{\n,"), {}, "config.json: line 2: is not JSON"),
        (lambda m: m.with_name("config.json").write_text('{"id2label": 3}'), {}, "config.json: id2label: should be"),
    ],
)
def test_a_bad_model_is_named_with_the_cause_before_any_picture(tmp_path, spoil, settings, words):
    spoil(model := write_model(tmp_path / "m.onnx"))
    with pytest.raises(InputError) as raised:
        build(model, **settings)
    assert words in str(raised.value)


def test_a_checkpoint_an_unclear_folder_and_no_model_at_all_are_explained(tmp_path):
    (tmp_path / "best.pt").write_bytes(b"PK")
    for model, words in ((tmp_path / "best.pt", "export it first"), (tmp_path, "holds no .onnx"), ("", "is missing")):
        with pytest.raises(InputError, match=words):
            build(model)
    write_model(tmp_path / "a.onnx"), write_model(tmp_path / "b.onnx")
    with pytest.raises(InputError, match=r"name one of a\.onnx, b\.onnx"):
        build(tmp_path)


@pytest.mark.parametrize(("module", "model"), [("onnxruntime", "m.onnx"), ("huggingface_hub", "hf://a/b")])
def test_a_missing_library_is_named_with_how_to_get_it(tmp_path, monkeypatch, module, model):
    write_model(tmp_path / "m.onnx")
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match=f"pip install {module}"):
        build(model, replace(CONTEXT, folder=tmp_path))


def test_the_optional_libraries_are_not_imported_until_a_detector_is_built():
    script = "import sys, avitrack_ros.detection.onnx_detector, avitrack_ros.pipeline.spotting; print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "avitrack_ros.detection.hub" in modules
    assert not {"onnxruntime", "huggingface_hub"} & set(modules)
