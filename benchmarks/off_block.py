"""Scores the estimated off-block time against the schedule, on simulated timetables. No picture is involved."""

import argparse
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from footage import print_head, print_row

from avitrack_ros.history.experience import REMEMBERED, Course, OffBlockModel

_TYPES = {"regional": (30, 0.25), "narrow_body": (45, 0.6), "wide_body": (90, 0.15)}
"""The scheduled stay in minutes, and the share of flights."""
_TURNAROUNDS, _LEARNING = 240, 16
"""A month of one stand. Its first two days are not scored."""
_MISSED = 0.05
"""The share of services' milestones that the cameras do not report."""
_TUNING_SEEDS, _SEEDS = range(5), range(100, 120)
_WHEN = "At on-block", "Half way through the scheduled stay", "Each minute on block"
_METHODS = "Schedule alone", "Schedule, moved by a late arrival and never in the past", "Estimate"


def turnaround(random: np.random.Generator, pace: float) -> tuple[Course, float]:
    """In seconds from the scheduled in-block, with the scheduled stay. `pace` is how slow this stand's crews are."""
    kind = random.choice(list(_TYPES), p=[share for _, share in _TYPES.values()])
    stay = 60.0 * _TYPES[kind][0]

    def lasts(share: float) -> float:
        """One task in twenty is held up, by ten minutes on average."""
        return pace * share * stay * random.lognormal(0, 0.25) + (random.random() < 0.05) * random.exponential(600)

    on_block = random.normal(-120, 360) + (random.random() < 0.25) * random.exponential(1500)
    times = {"on_block": on_block, "bridge_docked": on_block + lasts(0.03), "loader_arrived": on_block + lasts(0.06)}
    times["loader_departed"] = times["loader_arrived"] + lasts(0.6)
    cabin_empty = times["bridge_docked"] + lasts(0.15)
    cabin_ready = cabin_empty + lasts(0.18)
    for service, chance, share in (("catering", 0.65, 0.18), ("tanker", 0.85, 0.22)):
        if random.random() < chance:
            times[f"{service}_arrived"] = cabin_empty + lasts(0.04)
            times[f"{service}_departed"] = times[f"{service}_arrived"] + lasts(share)
            cabin_ready = max(cabin_ready, times[f"{service}_departed"])
    boarded = max(cabin_ready + lasts(0.3), stay - random.uniform(180, 480))  # which no camera sees
    times["bridge_withdrawn"] = boarded + lasts(0.02)
    times["pushback_arrived"] = max(on_block + 0.6 * pace * stay, stay - 600) + lasts(0.05)
    held = (random.random() < 0.15) * random.exponential(600)  # by air traffic control
    off_block = max(times.values()) + random.uniform(60, 180) + held
    seen = {name: at for name, at in times.items() if name == "on_block" or random.random() > _MISSED}
    return Course(seen | {"off_block": off_block}, on_block, str(kind), stay, stay, off_block), stay


def errors_of_a_stand(seed: int) -> Iterator[tuple[str, np.ndarray]]:
    """For each moment of asking: when that is, and each method's error in minutes."""
    random = np.random.default_rng(seed)
    pace, past = random.uniform(0.85, 1.15), []
    for number in range(_TURNAROUNDS):
        course, stay = turnaround(random, pace)
        on_block, off_block = course.milestones["on_block"], course.milestones["off_block"]
        moments = [(_WHEN[0], on_block), (_WHEN[1], on_block + stay / 2)]
        moments += [(_WHEN[2], now) for now in np.arange(on_block, off_block, 60)]
        model = OffBlockModel(past[-REMEMBERED:]) if number >= _LEARNING else None
        for when, now in moments if model else ():
            if now < off_block:
                so_far = {name: at for name, at in course.milestones.items() if at <= now}
                estimate = model.estimate(Course(so_far, on_block, course.aircraft_type, stay, stay), now)
                guesses = stay, max(stay, on_block + stay, now), estimate
                yield when, np.abs(np.array(guesses) - off_block) / 60
        past.append(course)


def mean_errors(seed: int) -> dict[str, np.ndarray]:
    errors = defaultdict(list)
    for when, error in errors_of_a_stand(seed):
        errors[when].append(error)
    return {when: np.mean(rows, axis=0) for when, rows in errors.items()}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tuning", action="store_true", help="use the seeds on which the estimator was tuned")
    stands = [mean_errors(seed) for seed in (_TUNING_SEEDS if parser.parse_args().tuning else _SEEDS)]
    print_head("Mean error in minutes (worst stand)", *_METHODS)
    for when in _WHEN:
        means = np.array([stand[when] for stand in stands])
        print_row(when, *(f"{mean:.1f} ({worst:.1f})" for mean, worst in zip(means.mean(0), means.max(0), strict=True)))
