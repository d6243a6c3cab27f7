"""Whether objects come out of an occlusion with the id that they had."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from avitrack_ros.evaluation.comparison import Comparison, matches

_GONE_S, _AROUND_S = 1.0, 2.0


def ids_by_time(frames: Sequence[Comparison]) -> dict[str, dict[float, str]]:
    """For each true object, the id of the result that matches it at each time at which one does."""
    found: dict[str, dict[float, str]] = defaultdict(dict)
    for frame in frames:
        for row, column in matches(frame.similarity):
            found[frame.truth_ids[row]][frame.truth_rows[row].time] = frame.result_ids[column]
    return found


def comes_out_as_itself(ids: dict[float, str], vanished_s: float, returned_s: float) -> bool:
    """The commonest id of the two seconds before it was hidden is that of the two after, and the first that it has."""
    before = Counter(name for time_s, name in ids.items() if vanished_s - _AROUND_S <= time_s < vanished_s)
    after = [name for time_s, name in ids.items() if returned_s < time_s <= returned_s + _AROUND_S]
    return bool(before and after) and before.most_common(1)[0][0] == Counter(after).most_common(1)[0][0]
