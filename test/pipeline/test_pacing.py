"""Processes that are given more than they can do, on a made-up clock."""

from collections import deque
from statistics import median_low

import numpy as np
import pytest

from avitrack_ros.pipeline.camera_clocks import longest_silence
from avitrack_ros.pipeline.pacing import LONGEST_GAP, Pacing

MILLISECOND, PERIOD_MS = 1_000_000, 80


class Process:
    def __init__(self, cameras, cost_ms):
        self.now = self.free_at = self.longest_wait = 0
        self.cost_ms, self.waiting, self.admitted = cost_ms, deque(), {name: [] for name in cameras}
        self.pacing = Pacing(lambda: self.wait_ms() / 1000, lambda: self.now / 1000)

    def wait_ms(self):
        return self.now - self.waiting[0] if self.waiting else 0

    def step(self, now):
        self.now = now
        for name, stamps in self.admitted.items() if now % PERIOD_MS == 0 else ():
            if self.pacing.admits(name, now * MILLISECOND):
                stamps.append(now)
                self.waiting.append(now)
        self.longest_wait = max(self.longest_wait, self.wait_ms())
        if self.waiting and now >= self.free_at:
            self.waiting.popleft()
            self.free_at = now + self.cost_ms


def run(*processes):
    for now in range(20_000):
        for process in processes:
            process.step(now)
            if now % 20 == 7 and (stamp := process.pacing.give_up_next()) is not None:
                for other in processes:
                    other.pacing.skip(stamp)
    return [stamps for process in processes for stamps in process.admitted.values()]


def test_nothing_is_skipped_while_the_work_fits():
    assert {len(stamps) for stamps in run(Process("abcd", 19), Process("efgh", 5))} == {250}


@pytest.mark.parametrize("cost_ms", [24, 35, 50])
def test_all_cameras_lose_the_same_instants_and_no_more_than_they_must(cost_ms):
    busy, idle = Process("abcd", cost_ms), Process("efgh", 5)
    first, *others = run(busy, idle)
    assert all(stamps == first for stamps in others)
    assert len(first) / 250 == pytest.approx(PERIOD_MS / (4 * cost_ms), rel=0.2)
    assert idle.pacing.share == pytest.approx(len(first) / 250, abs=0.1)
    assert busy.longest_wait < 350


def test_a_hopeless_load_slows_a_camera_step_by_step_so_that_it_is_never_called_dead():
    pacing = Pacing(lambda: 10.0)
    pacing.admits("a", 0)
    gaps = np.diff([0, *(t for t in range(80 * MILLISECOND, 10**10, 80 * MILLISECOND) if pacing.admits("a", t))])
    for n, gap in enumerate(gaps):
        assert gap < 0.8 * longest_silence(median_low([*gaps[max(n - 5, 0) : n]] or [PERIOD_MS * MILLISECOND]))
    assert gaps[-1] >= LONGEST_GAP
