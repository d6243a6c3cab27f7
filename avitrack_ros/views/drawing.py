"""Colours and marks that all views share."""

import colorsys
import unicodedata
import zlib

import cv2
import numpy as np
from numpy.typing import ArrayLike

from avitrack_ros.arrays import Image

Colour = tuple[int, int, int]
WHITE: Colour = (255, 255, 255)
BLACK: Colour = (0, 0, 0)
_FONT, _FONT_SCALE = cv2.FONT_HERSHEY_SIMPLEX, 0.42
_SUBPIXEL_BITS = 3
ID_DIGITS_SHOWN = 4


def id_colour(number: int | str) -> Colour:
    """BGR. Neighbouring ids get distant hues."""
    seed = int(number) if str(number).isdecimal() else zlib.crc32(str(number).encode())
    red, green, blue = colorsys.hsv_to_rgb(seed % 100_003 * 0.618034 % 1, 0.7, 255)
    return int(blue), int(green), int(red)


def short_id(number: int | str) -> str:
    """Live ids are long, so that they never repeat. Their last digits tell the objects in view apart."""
    return str(int(number) % 10**ID_DIGITS_SHOWN) if str(number).isdecimal() else str(number)


def draw_path(image: Image, points: ArrayLike, colour: Colour, thickness: int = 1, closed: bool = False) -> None:
    """Draws nothing if a point is NaN, or absurdly far away."""
    corners = np.asarray(points, float)
    if len(corners) > 1 and (np.abs(corners) < 1e5).all():
        fine = (corners * 2**_SUBPIXEL_BITS).astype(np.int32)
        cv2.polylines(image, [fine], closed, colour, thickness, cv2.LINE_AA, _SUBPIXEL_BITS)


def label_size(text: str) -> tuple[int, int]:
    """The width and height of what `draw_label` covers."""
    (width, height), _ = cv2.getTextSize(_drawable(text), _FONT, _FONT_SCALE, 1)
    return width + 4, height + 6


def _drawable(text: str) -> str:
    """OpenCV 4 can draw only ASCII."""
    return unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()


def draw_label(image: Image, text: str, at: ArrayLike, colour: Colour, plate: Colour | None = BLACK) -> None:
    """`at` is the lower left corner, moved as needed to keep the label in the picture."""
    text = _drawable(text)
    (width, height), _ = cv2.getTextSize(text, _FONT, _FONT_SCALE, 1)
    x, y = np.clip(at, (0, height + 5), (image.shape[1] - width - 4, image.shape[0] - 1)).astype(int).tolist()
    if plate is not None:
        cv2.rectangle(image, (x, y - height - 5), (x + width + 3, y), plate, -1)
    cv2.putText(image, text, (x + 2, y - 3), _FONT, _FONT_SCALE, colour, 1, cv2.LINE_AA)
