import subprocess
import sys

import pytest

START = """
import sys
from numba.core.dispatcher import Dispatcher
from staging import site_of, watch
from avitrack_ros.pipeline.warm_up import warm_up

def compiled():
    ours = [k for name, module in sys.modules.items() if name.startswith("avitrack_ros") for k in vars(module).values()]
    return {(k.__name__, s) for k in ours if isinstance(k, Dispatcher) for s in k.signatures}
"""
CAMERA = """
warm_up(site_of(), fusing=False)
before = compiled()
last = watch(lambda t: {0: (min(2 * t - 5, 0), 0, 3, 2), 1: (4 - t, -3)} if t > 0.3 else {}, 6)[6]
print(any(track.stationary for track in last.tracks), sorted(name for name, _ in compiled() - before))
"""
FUSION = """
from dataclasses import replace
import numpy as np
from sightings import RING, YARD, Solid, Typed, fed, fuse, regions, reported, standing_box, yard
from avitrack_ros.pipeline.fusing import build_fusion
from avitrack_ros.records.detector_result import DetectorResult
from avitrack_ros.records.spotted import Spotted
from avitrack_ros.records.standing import Standing
from avitrack_ros.records.view import CameraState

plugin, source = sys.argv[1:]
post = {"outline": [[9, 9], [10, 9], [10, 10]], "height": 3}
keys = {"structures": {"post": post}, "lanes": {"road": {"points": [[-25, 2], [25, 2]]}}}
keys["jet_bridge"] = {"pivot": [-20, -20], "parked": [-5, -20], "reach": 30}
boxes = [f"pipeline.fusion.plugin={plugin}"]
boxes += [f"cameras.cam{n}={{detections: 'topic:/boxes', size: [320, 240], calibration: {n}.yaml}}" for n in range(4)]
site = site_of(RING, boxes) if source == "boxes" else yard(f"plugin={plugin}", **keys)
warm_up(site)
before = compiled()

def script(t):
    train = [Typed("baggage_tug", 3 * min(t, 2) - 4, 2), Typed("baggage_cart", 3 * min(t, 2) - 7.85, 2)]
    people = [Solid(t - 2, -4), Solid(2 - t, -4.5), Solid(t, 8, elevation=3)]
    return [*train, *people, *[Typed("narrow_body", 0, 20)] * (t > 3)]

def with_result(frame):
    person, vehicle = (standing_box(frame.view.model, x, -7) for x in (0, 4))
    found = Spotted(person, 0.9, "person"), Spotted(vehicle * (1, 1, 6, 1), 0.9, "vehicle")
    return replace(frame, detector_results=(DetectorResult(frame.view.stamp, np.array([0.0, 0, 640, 480]), 1, found),))

if source == "boxes":
    fused = fuse(lambda t, camera: [(t - 2, 0), (2 - t, 0.5), (1, 2, 3), *[(-3, 3)] * (camera == 0)], 4, site=site)
else:
    instants = regions(script, 4, 5, site, state=lambda camera: CameraState.DARK if camera == 5 else CameraState.OK)
    for t in (1, 2):
        instants[t] = replace(instants[t], cameras=tuple(map(with_result, instants[t].cameras)))
    fusion = build_fusion(site)
    fusion.recall([Standing("tanker", (15, -10, 0, 1, 1, 1))])
    fused = fed(fusion, instants)
print(len(reported(fused[3])) >= 2, sorted(name for name, _ in compiled() - before))
"""


def said_by(request, program, *arguments):
    """In a process of its own, where no other test has compiled any kernel."""
    command = [sys.executable, "-c", START + program, *arguments]
    return subprocess.check_output(command, cwd=request.path.parents[1], text=True).strip()


def test_no_kernel_is_left_to_compile_while_a_vehicle_parks_and_someone_passes(request):
    assert said_by(request, CAMERA) == "True []"


@pytest.mark.parametrize("source", ["pictures", "boxes"])
@pytest.mark.parametrize("plugin", ["multi_bernoulli", "kalman"])
def test_no_kernel_is_left_to_compile_while_a_busy_stand_is_fused(request, plugin, source):
    assert said_by(request, FUSION, plugin, source) == "True []"
