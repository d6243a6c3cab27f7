"""Writes down the names, commands, plugins, launch arguments and type hashes that a release offers.

Run it with the Python of a checkout of the release:

    git worktree add ../release COMMIT && make -C ../release setup
    ../release/.venv/bin/python support/release_interface.py test/release/COMMIT/interface.json
"""

import json
import sys
from pathlib import Path

import rclpy  # noqa: F401  (first, since the wheels restart Python)

import avitrack_ros

sys.path.insert(0, str(Path(__file__).parents[1] / "test"))
import interface


def main():
    modules = {name: interface.names_of(interface.load_module(name)) for name in interface.public_modules()}
    sections = {
        "modules": {name: names for name, names in modules.items() if names},
        "commands": interface.commands(),
        "plugins": interface.plugins(),
        "launch_files": interface.launch_files(Path(avitrack_ros.__file__).parents[1] / "launch"),
        "type_hashes": interface.type_hashes(),
    }
    blocks = (
        f'"{title}": {{\n' + ",\n".join(f'"{key}": {json.dumps(value)}' for key, value in entries.items()) + "\n}"
        for title, entries in sections.items()
    )
    Path(sys.argv[1]).write_text("{\n" + ",\n".join(blocks) + "\n}\n")


if __name__ == "__main__":
    main()
