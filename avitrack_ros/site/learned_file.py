"""What the files of `avitrack learn` have in common: YAML with a version and a source."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

import yaml
from pydantic import BaseModel

from avitrack_ros.site.document import Document
from avitrack_ros.site.validation import validated

_Schema = TypeVar("_Schema", bound=BaseModel)


def read_learned(path: Path, schema: type[_Schema], key: str, version: int) -> _Schema:
    """`key` holds what was learned, and is also the word after `avitrack learn`."""
    kind = f"a file from 'avitrack learn {key}': it should hold 'version' and '{key}'"
    document = Document.read(path, kind)
    if (written := document.content.get("version", version)) != version:
        raise document.error(("version",), f"is {written!r}, but this release reads version {version}")
    if key not in document.content:
        raise document.error((), f"is not {kind}")
    return validated(schema, document.content, document)


def learned_text(legend: str, version: int, source: str, content: Mapping[str, Any]) -> str:
    keys = {"version": version, "source": source, **content}
    return f"# {legend}\n" + yaml.safe_dump(keys, sort_keys=False, default_flow_style=None, width=120)
