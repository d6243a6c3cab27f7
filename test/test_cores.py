import pytest

from avitrack_ros import cores


@pytest.mark.parametrize(
    ("quota", "usable"), [(None, 16), ("max 100000\n", 16), ("150000 100000\n", 2), ("9900000 100000\n", 16)]
)
def test_a_containers_quota_limits_the_cores(tmp_path, monkeypatch, quota, usable):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: set(range(16)))
    monkeypatch.setattr(cores, "_QUOTA", tmp_path / "cpu.max")
    if quota:
        (tmp_path / "cpu.max").write_text(quota)
    assert cores.usable_cores() == usable
