"""Checks a file of ROS parameters against a launch plan, since ROS passes over a misspelt name in silence."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from avitrack_ros.errors import suggestion
from avitrack_ros.plugins.registry import load
from avitrack_ros.plugins.roles import ROLES
from avitrack_ros.ros.graph_settings import KINDS_OF_ROLES, GraphSettings
from avitrack_ros.ros.plan import site_nodes
from avitrack_ros.ros.planned import PlannedNode, PlannedProcess
from avitrack_ros.site.document import Document, Key
from avitrack_ros.site.site import Site

_SECTION = "ros__parameters"
_FREE = ("frame_prefix", "stamp_on_arrival", "start_type_description_service")
"""Beside plugins' settings, the parameters that the plan does not depend on."""


def check_parameter_file(path: Path, site: Site, process: PlannedProcess) -> list[str]:
    """Raises `InputError` for a parameter that would have no effect, and returns warnings.

    The file may hold other packages' parameters too, under their nodes' names or under a wildcard.
    """
    document = Document.read(path, f"a file of ROS parameters, which has nodes' names with {_SECTION} under each")
    every = (*site_nodes(site, writing=True, recording=True), PlannedNode("web"), *process.nodes)
    nodes = {f"{process.namespace.rstrip('/')}/{node.name}": node for node in every}
    planned = GraphSettings().model_dump(mode="json", exclude=set(_FREE)) | process.parameters
    warnings = []
    for key, section in _sections(document, (), document.content):
        pattern = "/" + "/".join(str(part).strip("/") for part in key[:-1])
        matched = [node for name, node in nodes.items() if _matches(pattern, name)]
        if not matched:
            meant = [name for name, node in nodes.items() if node.name == key[-2] or pattern.endswith(f"/{node.name}")]
            if meant or pattern.startswith(f"{process.namespace}/"):
                warnings.append(
                    str(document.error(key[:-1], f"is none of our nodes; {suggestion(pattern, meant or nodes)}"))
                )
            continue
        offered = {*_FREE, *(name for node in matched for name in _plugin_parameters(site, node))}
        for place, value in _values(key, section):
            name = ".".join(map(str, place[len(key) :]))
            if name in planned:
                if value != planned[name]:
                    raise document.error(place, "is the same for the whole run, so give it as an argument instead")
            elif name not in offered and ("*" not in pattern or name.partition(".")[0] in ROLES):
                raise document.error(place, f"is not a parameter of {pattern}; {suggestion(name, offered)}")
    return warnings


def _sections(document: Document, key: Key, content: Any) -> Iterator[tuple[Key, Mapping[str, Any]]]:
    """Each node's parameters. A node's name may be written as nested keys."""
    if not isinstance(content, dict) or key == (_SECTION,):
        raise document.error(key, f"should be a node's name, with {_SECTION} under it and the parameters under that")
    if key[-1:] == (_SECTION,):
        yield key, content
    else:
        for name, inner in content.items():
            yield from _sections(document, (*key, name), inner)


def _values(key: Key, section: Mapping[str, Any]) -> Iterator[tuple[Key, Any]]:
    for name, value in section.items():
        yield from _values((*key, name), value) if isinstance(value, dict) else [((*key, name), value)]


def _matches(pattern: str, name: str) -> bool:
    """As in ROS, * stands for one part of a name, and ** for any number."""
    wildcards = {"*": r"/\w+", "**": r"(/\w+)*"}
    return bool(
        re.fullmatch("".join(wildcards.get(part, f"/{re.escape(part)}") for part in pattern.split("/")[1:]), name)
    )


def _plugin_parameters(site: Site, node: PlannedNode) -> Sequence[str]:
    """With those of a released default, which keep that plugin."""
    names = []
    for role, choice in (site.cameras[node.camera] if node.camera else site).plugins.items():
        if node.kind in KINDS_OF_ROLES[role]:
            released = [load(role, ROLES[role].released_default).Settings] if ROLES[role].released_default else []
            fields = [field for model in (type(choice.settings), *released) for field in model.model_fields]
            names += [f"{role}.{field}" for field in ("plugin", *fields)]
    return names
