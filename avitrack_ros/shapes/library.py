"""The types that a site knows: those that ship with the package, and its own."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path

from avitrack_ros.errors import InputError
from avitrack_ros.shapes.model import Model
from avitrack_ros.shapes.model_file import model_from, read_model
from avitrack_ros.site.document import Document

Library = Mapping[str, Model]
"""By name, in order of name."""
SUFFIXES = (".yaml", ".yml")


@cache
def built_in() -> Library:
    files = model_files(Path(__file__).with_name("types"))
    return {name: model_from(Document.shipped(path)) for name, path in files.items()}


def library(folder: Path | None) -> Library:
    """A folder's models add to the built-in ones, and replace those of the same name."""
    return dict(sorted({**built_in(), **read_folder(folder)}.items())) if folder else built_in()


def read_folder(folder: Path) -> Library:
    return {name: read_model(path) for name, path in model_files(folder).items()}


def model_files(folder: Path) -> dict[str, Path]:
    """By name. Hidden files, and those that are not YAML, are passed over."""
    try:
        paths = sorted(folder.iterdir(), key=lambda path: (path.stem, path.suffix))
    except OSError as error:
        raise InputError(folder, "", f"cannot be read as a folder of models: {error.strerror}") from error
    files: dict[str, Path] = {}
    for path in paths:
        if path.suffix.lower() in SUFFIXES and not path.name.startswith("."):
            if path.stem in files:
                raise InputError(path, "", f"is for the same type as {files[path.stem].name}; keep one of them")
            files[path.stem] = path
    return files
