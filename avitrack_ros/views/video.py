"""The video of a finished run: every camera with its tracks, beside the ground plan."""

import bisect
import json
import math
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np

from avitrack_ros import pictures
from avitrack_ros.arrays import Image, Size
from avitrack_ros.output.folder import claim_folder
from avitrack_ros.output.progress import progress_bar
from avitrack_ros.output.reading import TrackRow, read_all_boxes, read_all_tracks
from avitrack_ros.output.resuming import read_summary
from avitrack_ros.output.run_writer import SUMMARY, TRACKS, VIDEO, boxes_file
from avitrack_ros.output.summary import LiveKeys
from avitrack_ros.output.video import VideoWriter
from avitrack_ros.pipeline.capture import Capture, open_source
from avitrack_ros.records.frame import Frame
from avitrack_ros.records.stamps import ALWAYS, Span, nanoseconds, seconds
from avitrack_ros.site.site import Site, SiteCamera
from avitrack_ros.views.drawing import WHITE, draw_label
from avitrack_ros.views.overlay import draw_boxes, draw_ground_tracks
from avitrack_ros.views.plan import GroundPlan

_WALL_WIDTH, _WIDEST_TILE = 1200, 960
_MOST_FPS, _USUAL_FPS, _USUAL_SIZE = 30.0, 12.5, (720, 576)
_LEAST_PLAN_SIDE = 480
_LONGEST_PAUSE_S = 5.0  # a longer stretch without any frame is cut out


class _Playback:
    """One camera's frames again, with the boxes that the run found in them. A live one cannot be read again."""

    def __init__(self, site: Site, camera: SiteCamera, folder: Path, span: Span, start: int, offset: int) -> None:
        self._first_number = offset + 1
        source = None if camera.is_live else open_source(site, camera, span)
        self.name, self.fps = camera.name, source.fps if source else _USUAL_FPS
        self.size = source.size if source else (camera.calibration and camera.calibration.size) or _USUAL_SIZE
        self.model, self._shapes = camera.model(self.size), site.shapes
        self._boxes = read_all_boxes(folder / boxes_file(camera.name))
        self._frames = (
            (replace(f, stamp=f.stamp - start) for f in Capture(camera).frames(source, span)) if source else iter(())
        )
        self._shown = self._next = next(self._frames, None)

    @property
    def next_s(self) -> float:
        return seconds(self._next.stamp) if self._next else math.inf

    def draw(self, time_s: float, rows: list[TrackRow], cell: Size) -> Image:
        while self._next and seconds(self._next.stamp) <= time_s:
            self._shown, self._next = self._next, next(self._frames, None)
        size = self._shown.size if self._shown else self.size
        scale = min(cell[0] / size[0], cell[1] / size[1])
        fitted = round(size[0] * scale), round(size[1] * scale)
        if isinstance(self._shown, Frame):
            shrink = cv2.INTER_AREA if scale < 0.5 else cv2.INTER_LINEAR
            image = cv2.resize(pictures.colour(self._shown.image), fitted, interpolation=shrink)
        else:
            image = np.full((fitted[1], fitted[0], 3), 45, np.uint8)
        if self._shown:
            draw_boxes(
                image, self._boxes.get(self._shown.index + self._first_number, []), scale, labelled=self.model is None
            )
        if self.model:
            draw_ground_tracks(image, rows, self.model.scaled(fitted), self._shapes)
        draw_label(image, self.name, (0, 0), WHITE)
        return image


def render_video(site: Site, folder: Path, span: Span = ALWAYS, start: int = 0) -> Path:
    """Reads the run in `folder` and the site's sources again. If interrupted, the video so far still plays.

    Of a folder that has been continued it draws the latest run.
    """
    live = LiveKeys.of(read_summary(folder))
    start -= nanoseconds(live.run_start)
    playbacks = [
        _Playback(site, camera, folder, span, start, live.frame_offsets.get(name, 0))
        for name, camera in site.cameras.items()
    ]
    since_s = round(min(playback.next_s for playback in playbacks), 3) if live.run_start else -math.inf
    tracks = read_all_tracks(folder / TRACKS, since_s)
    times_s = list(tracks)
    fps = min(max(playback.fps for playback in playbacks), _MOST_FPS)
    end_s = json.loads((folder / SUMMARY).read_text(encoding="utf-8"))["end_time"]
    start_s = min([end_s, *times_s[:1], *(playback.next_s for playback in playbacks)])

    columns = math.ceil(math.sqrt(len(playbacks)))
    width = min(_WALL_WIDTH // columns, _WIDEST_TILE) // 2 * 2
    cell = width, max(round(width * playbacks[0].size[1] / playbacks[0].size[0] / 2), 1) * 2
    height = cell[1] * math.ceil(len(playbacks) / columns)
    plan, plan_width = None, 0
    if models := {playback.name: playback.model for playback in playbacks if playback.model}:
        height = max(height, _LEAST_PLAN_SIDE)
        plan_width = min(height, 720)
        visited = np.array([(row.x, row.y) for rows in tracks.values() for row in rows]).reshape(-1, 2)
        plan = GroundPlan(site.file, models, (plan_width, height), visited, site.shapes)
    wall = np.zeros((height, columns * width + plan_width, 3), np.uint8)

    count = round((end_s - start_s) * fps) + 1
    claim_folder(folder, [VIDEO], "video")
    with (
        VideoWriter(folder / VIDEO, (wall.shape[1], height), fps, preset="superfast") as video,
        progress_bar("drawing", count) as bar,
    ):
        number = 0
        while number < count:
            time_s = start_s + number / fps
            reached_s = time_s + 0.5 / fps
            latest = bisect.bisect_right(times_s, reached_s) - 1
            rows = tracks[times_s[latest]] if latest >= 0 and reached_s - times_s[latest] < 1.5 / fps else []
            for place, playback in enumerate(playbacks):
                tile = playback.draw(reached_s, rows, cell)
                top, left = place // columns * cell[1], place % columns * cell[0]
                wall[top : top + tile.shape[0], left : left + tile.shape[1]] = tile
            if plan:
                wall[:, -plan_width:] = plan.draw(time_s, rows)
            if site.file.simulated:
                draw_label(wall, "simulated", (wall.shape[1], height), WHITE)
            video.write(wall)
            next_s = min(playback.next_s for playback in playbacks)
            gap = next_s < math.inf and next_s - time_s > max(_LONGEST_PAUSE_S, 2 / fps)
            steps = int((next_s - time_s) * fps) if gap else 1
            number += steps
            bar.update(steps)
    return folder / VIDEO
