"""Checks a file of ROS parameters against a launch plan, since ROS passes over a misspelt name in silence."""

import re
from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from avitrack_ros.errors import suggestion
from avitrack_ros.plugins.registry import load
from avitrack_ros.plugins.roles import ROLES
from avitrack_ros.plugins.settings import Settings
from avitrack_ros.ros.plan import site_nodes
from avitrack_ros.ros.planned import PlannedNode, PlannedProcess
from avitrack_ros.ros.runtime.graph_settings import KINDS_OF_ROLES, GraphSettings, parameters_of
from avitrack_ros.site.document import Document, Key
from avitrack_ros.site.schema import SiteFile
from avitrack_ros.site.site import Site

_SECTION = "ros__parameters"
_ALIKE = 0.85


def check_parameter_file(path: Path, site: Site, process: PlannedProcess) -> list[str]:
    """Raises `InputError` for a parameter that would have no effect, and returns warnings.

    The file may hold other packages' parameters too, under their nodes' names or under a wildcard.
    """
    document = Document.read(path, f"a file of ROS parameters, which has nodes' names with {_SECTION} under each")
    every = (*site_nodes(site, writing=True, recording=True, with_history=True), PlannedNode("web"), *process.nodes)
    nodes = {f"{process.namespace.rstrip('/')}/{node.name}": node for node in every}
    planned = GraphSettings().model_dump(mode="json", exclude={"frame_prefix"}) | process.parameters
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
        models = [pair for node in matched for pair in _settings_models(site, node)]
        offered = {f"{role}.{name}" for role, model in models for name in ("plugin", *model.model_fields)}
        offered |= {name for node in matched for name in _free_parameters(node)}
        for place, value in _values(key, section):
            name = ".".join(map(str, place[len(key) :]))
            role, _, setting = name.partition(".")
            if name in planned:
                if value != planned[name]:
                    raise document.error(place, "is the same for the whole run, so give it as an argument instead")
            elif name in offered:
                if cause := _fault([model for its_role, model in models if its_role == role], setting, value):
                    raise document.error(place, cause)
            elif "*" not in pattern or role in ROLES:
                raise document.error(place, f"is not a parameter of {pattern}; {suggestion(name, offered)}")
            elif setting and role in SiteFile.model_fields:
                warnings.append(str(document.error(place, "is a key of the site, so give it in 'overrides'")))
            elif meant := get_close_matches(name, offered, 1, _ALIKE):
                warnings.append(str(document.error(place, f"is not one of ours; did you mean '{meant[0]}'?")))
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


def _settings_models(site: Site, node: PlannedNode) -> Iterator[tuple[str, type[Settings]]]:
    """By role. A released default's are among them, since its parameters select that plugin."""
    for role, choice in (site.cameras[node.camera] if node.camera else site).plugins.items():
        if node.kind in KINDS_OF_ROLES[role]:
            yield role, type(choice.settings)
            if ROLES[role].released_default:
                yield role, load(role, ROLES[role].released_default).Settings


def _free_parameters(node: PlannedNode) -> Iterator[str]:
    """Beside plugins' settings, those that the plan does not depend on."""
    yield "start_type_description_service"
    if "frame_prefix" in parameters_of(node.kind):
        yield "frame_prefix"
    if node.kind == "topic_capture":
        yield "stamp_on_arrival"


def _fault(models: Sequence[type[Settings]], setting: str, value: Any) -> str:
    """Why no plugin with that setting takes a value. Text may be JSON, which is left to the node."""
    causes = []
    for model in (model for model in models if setting in model.model_fields and not isinstance(value, str)):
        try:
            model.model_validate({setting: value})
        except ValidationError as error:
            causes.append(next((one["msg"] for one in error.errors() if one["loc"][:1] == (setting,)), ""))
        else:
            return ""
    return causes[0] if causes and all(causes) else ""
