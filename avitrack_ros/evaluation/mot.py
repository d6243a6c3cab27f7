"""MOTA and id switches, computed by TrackEval, with IDF1 and HOTA."""

from collections.abc import Sequence

import numpy as np

from avitrack_ros.arrays import Array
from avitrack_ros.errors import InputError
from avitrack_ros.evaluation.association import hota, idf1
from avitrack_ros.evaluation.comparison import MATCH, Comparison


def mot_scores(frames: Sequence[Comparison]) -> dict[str, float]:
    try:
        from trackeval import metrics
    except ImportError as error:
        raise InputError(
            "evaluate", "", f"needs TrackEval ({error}); install it with: pip install trackeval"
        ) from error
    truth_ids, truths = _numbered([frame.truth_ids for frame in frames])
    result_ids, results = _numbered([frame.result_ids for frame in frames])
    sequence = {
        "num_timesteps": len(frames),
        "gt_ids": truth_ids,
        "tracker_ids": result_ids,
        "num_gt_ids": truths,
        "num_tracker_ids": results,
        "num_gt_dets": sum(map(len, truth_ids)),
        "num_tracker_dets": sum(map(len, result_ids)),
        "similarity_scores": [frame.similarity for frame in frames],
    }
    clear = metrics.CLEAR({"THRESHOLD": MATCH, "PRINT_CONFIG": False}).eval_sequence(sequence)
    return {"mota": float(clear["MOTA"]), "idf1": idf1(frames), "hota": hota(frames), "switches": int(clear["IDSW"])}


def _numbered(ids_by_frame: Sequence[Sequence[str]]) -> tuple[list[Array], int]:
    numbers: dict[str, int] = {}
    arrays = [np.array([numbers.setdefault(name, len(numbers)) for name in ids], int) for ids in ids_by_frame]
    return arrays, len(numbers)
