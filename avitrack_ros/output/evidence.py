"""The picture that goes with a milestone or an alert."""

import re
import zlib

import cv2
import numpy as np

from avitrack_ros.picture_files import jpeg_of
from avitrack_ros.records.event import Event
from avitrack_ros.site.site import SiteCamera

FOLDER = "evidence"
_RING_M, _YELLOW = 1.5, (0, 220, 255)


def wants_picture(event: Event) -> bool:
    return event.kind in ("milestone", "alert") and bool(event.camera)


def picture_name(event: Event) -> str:
    """Users name milestones, so only plain letters of the name are used."""
    return f"{FOLDER}/{re.sub(r'[^A-Za-z0-9]+', '_', event.name)}-{zlib.crc32(event.id.encode()):08x}.jpg"


def ringed(jpeg: bytes, event: Event, camera: SiteCamera) -> bytes:
    """With a ring on the ground around the event's place."""
    image = cv2.imdecode(np.frombuffer(jpeg, np.uint8), cv2.IMREAD_COLOR)
    if image is None or (model := camera.model((image.shape[1], image.shape[0]))) is None:
        return jpeg
    ring = complex(*event.position) + _RING_M * np.exp(1j * np.linspace(0, 2 * np.pi, 24, endpoint=False))
    pixels = model.project(np.column_stack([ring.real, ring.imag, np.zeros(len(ring))]))
    if not (np.abs(pixels) < 1e5).all():
        return jpeg
    cv2.polylines(image, [pixels.round().astype(np.int32)], True, _YELLOW, 2, cv2.LINE_AA)
    return jpeg_of(image, 85)
