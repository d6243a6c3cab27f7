import os
import shutil
from contextlib import closing
from pathlib import Path

import pytest
from scenes import write_site
from staging import site_of
from streams import RtspServer

from avitrack_ros.camera.static.ground_inspection import GroundInspection
from avitrack_ros.pipeline.warm_up import warm_up
from avitrack_ros.site.loading import DETECTOR_VARIABLE

os.environ[DETECTOR_VARIABLE] = "none"  # subprocesses inherit it


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item):
    """Only a test of accuracy, with its fixtures, has the default detector: no other downloads or runs a real model."""
    with pytest.MonkeyPatch.context() as patch:
        if item.get_closest_marker("accuracy"):
            patch.delenv(DETECTOR_VARIABLE)
        return (yield)


def pytest_collection_finish(session):
    """Compiling the kernels can take longer than a test may."""
    if session.items and not session.config.option.collectonly:
        for fusion in ("multi_bernoulli", "kalman"):
            warm_up(site_of(overrides=[f"pipeline.fusion.plugin={fusion}"]))


@pytest.fixture(scope="session")
def walkers(tmp_path_factory):
    """The site file of two cameras that watch two people for four seconds. Do not change its folder."""
    return write_site(tmp_path_factory.mktemp("walkers"))


@pytest.fixture(scope="session")
def eight_walkers(tmp_path_factory):
    """The same, through eight cameras."""
    return write_site(tmp_path_factory.mktemp("eight"), cameras=8)


@pytest.fixture
def own_walkers(walkers, tmp_path):
    """A copy of `walkers` that a test may change."""
    return shutil.copytree(walkers.parent, tmp_path / "site") / "site.yaml"


@pytest.fixture(scope="session")
def data():
    """The folder of real footage."""
    folder = Path(os.environ.get("AVITRACK_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not (folder / "pets-video").is_dir():
        pytest.skip(f"no real footage in {folder}; set AVITRACK_DATA")
    return folder


@pytest.fixture
def by_feet_alone(monkeypatch):
    """No ground is verified by its looks."""
    monkeypatch.setattr(GroundInspection, "is_due", lambda *_: False)


@pytest.fixture
def rtsp(tmp_path):
    with closing(RtspServer(tmp_path)) as server:
        yield server
