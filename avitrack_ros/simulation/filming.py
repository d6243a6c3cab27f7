"""Renders and encodes every camera's video, on two threads."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

from avitrack_ros.geometry.camera import Camera
from avitrack_ros.output.progress import progress_bar
from avitrack_ros.output.video import VideoWriter
from avitrack_ros.simulation.rendering.light import LitMesh
from avitrack_ros.simulation.rendering.studio import Studio
from avitrack_ros.simulation.script.paths import FPS
from avitrack_ros.simulation.shutter import exposures
from avitrack_ros.simulation.site_file import video_name

_THREADS = 2
_CRF, _PRESET = 23, "ultrafast"
_FRAMES_AT_A_TIME = 4
"""A camera takes several frames in a row, while its buffers are in the processor's cache."""


def film(studio: Studio, cameras: Mapping[str, Camera], frames: range, folder: Path, fps: float = FPS) -> None:
    """Only the pictures that are kept are rendered."""
    taken = exposures(frames, fps)
    with ExitStack() as stack:
        bar = stack.enter_context(progress_bar("Rendering", len(taken) * len(cameras)))
        recorders = {name: studio.recorder(name, camera) for name, camera in cameras.items()}
        paths = {name: folder / video_name(name, studio.grounds) for name in cameras}
        writers = {
            name: stack.enter_context(VideoWriter(paths[name], camera.size, fps, _CRF, _PRESET))
            for name, camera in cameras.items()
        }

        def shoot(name: str, instants: Mapping[float, Sequence[LitMesh]]) -> int:
            for frame, meshes in instants.items():
                writers[name].write(recorders[name].record(meshes, frame / FPS))
            return len(instants)

        # The first frame compiles the kernels, so it stays on the thread that hears Ctrl-C.
        first = {taken[0]: studio.stage.at(taken[0])}
        bar.update(sum(shoot(name, first) for name in cameras))

        pool = ThreadPoolExecutor(_THREADS)
        stack.callback(pool.shutdown, cancel_futures=True)
        running: list[Future[int]] = []
        for start in range(1, len(taken), _FRAMES_AT_A_TIME):
            instants = {frame: studio.stage.at(frame) for frame in taken[start : start + _FRAMES_AT_A_TIME]}
            bar.update(sum(job.result() for job in running))
            running = [pool.submit(shoot, name, instants) for name in cameras]
        bar.update(sum(job.result() for job in running))
