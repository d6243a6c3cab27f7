"""ROS parameters from settings models, so that nothing is declared twice."""

import json
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from pydantic import ValidationError
from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor
from rclpy.exceptions import InvalidParameterTypeException, ParameterException
from rclpy.node import Node

from avitrack_ros.errors import InputError
from avitrack_ros.plugins.registry import Choice, load
from avitrack_ros.plugins.roles import Role
from avitrack_ros.plugins.settings import Declaration, Settings, declarations
from avitrack_ros.site.site import Site, SiteCamera

Model = TypeVar("Model", bound=Settings)


def declare_settings(
    node: Node, settings: Model, prefix: str = "", only: Collection[str] | None = None, read_only: bool = True
) -> Model:
    """Declare a parameter for each setting, or `only` for some, and return the settings with the node's overrides."""
    values, changed = settings.model_dump(mode="json", by_alias=True), {}
    for declaration in declarations(type(settings)):
        if only is None or declaration.name in only:
            name, value = prefix + declaration.name, values[declaration.name]
            default = value if _is_native(value) else json.dumps(value)
            try:
                given = _declare(node, name, default, _descriptor(declaration, default, read_only))
            except ParameterException as error:
                raise InputError(node.get_name(), name, str(error)) from error
            if given not in (default, None):  # ROS reads an empty list as no value
                changed[declaration.name] = given
    return with_parameters(node, settings, prefix, changed) if changed else settings


def with_parameters(node: Node, settings: Model, prefix: str, given: Mapping[str, Any]) -> Model:
    """The settings with some parameters' values. One that has no parameter type, such as None, is JSON in a string."""
    values = settings.model_dump(mode="json", by_alias=True)
    try:
        for name, value in given.items():
            values[name] = value if _is_native(values[name]) else json.loads(value)
        return type(settings).model_validate(values)
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(node.get_name(), prefix + ".".join(map(str, first["loc"])), first["msg"]) from error
    except json.JSONDecodeError as error:
        raise InputError(node.get_name(), prefix + name, str(error)) from error


def declare_plugin(node: Node, choice: Choice, read_only: bool = True) -> Choice:
    """Declare `<role>.plugin` and `<role>.<setting>`, with the site's values as defaults."""
    name = f"{choice.role}.plugin"
    descriptor = ParameterDescriptor(description=f"The {choice.role} plugin that the site chose", read_only=read_only)
    if node.declare_parameter(name, choice.name, descriptor).value != choice.name:
        raise InputError(
            node.get_name(), name, f"is chosen in the site file, or in 'overrides' as pipeline.{name}=NAME"
        )
    return replace(choice, settings=declare_settings(node, choice.settings, f"{choice.role}.", read_only=read_only))


def is_kept_by_parameters(node: Node, role: Role, site: Site | SiteCamera) -> bool:
    """Whether the node was given parameters that were written for the role's released default, which the site lacks."""
    if role.released_default in ("", site.plugins[role.name].name):
        return False
    names = [f"{role.name}.{name}" for name in load(role.name, role.released_default).Settings.model_fields]
    for part in role.released_parts:
        names += [f"{part}.{name}" for name in ("plugin", *type(site.plugins[part].settings).model_fields)]
    named = _given(node, f"{role.name}.plugin")
    if named is None and (given := [name for name in names if _given(node, name) is not None]):
        present = site.plugins[role.name].name
        node.get_logger().warning(
            f"{given[0]} selects the {role.name} plugin '{role.released_default}', which it was first written for. "
            f"To use the default, '{present}', give {role.name}.plugin too"
        )
        return True
    return bool(named == role.released_default)


def _declare(node: Node, name: str, default: Any, descriptor: ParameterDescriptor) -> Any:
    """Returns its value. A whole number will do for a real one, which ROS by itself refuses."""
    try:
        return node.declare_parameter(name, default, descriptor).value
    except InvalidParameterTypeException:
        if type(default) is not float or type(given := _given(node, name)) is not int:
            raise
    return node.declare_parameter(name, float(given), descriptor, ignore_override=True).value


def _given(node: Node, name: str) -> Any:
    """The value that the node was started with for a parameter that it has not declared, or None."""
    value = node.declare_parameter(name, None, ParameterDescriptor(dynamic_typing=True)).value
    node.undeclare_parameter(name)
    return value


def _is_native(value: Any) -> bool:
    if isinstance(value, list):
        return {type(item) for item in value} in (set(), {bool}, {int}, {float}, {str})
    return isinstance(value, bool | int | float | str)


def _descriptor(declaration: Declaration, default: Any, read_only: bool) -> ParameterDescriptor:
    descriptor = ParameterDescriptor(
        description=f"{declaration.meaning} [{declaration.unit}]" if declaration.unit else declaration.meaning,
        additional_constraints=f"one of {', '.join(map(str, declaration.choices))}" if declaration.choices else "",
        read_only=read_only,
        dynamic_typing=default == [],  # an empty list has no type
    )
    least, most = declaration.least, declaration.most
    if least is None and most is None:
        return descriptor
    if type(default) is float:
        low, high = -1e308 if least is None else least, 1e308 if most is None else most
        descriptor.floating_point_range = [FloatingPointRange(from_value=float(low), to_value=float(high))]
    elif type(default) is int:
        low, high = -(2**63) if least is None else least, 2**63 - 1 if most is None else most
        descriptor.integer_range = [IntegerRange(from_value=int(low), to_value=int(high))]
    return descriptor
