import sqlite3

import pytest
from histories import JPEG, NOON, Stand

from avitrack_ros.errors import InputError
from avitrack_ros.history.queue import DiskQueue


def opened(tmp_path, *destinations, warnings=None, most_bytes=1e9):
    return DiskQueue(
        tmp_path / "queue.sqlite", destinations, most_bytes, (warnings if warnings is not None else []).append
    )


def waiting(queue, destination):
    return [message for _, message in queue.next_for(destination, 100_000)]


def test_each_destination_goes_on_from_where_it_was_and_a_new_one_from_the_end(tmp_path):
    stand, queue, warnings = Stand(), opened(tmp_path, "quick", "slow", "gone"), []
    queue.put(alerts := [stand.alert(NOON + n) for n in range(4)])
    queue.taken("quick", queue.next_for("quick", 3)[-1][0])
    queue.close()
    queue = opened(tmp_path, "quick", "slow", "new", warnings=warnings)
    assert not queue.put(alerts)
    assert [waiting(queue, name) for name in ("quick", "slow", "new")] == [alerts[3:], alerts, []]
    assert len(warnings) == 1 and "'gone'" in warnings[0]


def test_a_destination_that_is_down_for_long_costs_pictures_and_old_reports_but_no_event(tmp_path):
    stand, queue = Stand(), opened(tmp_path, "down", most_bytes=3.5 * len(JPEG))
    for n in range(10):
        queue.put([stand.alert(NOON + n), *stand.log.reports()])
    assert [(one.type, bool(one.picture)) for one in waiting(queue, "down")] == [
        *[("event", False)] * 7,
        *[("event", True)] * 3,
        ("stand", False),
    ]


def test_the_file_does_not_grow_with_what_has_been_delivered(tmp_path):
    stand, sizes = Stand(), []
    for lap in range(3):
        queue = opened(tmp_path, "one")
        queue.put(stand.alert(NOON + 6000 * lap + n, picture=JPEG if n % 50 == 0 else None) for n in range(6000))
        queue.taken("one", queue.next_for("one", 6000)[-1][0])
        queue.close()
        sizes.append(queue.path.stat().st_size)
    assert max(sizes) < 1.1 * sizes[0]


def test_a_second_run_is_refused(tmp_path):
    (first := opened(tmp_path, "one")).put([Stand().alert(NOON)])
    with pytest.raises(InputError, match="in use by another run"):
        opened(tmp_path, "one")
    assert first.waiting("one") == 1


def test_a_damaged_file_is_kept_aside_and_a_later_releases_is_refused(tmp_path):
    (tmp_path / "queue.sqlite").write_bytes(b"not a database" * 100)
    queue = opened(tmp_path, "one", warnings=(warnings := []))
    assert queue.put([Stand().alert(NOON)]) and not queue.trouble and "kept as queue.sqlite.kept-1" in warnings[0]
    queue.close()
    sqlite3.connect(queue.path).execute("PRAGMA user_version = 2").connection.close()
    with pytest.raises(InputError, match="later release"):
        opened(tmp_path, "one")
