"""Norfair on the boxes that `every_frame.py` gives it as JSON. It runs in the peer's environment, which has NumPy 1."""

import json
import sys
import time

import norfair
import numpy as np

_LIFE_S, _DELAY_S = 0.6, 0.15
"""For how long a track outlasts its last box, and after how long it is reported."""


def main() -> None:
    asked = json.load(sys.stdin)
    boxes, delay = np.reshape(asked["boxes"], (-1, 5)), int(_DELAY_S * asked["fps"])
    life = max(round(_LIFE_S * asked["fps"]), delay + 1)
    tracker = norfair.Tracker("iou", 0.8, hit_counter_max=life, initialization_delay=delay)
    rows, start_s = [], time.process_time()
    for number in range(1, asked["frames"] + 1):
        found = [norfair.Detection(np.array([box[:2], box[:2] + box[2:]])) for box in boxes[boxes[:, 0] == number, 1:]]
        for track in tracker.update(found):
            corner, opposite = track.estimate
            rows.append([number, track.id, *corner.tolist(), *(opposite - corner).tolist()])
    json.dump({"tracks": rows, "cpu_s": time.process_time() - start_s}, sys.stdout)


if __name__ == "__main__":
    main()
