"""Changes keys of a site file, and keeps its comments and its previous version."""

import copy
import io
import re
import shutil
from collections.abc import Mapping
from datetime import UTC, datetime
from itertools import count
from pathlib import Path
from typing import Any

import yaml
from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap, CommentedSeq
from ruamel.yaml.error import YAMLError
from ruamel.yaml.scalarstring import DoubleQuotedScalarString
from ruamel.yaml.util import load_yaml_guess_indent

from avitrack_ros.errors import InputError
from avitrack_ros.output.folder import write_whole
from avitrack_ros.text_files import read_text

_COMMENT = re.compile(r"(?:^|(?<=\s))#.*$", re.MULTILINE)
_PLAIN = re.compile(r"[A-Za-z][\w./-]*", re.ASCII)
_WORDS_OF_YAML = {"yes", "no", "on", "off", "true", "false", "null", "y", "n"}


def edited_text(path: Path, wanted: Mapping[str, Any]) -> str:
    """The file's text with its content made `wanted`. Only what differs is written anew."""
    text, styled = read_text(path), YAML()
    styled.preserve_quotes, styled.width = True, 4096
    try:
        tree = styled.load(text)
        _, indent, offset = load_yaml_guess_indent(text)
        styled.indent(mapping=2, sequence=max(indent or 2, (offset or 0) + 2), offset=offset or 0)
        _merge(tree, yaml.safe_load(text), wanted)
        styled.dump(tree, stream := io.StringIO())
        new = stream.getvalue()
        same = yaml.safe_load(new) == wanted
    except (YAMLError, yaml.YAMLError) as error:
        raise InputError(path, "", f"cannot be rewritten: {error}") from error
    if not same:
        raise InputError(path, "", "cannot be changed safely, as its anchors share what would change; edit it by hand")
    orphans = [comment for comment in _COMMENT.findall(text) if comment.strip() not in new]
    new += "".join(f"{comment}\n" for comment in orphans)
    return new.replace("\n", "\r\n") if b"\r\n" in path.read_bytes() else new


def new_text(content: Mapping[str, Any]) -> str:
    styled = YAML()
    styled.width = 4096
    styled.dump(_styled(dict(content)), stream := io.StringIO())
    return stream.getvalue()


def replace_file(path: Path, content: str | bytes) -> Path | None:
    """Returns where the previous version is kept, if there was one that differed."""
    data, path, kept = content.encode() if isinstance(content, str) else content, path.resolve(), None
    if path.exists():
        if path.read_bytes() == data:
            return None
        stem = f"{path.name}.before-{datetime.now(UTC):%Y%m%d-%H%M%S}"
        kept = next(p for n in count() if not (p := path.with_name(stem + f"-{n}" * bool(n))).exists())
        shutil.copy2(path, kept)
    write_whole(path, data)
    if kept:
        shutil.copymode(kept, path)  # it may hold passwords
    return kept


def unshared(content: Any) -> Any:
    """A copy in which what YAML's anchors share can be changed in one place alone."""
    if isinstance(content, dict):
        return {key: unshared(value) for key, value in content.items()}
    return [unshared(item) for item in content] if isinstance(content, list) else copy.copy(content)


def _merge(tree: Any, old: Mapping[Any, Any], new: Mapping[Any, Any]) -> None:
    for key in [key for key in old if key not in new and key in tree]:
        del tree[key]
    for key, value in new.items():
        if key not in old:
            tree[_styled(key)] = _styled(value)
        elif isinstance(value, dict) and isinstance(old[key], dict) and old[key] and key in tree:
            _merge(tree[key], old[key], value)
        elif value != old[key]:
            tree[key] = _styled(value)


def _styled(value: Any) -> Any:
    """Lists go on one line. Text is quoted wherever some version of YAML could take it for anything else."""
    if isinstance(value, dict):
        return CommentedMap({_styled(key): _styled(item) for key, item in value.items()})
    if isinstance(value, list):
        items = CommentedSeq(_styled(item) for item in value)
        items.fa.set_flow_style()
        return items
    if isinstance(value, str) and (not _PLAIN.fullmatch(value) or value.lower() in _WORDS_OF_YAML):
        return DoubleQuotedScalarString(value)
    return value
