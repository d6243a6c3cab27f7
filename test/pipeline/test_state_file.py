"""Saved state is whole or absent, and a file that cannot be used is named and kept."""

import errno
import json
import os
import zipfile

import numpy as np
import pytest
from scenes import floor, ring_camera
from small_disk import small_disk
from staging import site_of

from avitrack_ros.errors import InputError
from avitrack_ros.pipeline import lasting_ids
from avitrack_ros.pipeline.lasting_ids import LastingIds
from avitrack_ros.pipeline.memory import Memory
from avitrack_ros.pipeline.memory_file import MemoryFile
from avitrack_ros.pipeline.state_file import StateFile

MEMORY = Memory(floor(), floor(), (), np.eye(4, dtype=np.uint8), next_id=41)


def camera_file(folder, warnings, site=None):
    site = site or site_of(name="stand")
    return MemoryFile(folder, site, site.cameras["cam0"], warnings.append)


def with_member(name, change):
    def spoil(path):
        with zipfile.ZipFile(path) as archive:
            members = {one: archive.read(one) for one in archive.namelist()}
        with zipfile.ZipFile(path, "w") as archive:
            for one, content in (members | {name: change(members[name])}).items():
                archive.writestr(one, content)

    return spoil


def flip_a_byte(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


def test_memory_comes_back_as_it_was_saved(tmp_path):
    camera_file(tmp_path, warnings := []).close(MEMORY)
    memory = camera_file(tmp_path, warnings).load()
    assert not warnings and memory.next_id == 41 and (memory.verified == MEMORY.verified).all()
    assert np.abs(memory.background.astype(int) - MEMORY.background).mean() < 1


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda path: path.write_bytes(path.read_bytes()[:2000]), "is damaged"),
        (lambda path: path.write_bytes(b""), "is damaged"),
        (flip_a_byte, "is damaged"),
        (lambda path: zipfile.ZipFile(path, "w").close(), "is not saved state"),
        (with_member("background.jpg", lambda _: b"text"), "background.jpg is no picture"),
        (with_member("contents.json", lambda text: text.replace(b"41", b"-1")), "next_id"),
        (with_member("header.json", lambda text: json.dumps(json.loads(text) | {"version": 2})), "version 2"),
    ],
)
def test_unusable_file_is_named_and_kept(tmp_path, spoil, cause):
    (file := camera_file(tmp_path, warnings := [])).close(MEMORY)
    spoil(file.path)
    spoilt, file = file.path.read_bytes(), camera_file(tmp_path, warnings)
    assert file.load() is None
    file.close(MEMORY)
    (warning,) = warnings
    assert str(file.path) in warning and cause in warning and "cam0.camera.zip.kept-1" in warning
    assert (tmp_path / "cam0.camera.zip.kept-1").read_bytes() == spoilt


@pytest.mark.parametrize(
    ("keys", "cause"), [({"name": "other"}, "another site"), ({"models": [ring_camera(1)]}, "another calibration")]
)
def test_foreign_file_is_named_and_kept(tmp_path, keys, cause):
    camera_file(tmp_path, warnings := []).close(MEMORY)
    assert camera_file(tmp_path, warnings, site_of(**{"name": "stand"} | keys)).load() is None
    assert cause in warnings[0] and (tmp_path / "cam0.camera.zip.kept-1").exists()


def test_full_disk_leaves_the_earlier_file(tmp_path, monkeypatch):
    def refuse(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    (file := camera_file(tmp_path, warnings := [])).close(MEMORY)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    monkeypatch.setattr(os, "fsync", refuse)
    camera_file(tmp_path, warnings).close(Memory(floor(seed=1), floor(), (), MEMORY.verified))
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
    assert warnings == [f"{file.path}: cannot be saved: No space left on device"]


def test_two_runs_cannot_share_a_folder_and_a_file_is_no_folder(tmp_path):
    first = StateFile(tmp_path / "one.zip", {}, pytest.fail)
    with pytest.raises(InputError, match="in use by another run"):
        StateFile(first.path, {}, pytest.fail)
    first.write({})
    first.close()
    with pytest.raises(InputError, match="cannot hold saved state"):
        StateFile(first.path / "two.zip", {}, pytest.fail)


@pytest.mark.parametrize("damaged", [None, "ids.zip", "ids.spare.zip"])
def test_ids_never_repeat_though_the_clock_went_back(tmp_path, monkeypatch, damaged):
    monkeypatch.setattr(lasting_ids, "BLOCK", 10)
    ids = LastingIds(tmp_path, 500, pytest.fail)
    used = [next(ids) for _ in range(25)]
    ids.close()
    if damaged:
        flip_a_byte(tmp_path / damaged)
    warnings = []
    assert used == list(range(500, 525)) and next(LastingIds(tmp_path, 1, warnings.append)) > 524
    assert len(warnings) == bool(damaged)


def test_ids_go_on_after_a_restart_on_a_full_disk_and_are_reserved_once_there_is_room(tmp_path):
    with small_disk(tmp_path / "disk") as disk:
        ids, warnings = LastingIds(disk.path, 1, pytest.fail), []
        first = next(ids)
        ids.close()
        disk.fill()
        ids = LastingIds(disk.path, 1, warnings.append)
        assert next(ids) > first and "No space left" in warnings[0]
        disk.free()
        last = max(next(ids) for _ in range(200))
        ids.close()
        assert next(LastingIds(disk.path, 1, pytest.fail)) > last
