"""Real ONNX graphs of a few nodes, in each exported layout. They find the box around what is red, green and blue."""

import json
import os

import numpy as np
import onnx
from onnx import TensorProto, helper, numpy_helper

os.environ["ORT_DISABLE_TELEMETRY"] = "1"

LABELS = ("person", "truck", "airplane")
RED, GREEN, BLUE = (0, 0, 255), (0, 255, 0), (255, 0, 0)
"""In BGR: the colours of those three."""
_MEAN, _SPREAD = (0.485, 0.456, 0.406), (0.229, 0.224, 0.225)
_NORMALISED = ("detr", "detr_sigmoid", "rf_detr")


class _Graph:
    """Each attribute adds a node of that operator. Whatever is not a name becomes a constant."""

    def __init__(self):
        self.nodes, self.constants = [], []

    def __getattr__(self, operator):
        def add(*inputs, **attributes):
            names = [self._named(value) for value in inputs]
            self.nodes.append(helper.make_node(operator, names, [f"n{len(self.nodes)}"], **attributes))
            return self.nodes[-1].output[0]

        return add

    def _named(self, value):
        if isinstance(value, str):
            return value
        array = np.array(value)
        array = array.astype(np.float32 if array.dtype.kind == "f" else np.int64)
        self.constants.append(numpy_helper.from_array(array, f"c{len(self.constants)}"))
        return self.constants[-1].name

    def floats(self, value):
        return self.Cast(value, to=TensorProto.FLOAT)

    def join(self, *columns):
        return self.Concat(*columns, axis=2)


def _extent(g, shown, across):
    """Where each colour begins and ends along one axis, as 1 x 3 x 1."""
    lines = g.ReduceMax(shown, axes=[across], keepdims=0)
    counts = g.floats(g.Greater(g.CumSum(lines, 2), 0.0)), g.floats(g.Greater(g.CumSum(lines, 2, reverse=1), 0.0))
    return g.ReduceSum(g.Sub(1.0, counts[0]), [2]), g.ReduceSum(counts[1], [2])


def _yolox(g, picture, decoded, centred, score, by_class):
    """One candidate for each cell. The three boxes come from the last cells of the coarsest grid's last row."""
    sides = g.floats(g.Gather(g.Shape(picture), [3, 2]))
    cells = g.Cast(g.Mul(g.ReduceProd(sides), 21 / 1024), to=TensorProto.INT64)
    if decoded:
        boxes, idle = centred, g.Mul(g.Pad(sides, [0, 3 + len(LABELS)]), 0.9)
    else:
        places = g.Sub(g.Div(sides, 32.0), [[3.0, 1], [2, 1], [1, 1]])
        centres, sizes = (g.Div(g.Gather(centred, pair, axis=2), 32.0) for pair in ([0, 1], [2, 3]))
        offsets = g.Mul(g.Sub(centres, places), g.floats(g.Greater(score, 0.0)))
        boxes, idle = g.join(offsets, g.Log(g.Add(sizes, 1e-6))), np.zeros(5 + len(LABELS))
    others = g.Expand(idle, g.Concat([1], g.Sub(cells, 3), [1], axis=0))
    return {"output": g.Concat(others, g.join(boxes, score, g.Div(by_class, g.Add(score, 1e-9))), axis=1)}


def _outputs(g, layout, picture, masked, scores):
    if layout.startswith("yolox"):
        picture = g.Div(g.Gather(picture, [2, 1, 0], axis=1), 255.0)
    if layout in _NORMALISED:
        picture = g.Add(g.Mul(picture, np.reshape(_SPREAD, (3, 1, 1))), np.reshape(_MEAN, (3, 1, 1)))
    # Only a full, pure colour counts, so a picture that is scaled wrongly shows nothing.
    lead = g.Sub(g.Mul(picture, 2.0), g.ReduceSum(picture, [1]))
    shown = g.floats(g.Less(g.Abs(g.Sub(lead, 1.0)), 0.1))
    (left, right), (top, bottom) = _extent(g, shown, 2), _extent(g, shown, 3)
    present = g.floats(g.Greater(right, left))
    corners = g.join(left, top, right, bottom)
    centred = g.MatMul(corners, [[0.5, 0, -1, 0], [0, 0.5, 0, -1], [0.5, 0, 1, 0], [0, 0.5, 0, 1]])
    sides = g.floats(g.Gather(g.Shape(picture), [3, 2, 3, 2]))
    if masked:
        height, width = (g.ReduceMean(g.ReduceMax(g.floats("pixel_mask"), axes=[a])) for a in (2, 1))
        sides = g.Mul(sides, g.join(width, height, width, height))
    fractions, by_class = g.Div(centred, sides), g.Mul(present, scores)
    score, label = g.ReduceMax(by_class, axes=[2]), g.floats(g.ArgMax(by_class, axis=2))
    odds = g.Log(g.Div(g.Add(by_class, 1e-6), g.Sub(1.0, by_class)))

    def rows(count, *columns):
        """Each candidate twice, as if from neighbouring anchors, and then empty ones."""
        return g.Pad(g.Tile(g.join(*columns), [1, 2, 1]), [0, 0, 0, 0, count - 6, 0])

    match layout:
        case "detr":
            rest = g.Sub(1.0, g.ReduceSum(by_class, [2]))
            return {"logits": g.Log(g.Add(g.join(by_class, rest), 1e-6)), "pred_boxes": fractions}
        case "detr_sigmoid":
            return {"logits": odds, "pred_boxes": fractions}
        case "rf_detr":
            return {"dets": fractions, "labels": odds}
        case "rt_detr":
            scaled = g.Mul(g.Div(corners, sides), g.Tile(g.floats("orig_target_sizes"), [1, 2]))
            return {"labels": g.Squeeze(label, [2]), "boxes": scaled, "scores": g.Squeeze(score, [2])}
        case "ultralytics_detr":
            return {"output0": rows(300, fractions, score, label)}
        case "yolov5":
            return {"output0": rows(1500, centred, score, g.Div(by_class, g.Add(score, 1e-9)))}
        case "yolox" | "yolox_decoded":
            return _yolox(g, picture, layout == "yolox_decoded", centred, score, by_class)
        case "yolov7":
            return {"output": g.Squeeze(g.join(g.Mul(score, 0.0), corners, label, score), [0])}
        case "yolov8":
            return {"output0": g.Transpose(rows(500, centred, by_class), perm=[0, 2, 1])}
        case "end_to_end":
            return {"output0": rows(300, corners, score, label)}


def write_model(
    path, layout="yolov8", size=None, labels=LABELS, mask=None, scores=None, half=False, external=False, **metadata
):
    """`size` and `mask` are width and height, or names if they are free. `scores` has a row for each colour."""
    g, kind = _Graph(), TensorProto.FLOAT16 if half else TensorProto.FLOAT
    inputs = [helper.make_tensor_value_info("images", kind, ["batch", 3, *(size or ("width", "height"))[::-1]])]
    if mask:
        inputs.append(helper.make_tensor_value_info("pixel_mask", TensorProto.INT64, ["batch", *mask[::-1]]))
    if layout == "rt_detr":
        inputs.append(helper.make_tensor_value_info("orig_target_sizes", TensorProto.INT64, ["batch", 2]))
    outputs = _outputs(g, layout, g.floats("images"), bool(mask), 0.95 * np.eye(3) if scores is None else scores)
    g.nodes += [helper.make_node("Identity", [value], [name]) for name, value in outputs.items()]
    declared = [helper.make_tensor_value_info(name, TensorProto.FLOAT, None) for name in outputs]
    graph = helper.make_graph(g.nodes, "colours", inputs, declared, g.constants)
    model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=8)
    path.parent.mkdir(parents=True, exist_ok=True)
    if labels and layout in _NORMALISED:
        (path.parent / "config.json").write_text(json.dumps({"id2label": dict(enumerate(labels))}))
    elif labels:
        metadata["names"] = dict(enumerate(labels))
    if layout == "ultralytics_detr":
        metadata["head"] = "RTDETRDecoder"
    helper.set_model_props(model, {key: str(value) for key, value in metadata.items()})
    onnx.save(model, path, save_as_external_data=external, location=f"{path.name}_data", size_threshold=64)
    return path


def painted(image, *patches):
    """A copy with each colour and box filled in."""
    image = image.copy()
    for colour, box in patches:
        left, top, width, height = np.round(box).astype(int)
        image[top : top + height, left : left + width] = colour
    return image
