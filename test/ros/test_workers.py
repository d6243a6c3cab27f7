import threading

from avitrack_ros.ros.workers import Inbox, WorkerPool


def test_late_consumer_loses_the_oldest_and_counts_them():
    pool, busy, release, done, seen = WorkerPool(2), threading.Event(), threading.Event(), threading.Event(), []

    def work(item):
        busy.set()
        release.wait(10)
        seen.append(item)
        if item == 9:
            done.set()

    inbox = Inbox(pool, work, depth=3)
    inbox.put(0)
    assert busy.wait(10)
    for item in range(1, 10):
        inbox.put(item)
    release.set()
    assert done.wait(10)
    pool.close()
    assert (seen, inbox.dropped) == ([0, 7, 8, 9], 6)


def test_queues_take_turns():
    pool, release, done, seen = WorkerPool(1), threading.Event(), threading.Event(), []
    Inbox(pool, release.wait, 1).put(10)
    busy, quiet = (
        Inbox(pool, lambda item: done.set() if item is None else seen.append(item), 9),
        Inbox(pool, seen.append, 9),
    )
    for item in ("a", "b", "c", None):
        busy.put(item)
    quiet.put("quiet")
    release.set()
    assert done.wait(10)
    pool.close()
    assert seen == ["a", "quiet", "b", "c"]


def test_work_in_hand_goes_before_new_work():
    pool, release, done, seen = WorkerPool(1), threading.Event(), threading.Event(), []
    Inbox(pool, release.wait, 1).put(10)
    Inbox(pool, lambda item: (seen.append(item), done.set()), 1, begins=True).put("frame")
    Inbox(pool, seen.append, 1).put("observations")
    release.set()
    assert done.wait(10)
    pool.close()
    assert seen == ["observations", "frame"]


def test_a_slow_stage_with_many_queues_leaves_a_worker_for_the_others():
    pool, release, other, second = WorkerPool(2), threading.Event(), threading.Event(), threading.Event()
    Inbox(pool, release.wait, 1, owner="fusion").put(30)
    Inbox(pool, lambda _: (release.wait(30), second.set()), 1, owner="fusion").put(None)
    Inbox(pool, lambda _: other.set(), 1, begins=True).put(None)
    served = other.wait(10)
    release.set()
    assert served and second.wait(10)
    pool.close()


def test_a_stale_item_gives_way_to_a_newer_one_but_the_last_is_kept():
    pool, release, done, seen = WorkerPool(1), threading.Event(), threading.Event(), []
    Inbox(pool, release.wait, 1).put(10)
    inbox = Inbox(pool, lambda item: (seen.append(item), done.set()), 9, stale_s=0.0)
    for item in range(3):
        inbox.put(item)
    release.set()
    assert done.wait(10)
    pool.close()
    assert (seen, inbox.dropped) == ([2], 2)


def test_a_patient_pool_works_on_one_item_at_a_time():
    pool, begun, release, other = WorkerPool(2, 600), threading.Event(), threading.Event(), threading.Event()
    Inbox(pool, lambda _: (begun.set(), release.wait(30)), 1).put(None)
    assert begun.wait(10)
    Inbox(pool, lambda _: other.set(), 1).put(None)
    early = other.wait(0.3)
    release.set()
    assert not early and other.wait(10)
    pool.close()


def test_a_patient_pool_is_not_held_up_by_a_stage_that_hangs():
    pool, release, other = WorkerPool(2, 0.05), threading.Event(), threading.Event()
    Inbox(pool, release.wait, 1).put(30)
    Inbox(pool, lambda _: other.set(), 1).put(None)
    served = other.wait(10)
    release.set()
    assert served
    pool.close()
