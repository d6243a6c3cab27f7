"""The settings of the default detector."""

from typing import Literal

from avitrack_ros.detection.settings import BudgetSettings
from avitrack_ros.plugins.settings import setting


class DetrSettings(BudgetSettings):
    device: str = setting("cpu", "Where the network runs: cpu, or an accelerator that ONNX Runtime has, such as cuda")
    arithmetic: Literal["auto", "int8", "float32"] = setting(
        "auto", "The network's number format; auto is int8 on the cpu and float32 on an accelerator"
    )
    least_score: float = setting(0.3, "Boxes with a lower score are dropped", "", 0.01, 1)
    most_overlap: float = setting(0.6, "Of two boxes of one category that overlap more, one is dropped", "IoU", 0.05, 1)
