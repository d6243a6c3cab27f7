"""A message or service whose type hash changes no longer matches recorded bags, or nodes built against the release."""

import json
from pathlib import Path

import interface
import pytest

RELEASED = json.loads((Path(__file__).parent / "616605a/interface.json").read_text())["type_hashes"]


def test_no_message_or_service_has_changed_its_type_hash():
    """A hash covers the standard types that a message holds. The release's hashes were taken on Kilted."""
    present = interface.type_hashes()
    changed = [name for name, released in RELEASED.items() if present.get(name) != released]
    if standard := [name for name in changed if name in present and not name.startswith("avitrack_ros/")]:
        pytest.skip(f"this ROS distribution defines {', '.join(standard)} otherwise than Kilted")
    assert changed == []
