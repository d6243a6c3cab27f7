"""Scores a run's milestones and alerts against true ones of the same name."""

from pathlib import Path

from avitrack_ros.output.finished_run import read_events
from avitrack_ros.output.run_writer import EVENTS

_WITHIN_S = 3.0


def score_events(truth: Path, result: Path) -> dict[str, float]:
    """Each is a file of events, or the folder that holds one. What was not observed finds nothing, and is false."""
    true = read_events(truth / "events.truth.jsonl" if truth.is_dir() else truth)
    found = read_events(result / EVENTS if result.is_dir() else result)
    scores: dict[str, float] = {}
    for kind in ("milestone", "alert"):
        wanted, left = [e for e in true if e.kind == kind], [e for e in found if e.kind == kind]
        errors_s, delays_s = [], []
        for event in wanted:
            near = [e for e in left if e.name == event.name and e.observed and abs(e.time - event.time) <= _WITHIN_S]
            if near:
                left.remove(match := min(near, key=lambda e: abs(e.time - event.time)))
                errors_s.append(abs(match.time - event.time))
                delays_s.append(match.known_at - event.time)
        scores |= {
            f"{kind}s": len(wanted),
            f"{kind}s_found": len(errors_s),
            f"{kind}s_false": len(left),
            f"{kind}_error": max(errors_s, default=0.0),
            f"{kind}_delay": max(delays_s, default=0.0),
        }
    return scores
