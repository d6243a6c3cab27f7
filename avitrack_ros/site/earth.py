"""Between the site's frame, the datum's map frame, and latitude and longitude."""

import cmath
import math

import numpy as np
import pymap3d
from numpy.typing import ArrayLike

from avitrack_ros.arrays import Array
from avitrack_ros.site.outside import Datum


def from_map(datum: Datum, east_north: ArrayLike) -> Array:
    places = (np.reshape(east_north, (-1, 2)) @ (1, 1j) - complex(*datum.origin)) / _turn(datum)
    return np.column_stack([places.real, places.imag])


def to_map(datum: Datum, points: ArrayLike) -> Array:
    places = np.reshape(points, (-1, 2)) @ (1, 1j) * _turn(datum) + complex(*datum.origin)
    return np.column_stack([places.real, places.imag])


def to_degrees(datum: Datum, points: ArrayLike) -> Array:
    """A latitude and a longitude for each x and y."""
    east, north = to_map(datum, points).T
    found = pymap3d.enu2geodetic(east, north, np.zeros(len(east)), datum.latitude, datum.longitude, datum.altitude)
    return np.column_stack(found[:2])


def from_degrees(datum: Datum, degrees: ArrayLike) -> Array:
    latitudes, longitudes = np.reshape(degrees, (-1, 2)).T
    found = pymap3d.geodetic2enu(latitudes, longitudes, datum.altitude, datum.latitude, datum.longitude, datum.altitude)
    return from_map(datum, np.column_stack(found[:2]))


def _turn(datum: Datum) -> complex:
    return cmath.rect(1, math.radians(datum.heading_deg))
