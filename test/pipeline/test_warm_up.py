import subprocess
import sys

PROGRAM = """
import sys
from numba.core.dispatcher import Dispatcher
from staging import site_of, watch
from avitrack_ros.pipeline.warm_up import warm_up

def compiled():
    ours = [k for name, module in sys.modules.items() if name.startswith("avitrack_ros") for k in vars(module).values()]
    return {(k.__name__, s) for k in ours if isinstance(k, Dispatcher) for s in k.signatures}

warm_up(site_of(), fusing=False)
before = compiled()
last = watch(lambda t: {0: (min(2 * t - 5, 0), 0, 3, 2), 1: (4 - t, -3)} if t > 0.3 else {}, 6)[6]
print(any(track.stationary for track in last.tracks), sorted(name for name, _ in compiled() - before))
"""


def test_no_kernel_is_left_to_compile_while_a_vehicle_parks_and_someone_passes(request):
    """In a process of its own, where no other test has compiled any."""
    said = subprocess.check_output([sys.executable, "-c", PROGRAM], cwd=request.path.parents[1], text=True)
    assert said.strip() == "True []"
