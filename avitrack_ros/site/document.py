"""A YAML file with `--set` applied, which knows where each key was written."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import yaml

from avitrack_ros import limits
from avitrack_ros.errors import InputError
from avitrack_ros.text_files import check_nesting, read_text

Key = tuple[str | int, ...]
_MOST_KEYS = 200_000
_SITE_FILE = "a site file: it should hold keys such as 'name' and 'cameras'"


@dataclass
class Document:
    path: Path
    content: dict[str, Any]
    origins: dict[Key, str] = field(default_factory=dict)

    @classmethod
    def read(cls, path: Path, kind: str = _SITE_FILE) -> "Document":
        text = read_text(path, most_bytes=limits.DOCUMENT_BYTES)
        document = cls(path, {})
        try:
            check_nesting(text)
            document._note_lines(yaml.compose(text, yaml.SafeLoader), ())
            document.content = yaml.safe_load(text)
        except yaml.MarkedYAMLError as error:
            line = f"line {error.problem_mark.line + 1}" if error.problem_mark else ""
            raise InputError(path, line, f"is not valid YAML: {error.problem}") from error
        except (yaml.YAMLError, ValueError) as error:
            raise InputError(path, "", f"is not valid YAML: {error}") from error
        except RecursionError as error:
            raise InputError(path, "", "is nested too deeply, or refers to itself") from error
        if not isinstance(document.content, dict):
            raise InputError(path, "", f"is not {kind}")
        return document

    @classmethod
    def shipped(cls, path: Path) -> "Document":
        """Our own files need no line numbers for errors, so libyaml reads them: that is much quicker."""
        return cls(path, yaml.load(path.read_bytes(), getattr(yaml, "CSafeLoader", yaml.SafeLoader)))

    def override(self, assignments: Sequence[str]) -> None:
        """Applies each `dotted.key=value`; the value is YAML."""
        for assignment in assignments:
            dotted, equals, written = assignment.partition("=")
            key = tuple(dotted.strip().split("."))
            if not equals or not all(key):
                raise InputError("--set", assignment, "should be KEY=VALUE, such as pipeline.motion.plugin=NAME")
            try:
                check_nesting(written)
                value = yaml.safe_load(written)
            except (yaml.YAMLError, ValueError) as error:
                raise InputError("--set", assignment, "the value is not valid YAML") from error
            section = self.content
            for depth, part in enumerate(key[:-1], 1):
                inner = {} if section.get(part) is None else section[part]
                if not isinstance(inner, dict):
                    raise InputError("--set", assignment, f"'{part}' holds a value, not keys")
                self.origins.setdefault(key[:depth], "--set")
                section[part] = dict(inner)  # a copy, since YAML anchors share their sections
                section = section[part]
            section[key[-1]] = value
            self.origins = {k: origin for k, origin in self.origins.items() if k[: len(key)] != key} | {key: "--set"}

    def error(self, key: Key, cause: str) -> InputError:
        dotted = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in key).lstrip(".")
        origin = next((self.origins[key[:n]] for n in range(len(key), 0, -1) if key[:n] in self.origins), None)
        return InputError(self.path, f"{dotted} ({origin})" if origin else dotted, cause)

    def existing(self, key: Key, written: str) -> Path:
        """The path that a key gives, relative to this file."""
        try:
            path = self.path.parent / Path(written).expanduser()
            # Windows writes backslashes, and macOS keeps an accent apart from its letter.
            forms = [unicodedata.normalize(form, written.replace("\\", "/")) for form in ("NFC", "NFD")]
            for spelling in (path, *(self.path.parent / form for form in forms)):
                if spelling.exists():
                    return spelling
            beside = [sibling.name for sibling in path.parent.iterdir()] if path.parent.is_dir() else []
        except (OSError, RuntimeError, ValueError) as error:
            raise self.error(key, f"{written} cannot be looked for: {error}") from error
        nearest = get_close_matches(path.name, beside, n=1)
        raise self.error(key, f"{path} does not exist" + (f"; did you mean '{nearest[0]}'?" if nearest else ""))

    def _note_lines(self, node: yaml.Node | None, key: Key) -> None:
        if len(self.origins) > _MOST_KEYS:
            raise InputError(self.path, "", f"holds more than {_MOST_KEYS} values")
        if isinstance(node, yaml.SequenceNode):
            for index, item in enumerate(node.value):
                self.origins[(*key, index)] = f"line {item.start_mark.line + 1}"
                self._note_lines(item, (*key, index))
        elif isinstance(node, yaml.MappingNode):
            for name, item in node.value:
                inner, line = (*key, str(name.value)), f"line {name.start_mark.line + 1}"
                if inner in self.origins:
                    raise self.error(inner, f"is given again on {line}")
                self.origins[inner] = line
                self._note_lines(item, inner)
