"""Builds DETR's ONNX graph from its published weights."""

from avitrack_ros.detection.detr.backbone import FloatArithmetic, Weights, write_backbone
from avitrack_ros.detection.detr.calibration import calibrate
from avitrack_ros.detection.detr.graph_writer import GraphWriter
from avitrack_ros.detection.detr.quantisation import IntegerArithmetic, integer_linear
from avitrack_ros.detection.detr.transformer import TransformerWriter, float_linear


def build_graph(weights: Weights, quantised: bool, decoder_layers: int | None = None) -> bytes:
    """A graph for pictures of any size. The layers' number and widths are read from the weights."""
    writer = GraphWriter()
    arithmetic = IntegerArithmetic(writer, calibrate(weights)) if quantised else FloatArithmetic(writer)
    features = write_backbone(writer, weights, arithmetic)
    transformer = TransformerWriter(writer, weights, integer_linear if quantised else float_linear)
    return writer.serialise(transformer.write(features, decoder_layers))
