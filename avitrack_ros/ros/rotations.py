"""Quaternions: from tf_transformations where installed, else transforms3d, which it wraps."""

from typing import Any

import numpy as np
from geometry_msgs.msg import Quaternion
from numpy.typing import NDArray

try:
    import tf_transformations
except ImportError:
    tf_transformations = None
    from transforms3d import quaternions


def quaternion_from_matrix(rotation: NDArray[Any]) -> Quaternion:
    if tf_transformations is None:
        w, x, y, z = quaternions.mat2quat(rotation)
    else:
        homogeneous = np.eye(4)
        homogeneous[:3, :3] = rotation
        x, y, z, w = tf_transformations.quaternion_from_matrix(homogeneous)
    return Quaternion(x=float(x), y=float(y), z=float(z), w=float(w))


def quaternion_from_heading(heading: float) -> Quaternion:
    return Quaternion(z=float(np.sin(heading / 2)), w=float(np.cos(heading / 2)))


def heading_of(q: Quaternion) -> float:
    rotation = matrix_from_quaternion(q)
    return float(np.arctan2(rotation[1, 0], rotation[0, 0]))


def matrix_from_quaternion(q: Quaternion) -> NDArray[Any]:
    if tf_transformations is None:
        return np.asarray(quaternions.quat2mat([q.w, q.x, q.y, q.z]))
    return np.asarray(tf_transformations.quaternion_matrix([q.x, q.y, q.z, q.w])[:3, :3])
