"""When a detector looks, and what the built-in one is told about its model."""

from collections.abc import Mapping
from typing import ClassVar, Literal

from pydantic import field_validator

from avitrack_ros.errors import suggestion
from avitrack_ros.plugins.settings import Settings, setting
from avitrack_ros.records.category import CATEGORIES

IGNORED = "ignore"
LayoutName = Literal[
    "auto",
    "detr",
    "detr_sigmoid",
    "rf_detr",
    "rt_detr",
    "ultralytics_detr",
    "yolov5",
    "yolov7",
    "yolov8",
    "end_to_end",
    "yolox",
    "yolox_decoded",
]


class DetectorSettings(Settings):
    """Any detector may extend this. One that does not is run with these defaults."""

    interval: float = setting(5.0, "Time between pictures over the whole site; cameras take turns", "s", 0.1, 3600)
    delay: float = setting(3.0, "How long after its picture a result is applied", "s", 0, 600)
    sightings: int = setting(2, "How often something must be seen in one place to be reported as still", "", 2, 100)


class BudgetSettings(DetectorSettings):
    """A detector that extends this runs at whatever size it is given, and gets crops instead of whole frames."""

    for_bare_video: ClassVar[Mapping[str, object]] = {"budget": 810_000, "look": 410_000, "delay": 0.0, "interval": 0.1}

    interval: float = setting(0.5, "Least time between looks over the whole site; cameras take turns", "s", 0.1, 3600)
    delay: float = setting(0.5, "How long after its picture a result is applied", "s", 0, 600)
    sightings: int = setting(3, "How often something must be seen in one place to be reported as still", "", 2, 100)
    budget: int = setting(290_000, "What the whole site may examine in each second of footage", "pixels", 1000, 10**9)
    look: int = setting(290_000, "The most that one look takes of the budget", "pixels", 128 * 128, 2048 * 2048)
    sure_score: float = setting(0.93, "A lower score neither votes nor starts an image track", "", 0, 1)


class OnnxSettings(DetectorSettings):
    model: str = setting("", "An ONNX file, the folder of an export, or hf://OWNER/NAME[@REVISION][/FILE]")
    layout: LayoutName = setting("auto", "How the model's outputs are read")
    labels: tuple[str, ...] = setting((), "The names of the model's classes in order, if its files do not give them")
    categories: dict[str, str] = setting({}, "A category, or 'ignore', for labels that are to be mapped otherwise")
    least_score: float = setting(0.0, "Lower scores are dropped; 0 takes what suits the layout", "", 0, 1)
    most_overlap: float = setting(0.6, "Of two boxes that overlap more, the weaker is dropped", "IoU", 0.05, 1)
    size: int = setting(0, "The longer side given to a model that takes any size; 0 takes its own", "pixels", 0, 4096)

    @field_validator("categories")
    @classmethod
    def _are_ours(cls, categories: dict[str, str]) -> dict[str, str]:
        for label, category in categories.items():
            if category not in (offered := (*CATEGORIES, IGNORED)):
                raise ValueError(f"'{label}' cannot be '{category}'; {suggestion(category, offered)}")
        return categories
