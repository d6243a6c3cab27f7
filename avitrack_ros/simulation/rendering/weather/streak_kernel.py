"""Raindrops, smeared into streaks by the time of an exposure."""

from numba import njit

from avitrack_ros.arrays import Array, Image


@njit(cache=True, nogil=True)
def draw_streaks(picture: Image, streaks: Array, level: float) -> None:
    """Blends rows of (u, v, length in pixels, sideways pixels per row, opacity) towards a grey level, in place."""
    height, width, _ = picture.shape
    for n in range(len(streaks)):
        u, v, length, lean, opacity = streaks[n]
        for y in range(max(int(v), 0), min(int(v + length), height)):
            across = u + lean * (y - int(v))
            if 0 <= across < width - 1:
                left = int(across)
                for x, share in ((left, left + 1 - across), (left + 1, across - left)):
                    for colour in range(3):
                        old = picture[y, x, colour]
                        picture[y, x, colour] = int(old + opacity * share * (level - old) + 0.5)
