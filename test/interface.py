"""What the installed package offers to programs and operators, and how that falls short of what a release offered.

`support/release_interface.py` writes a release's interface down, and `test/release/` compares.
"""

import argparse
import ast
import dataclasses
import importlib
import inspect
import json
import os
import re
import sys
from enum import Enum
from functools import cached_property
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType

import avitrack_ros
from avitrack_ros.cli.main import COMMANDS, _parser
from avitrack_ros.plugins import registry
from avitrack_ros.plugins.roles import ROLES
from avitrack_ros.plugins.settings import declarations

VALUE = "-"
"""In place of a signature, for what need only exist: a property, a field, or a class that is not called."""
_SPECIAL_METHODS = {f"__{name}__" for name in ("call", "contains", "enter", "exit", "getitem", "iter", "len", "next")}
_MARKS = {
    inspect.Parameter.POSITIONAL_ONLY: "/",
    inspect.Parameter.POSITIONAL_OR_KEYWORD: "",
    inspect.Parameter.VAR_POSITIONAL: "*",
    inspect.Parameter.KEYWORD_ONLY: ":",
    inspect.Parameter.VAR_KEYWORD: "**",
}


def public_modules():
    root = Path(avitrack_ros.__file__).parent
    for path in sorted(root.rglob("*.py")):
        parts = path.relative_to(root).with_suffix("").parts
        if parts[0] not in ("msg", "srv") and not parts[-1].endswith("_kernel"):
            yield ".".join((root.name, *parts)).removesuffix(".__init__")


def load_module(name):
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        if not _is_launch(error.name):
            raise
        return _without_launch(name, Path(importlib.util.find_spec(name).origin))


def _is_launch(module_name):
    return bool(re.fullmatch(r"launch(_ros)?(\..+)?|avitrack_ros\.ros\.launch_actions", module_name or ""))


def _without_launch(name, path):
    """Runs a file without the imports that need `launch`, which is not on PyPI. Its definitions can then be read."""
    tree, module = ast.parse(path.read_text()), ModuleType(name)
    tree.body = [node for node in tree.body if not (isinstance(node, ast.ImportFrom) and _is_launch(node.module))]
    exec(compile(tree, path, "exec"), vars(module))
    return module


def names_of(module):
    """The signature of each public function, class and method that a module defines."""
    names = {}
    for name, value in vars(module).items():
        if callable(value) and not name.startswith("_") and getattr(value, "__module__", "") == module.__name__:
            members = _members(value) if inspect.isclass(value) else ()
            names |= {path: signature_at(module, path) for path in (name, *(f"{name}.{one}" for one in members))}
    return names


def _members(kind):
    """Also those that it inherits from other classes of its package. Fields are in its own signature."""
    package = kind.__module__.partition(".")[0]
    ours = [base for base in kind.__mro__ if base.__module__.partition(".")[0] == package]
    return sorted(
        {
            name
            for base in ours
            for name, value in vars(base).items()
            if not name.startswith("_") or name in _SPECIAL_METHODS
            if inspect.isroutine(value) or isinstance(value, property | cached_property)
        }.union(kind.__members__ if issubclass(kind, Enum) else ())
    )


def signature_at(module, path):
    """Parameters in order, each with a mark for its kind and "=" if it has a default. None if there is no such name."""
    owner_name, _, name = path.rpartition(".")
    owner = getattr(module, owner_name, None) if owner_name else module
    if owner is None:
        return None
    if not hasattr(owner, name):
        fields = dataclasses.fields(owner) if dataclasses.is_dataclass(owner) else ()
        return VALUE if name in [field.name for field in fields] else None
    value = getattr(owner, name)
    if not callable(value) or (inspect.isclass(value) and issubclass(value, Enum)):
        return VALUE
    try:
        parameters = inspect.signature(value).parameters.values()
    except ValueError:  # a class whose constructor is built in, such as an exception
        return VALUE
    return " ".join(_MARKS[one.kind] + one.name + "=" * (one.default is not one.empty) for one in parameters)


def broken_names(released, module):
    """Says of each released name why a call that worked would now fail."""
    for path, before in released.items():
        now = signature_at(module, path)
        if now is None:
            yield f"{module.__name__}.{path} is gone"
        elif before != VALUE and (now == VALUE or not _accepts(before.split(), now.split())):
            yield f"{module.__name__}.{path} took ({before}), and takes ({now})"


def _accepts(before, now):
    """Whether every parameter keeps its name, kind, place and default, and every new one is optional."""
    old_places, places = ([p.rstrip("=") for p in side if not p.startswith((":", "**"))] for side in (before, now))
    kept = all(one in now or f"{one}=" in now for one in before)
    optional = all(one in before or one.endswith("=") or one.startswith("*") for one in now)
    return kept and optional and places[: len(old_places)] == old_places


def commands():
    """Each program and subcommand, with its flags and positional arguments."""
    found = {entry.name: {} for entry in entry_points(group="console_scripts") if entry.dist.name == "avitrack_ros"}
    for name in COMMANDS:
        found |= arguments_of(_parser([name]), "avitrack", only=name)
    return found


def arguments_of(parser, command, only=None):
    found, places = {command: {}}, 0
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name in [only] if only else action.choices:
                found |= arguments_of(action.choices[name], f"{command} {name}")
        elif not isinstance(action, argparse._HelpAction):
            places += not action.option_strings
            choices = [str(choice) for choice in action.choices or ()]
            terms = _terms(required=action.required or None, values=action.nargs, choices=choices or None)
            found[command] |= dict.fromkeys(action.option_strings or [f"argument {places}"], terms)
    return found


def plugins():
    """Each plugin, with its settings."""
    return {
        f"{role} {name}": {
            one.name: _terms(least=one.least, most=one.most, choices=list(one.choices) or None, unit=one.unit or None)
            for one in declarations(registry.load(role, name).Settings)
        }
        for role in ROLES
        for name in registry.names(role)
    }


def launch_files(folder):
    """Each launch file, with its arguments."""
    return {
        path.name: {
            name: _terms(required=default is None or None)
            for name, (default, _) in _without_launch(path.stem, path).ARGUMENTS.items()
        }
        for path in sorted(folder.glob("*.launch.py"))
    }


def launch_defaults(name):
    """The text of each argument of a launch file that is given none."""
    path = Path(__file__).parents[1] / "launch" / name
    return {argument: default for argument, (default, _) in _without_launch(path.stem, path).ARGUMENTS.items()}


def _terms(**terms):
    return {name: value for name, value in terms.items() if value is not None}


def broken_options(released, present):
    """Says of each command, plugin or launch file why options that it took would now be refused."""
    for owner, options in released.items():
        if owner not in present:
            yield f"{owner} is gone"
            continue
        for name, before in options.items():
            if (now := present[owner].get(name)) is None:
                yield f"{owner}: {name} is gone"
            elif not _allows(before, now):
                yield f"{owner}: {name} was {before}, and is {now}"
        for name, now in present[owner].items():
            if now.get("required") and not options.get(name, {}).get("required"):
                yield f"{owner}: {name} is now required"


def _allows(before, now):
    wider_counts = {None: ("?", "+", "*"), "?": ("*",), "+": ("*",)}.get(before.get("values"), ())
    return (
        now.get("values") in (before.get("values"), *wider_counts)
        and now.get("unit") == before.get("unit", now.get("unit"))
        and now.get("least", -float("inf")) <= before.get("least", -float("inf"))
        and now.get("most", float("inf")) >= before.get("most", float("inf"))
        and ("choices" not in now or ("choices" in before and set(before["choices"]) <= set(now["choices"])))
    )


def type_hashes():
    """The hash of each message and service as it was built, and of each type that they hold."""
    prefixes = [*filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)), sys.prefix]
    share = next(path for prefix in prefixes if (path := Path(prefix, "share/avitrack_ros")).is_dir())
    paths = [*share.glob("msg/*.json"), *share.glob("srv/*.json")]
    entries = [entry for path in paths for entry in json.loads(path.read_text())["type_hashes"]]
    return dict(sorted((entry["type_name"], entry["hash_string"]) for entry in entries))
