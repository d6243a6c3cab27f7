"""From the `model` setting to files on this machine."""

from dataclasses import dataclass
from pathlib import Path

from avitrack_ros.detection import hub
from avitrack_ros.detection.extras import SECTION
from avitrack_ros.errors import InputError, suggestion

_CHECKPOINTS = (".pt", ".pth", ".safetensors", ".bin", ".engine", ".tflite")


@dataclass(frozen=True)
class ModelFiles:
    graph: Path
    config: Path | None
    preprocessor: Path | None


def locate(model: str, folder: Path) -> ModelFiles:
    if not model:
        raise InputError(SECTION, "model", f"is missing; name an ONNX file, its folder, or {hub.FORM}")
    try:
        graph = hub.fetch(model) if "://" in model else _graph_at(folder / Path(model).expanduser())
        # A hub repository keeps its graphs in onnx/, below the files that describe them.
        homes = [graph.parent, graph.parent.parent] if graph.parent.name == "onnx" else [graph.parent]
        found = [next((h / name for h in homes if (h / name).is_file()), None) for name in hub.DESCRIPTIONS]
    except (OSError, RuntimeError) as error:
        raise InputError(model, "", f"cannot be looked for: {error}") from error
    return ModelFiles(graph, *found)


def _graph_at(path: Path) -> Path:
    if path.is_dir():
        usual = [path / name for name in hub.USUAL_GRAPHS if (path / name).is_file()]
        graphs = usual[:1] or sorted([*path.glob("*.onnx"), *path.glob("onnx/*.onnx")])
        if len(graphs) == 1:
            return graphs[0]
        names = ", ".join(str(graph.relative_to(path)) for graph in graphs)
        raise InputError(path, "", f"holds several models; name one of {names}" if graphs else "holds no .onnx file")
    if not path.is_file():
        beside = [graph.name for graph in path.parent.glob("*.onnx")]
        hint = suggestion(path.name, beside) if beside else f"a model on a hub is written {hub.FORM}"
        raise InputError(path, "", f"does not exist; {hint}")
    if path.suffix.lower() in _CHECKPOINTS:
        raise InputError(path, "", "is not in the ONNX format; export it first, as docs/detector-models.md shows")
    return path
