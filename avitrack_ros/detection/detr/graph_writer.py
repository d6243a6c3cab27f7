"""Collects operators and constants into an ONNX graph."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from onnx import NodeProto, TensorProto, ValueInfoProto, helper, numpy_helper

from avitrack_ros.arrays import Array

_OPSET = 17
"""The first with LayerNormalization."""
_IR_VERSION = 8
"""The one that goes with that opset. The library's default can be newer than a runtime reads."""


class GraphWriter:
    """A tensor is known by its name, which each method returns."""

    def __init__(self) -> None:
        self._nodes: list[NodeProto] = []
        self._constants: list[TensorProto] = []
        self._inputs: list[ValueInfoProto] = []

    def input(self, name: str, dtype: type[np.generic], shape: list[int | str]) -> str:
        self._inputs.append(
            helper.make_tensor_value_info(name, helper.np_dtype_to_tensor_dtype(np.dtype(dtype)), shape)
        )
        return name

    def constant(self, value: Array | np.generic) -> str:
        """Stores a constant; one of double precision is stored in single."""
        array = np.asarray(value, np.float32 if value.dtype == np.float64 else None)
        self._constants.append(numpy_helper.from_array(array, f"constant{len(self._constants)}"))
        return self._constants[-1].name

    def apply(self, operator: str, *operands: str | Array | np.generic, **attributes: Any) -> str:
        """Adds an operator with one result."""
        return self.apply_for(1, operator, *operands, **attributes)[0]

    def apply_for(
        self, results: int, operator: str, *operands: str | Array | np.generic, **attributes: Any
    ) -> list[str]:
        """Adds an operator with several results."""
        inputs = [operand if isinstance(operand, str) else self.constant(operand) for operand in operands]
        outputs = [f"{operator}{len(self._nodes)}_{index}" for index in range(results)]
        self._nodes.append(helper.make_node(operator, inputs, outputs, **attributes))
        return outputs

    def serialise(self, outputs: Mapping[str, str]) -> bytes:
        """The model as a file holds it, with these float tensors as its outputs, under the given names."""
        naming = [helper.make_node("Identity", [tensor], [name]) for name, tensor in outputs.items()]
        results = [helper.make_tensor_value_info(name, TensorProto.FLOAT, None) for name in outputs]
        graph = helper.make_graph([*self._nodes, *naming], "detr", self._inputs, results, self._constants)
        model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", _OPSET)], ir_version=_IR_VERSION)
        return bytes(model.SerializeToString())
