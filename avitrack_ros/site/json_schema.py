"""The site file's JSON Schema, with the installed plugins' settings, for editors that complete and check YAML."""

from contextlib import suppress
from typing import Any

from avitrack_ros.plugins import registry
from avitrack_ros.plugins.roles import NO_DETECTOR, PIPELINE_ROLES, ROLES, Role
from avitrack_ros.site.schema import SiteFile


def site_schema() -> dict[str, Any]:
    schema = SiteFile.model_json_schema()
    for section, roles in (
        (schema, list(PIPELINE_ROLES.values())),
        (schema["$defs"]["CameraEntry"], [role for role in ROLES.values() if role.per_camera]),
    ):
        properties = {role.name: _role_schema(role) for role in roles}
        section["properties"]["pipeline"] = {"type": "object", "properties": properties, "additionalProperties": False}
    schema["$defs"]["OutputEntry"] = _role_schema(ROLES["output"], schema["$defs"]["OutputEntry"]["properties"]["only"])
    return schema


def _role_schema(role: Role, only: dict[str, Any] | None = None) -> dict[str, Any]:
    options = []
    for name in registry.names(role.name):
        with suppress(registry.PluginError):
            option = registry.load(role.name, name).Settings.model_json_schema()
            own = {"plugin": {"const": name}} | ({"only": only} if only else {})
            options.append(option | {"title": name, "properties": own | option["properties"]})
    if role.name == "detector":
        options.append({"title": NO_DETECTOR, "properties": {"plugin": {"const": NO_DETECTOR}}, "required": ["plugin"]})
    return {"description": role.purpose, "anyOf": options}
