"""Small made-up scenes with known truth: textured figures that walk over a textured floor."""

import cv2
import numpy as np
import yaml

from avitrack_ros.geometry.calibration import write_calibration
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.geometry.lens import Lens
from avitrack_ros.output.video import VideoWriter

SIZE = (320, 240)
FPS = 10
AREA = [[-6, -6], [6, -6], [6, 6], [-6, 6]]
SHIRTS = [(40, 40, 200), (200, 80, 20), (30, 190, 210), (160, 40, 160)]


def ring_camera(index, count=8, size=SIZE):
    angle = 2 * np.pi * index / count - np.pi / 2
    position = (14 * np.cos(angle), 14 * np.sin(angle), 6)
    return Camera.looking_at(position, (0, 0, 0.5), size, 50, Lens("plumb_bob", (-0.15, 0.03, 0, 0, 0)))


def floor(size=SIZE, seed=0):
    coarse = np.random.default_rng(seed).normal(135, 9, (size[1] // 6, size[0] // 6))
    return cv2.cvtColor(cv2.resize(coarse, size).astype(np.uint8), cv2.COLOR_GRAY2BGR)


def figure_box(camera, x, y, width=0.55, height=1.75):
    (u, bottom), (_, top) = camera.project([(x, y, 0), (x, y, height)]) + 0.5
    pixels = width * camera.pixels_per_metre((x, y, height / 2))[0]
    return np.array([u - pixels / 2, top, pixels, bottom - top])


def draw_figure(image, box, number=0):
    """A shirt over dark trousers, with a pattern that moves with the figure."""
    pattern = np.random.default_rng(number).integers(-25, 25, (10, 4, 1))
    sprite = (np.array([SHIRTS[number % 4]] * 5 + [(45, 35, 30)] * 5)[:, None] + pattern).clip(0, 255).astype(np.uint8)
    sprite = cv2.resize(sprite, (16, 40))
    left, top, width, height = box
    place = np.array([[width / 16, 0, left + width / 32 - 0.5], [0, height / 40, top + height / 80 - 0.5]])
    outline = np.ones((40, 16), np.uint8)
    if width < height / 2:  # a person has a head and legs; anything wider is a slab
        outline[:6, :5] = outline[:6, 11:] = outline[22:, :3] = outline[22:, 13:] = 0
    shown = cv2.warpAffine(outline, place, image.shape[1::-1], flags=cv2.INTER_NEAREST) > 0
    image[shown] = cv2.warpAffine(sprite, place, image.shape[1::-1], borderMode=cv2.BORDER_REPLICATE)[shown]


def picture(camera, places, background=None, noise_seed=0):
    """`places` maps a figure's number to its x and y, and perhaps its width and height."""
    image = (floor(camera.size) if background is None else background).copy()
    for number, place in sorted(places.items(), key=lambda item: -np.hypot(*(item[1][:2] - camera.centre[:2]))):
        draw_figure(image, figure_box(camera, *place), number)
    noise = np.random.default_rng(noise_seed).integers(-2, 3, image.shape, np.int16)
    return (image + noise).clip(0, 255).astype(np.uint8)


def two_walkers(time_s):
    """They appear after the first frames, and walk past each other three metres apart."""
    return {0: (-3 + 1.3 * time_s, -1.5), 1: (3 - 1.1 * time_s, 1.5)} if time_s > 0.25 else {}


def with_drain(image):
    """A dark strip near the right edge. A floor with nothing dark on it looks like fog, and its far part is blind."""
    image[:, -20:-8] = 40
    return image


def dirty(image, time_s):
    """The left half of the glass is opaque from the start, as if with dried spray. The air is clear."""
    image = with_drain(image)
    image[:, : SIZE[0] // 2] = 135
    return image


def write_site(folder, cameras=2, duration_s=4.0, script=two_walkers, after=lambda image, time_s: image):
    """Writes videos, calibrations, truth.csv and site.yaml, and returns the last. `after` may change each picture."""
    folder.mkdir(parents=True, exist_ok=True)
    times, entries = np.arange(round(duration_s * FPS)) / FPS, {}
    for index in range(cameras):
        name, camera = f"cam{index}", ring_camera(index, max(cameras, 4))
        write_calibration(folder / f"{name}.yaml", camera)
        with VideoWriter(folder / f"{name}.mp4", SIZE, FPS, crf=16, preset="ultrafast") as video:
            for number, time_s in enumerate(times):
                video.write(after(picture(camera, script(time_s), floor(seed=index), number), time_s))
        entries[name] = {"source": f"{name}.mp4", "calibration": f"{name}.yaml"}
    rows = [f"{t:.3f},{n + 1},{p[0]:.3f},{p[1]:.3f}\n" for t in times for n, p in script(t).items()]
    (folder / "truth.csv").write_text("time,id,x,y\n" + "".join(rows))
    (folder / "site.yaml").write_text(yaml.safe_dump({"name": "walkers", "area": AREA, "cameras": entries}))
    return folder / "site.yaml"
