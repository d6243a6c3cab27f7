"""The files that commit 616605a wrote; support/release_fixtures.py says what they show. Never edit them."""

import json
import shutil
import time
import zipfile
from pathlib import Path

import pytest


@pytest.fixture
def released(tmp_path):
    """A copy of the site, bag, state folder and output folder, with fusion.zip dated now: it is good for an hour."""
    folder = shutil.copytree(Path(__file__).parent / "616605a", tmp_path / "released")
    with zipfile.ZipFile(folder / "state/fusion.zip") as archive:
        header, contents = archive.read("header.json"), json.loads(archive.read("contents.json"))
    with zipfile.ZipFile(folder / "state/fusion.zip", "w") as archive:
        archive.writestr("header.json", header)
        archive.writestr("contents.json", json.dumps(contents | {"saved_at": time.time()}))
    return folder
