"""Message types by name: their classes, and the definitions that let a bag be read without their packages."""

import re
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from rclpy.serialization import deserialize_message

from avitrack_ros.errors import InputError
from avitrack_ros.ros.bags.reading import Bag
from avitrack_ros.ros.bags.storage import Message

_PRIMITIVES = {"boolean": "bool", "octet": "byte", "float": "float32", "double": "float64"}
_FIELD = re.compile(r"(?P<sequence>sequence<)?(?P<base>[\w/]+)(?:<\d+>)?(?:, (?P<most>\d+))?>?(?P<fixed>\[\d+\])?")


@cache
def class_of(kind: str) -> Any:
    """None for one that is not installed. A bag chooses the name, so only a package's `msg` is ever imported."""
    if not (parts := re.fullmatch(r"([a-z][a-z0-9_]*)/(?:msg/)?([A-Z][A-Za-z0-9]*)", kind)):
        return None
    if not _has_messages(parts[1]):
        return None
    found = getattr(import_module(f"{parts[1]}.msg"), parts[2], None)
    return found if hasattr(found, "get_fields_and_field_types") else None


def name_of(kind: type) -> str:
    return f"{kind.__module__.partition('.')[0]}/msg/{kind.__name__}"


def decoded(bag: Bag, message: Message) -> Any:
    kind = bag.topics[message.topic].kind
    if fault := bag.encoding_fault(message.topic):
        raise InputError(bag.path, message.topic, fault)
    try:
        return deserialize_message(bytes(message.data), class_of(kind))
    except (RuntimeError, ValueError, AttributeError, MemoryError) as error:
        raise InputError(bag.path, message.topic, f"holds a message that is not the {kind} installed here") from error


def definition(kind: str) -> str:
    """In MCAP's encoding `ros2msg`: its own fields, and then those of each type that it holds."""
    names = [kind.replace("/msg/", "/")]
    sections: list[str] = []
    for name in names:
        lines = [f"{'=' * 80}\nMSG: {name}"] if sections else []
        message = class_of(name)
        for field, written in message.get_fields_and_field_types().items():
            parts = _FIELD.fullmatch(written)
            assert parts, written
            array = f"[{'<=' + parts['most'] if parts['most'] else ''}]" if parts["sequence"] else parts["fixed"] or ""
            lines.append(f"{_PRIMITIVES.get(parts['base'], parts['base'])}{array} {field}")
            if "/" in parts["base"] and parts["base"] not in names:
                names.append(parts["base"])
        constants = {n: value for n, value in vars(type(message)).items() if n.isupper() and n[0] != "_"}
        lines += [f"# {n}={getattr(message, n)}" for n in constants if not n.endswith("__DEFAULT")]
        sections.append("\n".join(lines))
    return "\n".join(sections) + "\n"


def _has_messages(package: str) -> bool:
    """Found without importing it."""
    spec = find_spec(package)
    return any(
        Path(folder, "msg", "__init__.py").is_file() for folder in (spec and spec.submodule_search_locations) or ()
    )
