"""The basis shape of an activity, and how a piece of a path compares with it: Abdelkader 2005, sections 4.4 and 4.5.

Points are complex numbers, so a scaled rotation is one number too. Segments are rows.
"""

import numpy as np

from avitrack_ros.arrays import Array


def centred(segments: Array) -> Array:
    return np.asarray(segments - segments.mean(axis=-1, keepdims=True))


def poses(segments: Array, shape: Array) -> Array:
    """Equation 4.39: the scaled rotation that brings the shape nearest to each segment."""
    return np.asarray(centred(segments) @ shape.conj() / (shape @ shape.conj()).real)


def misfits(segments: Array, shape: Array) -> tuple[Array, Array]:
    """Each segment's NMSE (equation 4.42), and its root mean square error in metres."""
    seen, placed = centred(segments), poses(segments, shape)[..., None] * shape
    error, seen_size, placed_size = (np.linalg.norm(part, axis=-1) for part in (seen - placed, seen, placed))
    return error / np.maximum(seen_size + placed_size, 1e-9), error / np.sqrt(len(shape))


def basis_shape(segments: Array) -> Array:
    """Equations 4.24 to 4.31. Its root mean square radius is 1, so that a pose's size is in metres.

    Only the diagonal blocks of 4.29 constrain Q. They leave a mirror image, which is settled by which fits. Straight
    paths have rank one and settle nothing, so the first of them stands in. One least-squares step then makes every pose
    a true rotation.
    """
    seen = centred(segments)
    left, values, right = np.linalg.svd(np.stack([seen.real, seen.imag], axis=1).reshape(-1, seen.shape[1]), False)
    pose, shape = left[:, :2] * np.sqrt(values[:2]), np.sqrt(values[:2, None]) * right[:2]
    (a1, a2), (b1, b2) = pose[0::2].T, pose[1::2].T
    equal = np.column_stack([a1**2 - b1**2, 2 * (a1 * a2 - b1 * b2), a2**2 - b2**2])
    perpendicular = np.column_stack([a1 * b1, a1 * b2 + a2 * b1, a2 * b2])
    constraints = np.vstack([equal, perpendicular])
    p, q, r = np.linalg.eigh(constraints.T @ constraints)[1][:, 0]
    choices = [seen[0]]
    if p * r - q * q > 1e-9:
        x, y = np.linalg.solve(np.linalg.cholesky(np.sign(p) * np.array([[p, q], [q, r]])), shape)
        choices += [x + 1j * y, x - 1j * y]
    choices = [choice for choice in choices if np.abs(choice).max() > 1e-9] or [centred(np.arange(seen.shape[1]) + 0j)]
    best = min(choices, key=lambda choice: (misfits(segments, choice)[1] ** 2).sum())
    refined = poses(segments, best).conj() @ seen
    refined = refined if np.abs(refined).max() > 1e-9 else best
    return np.asarray(refined / np.sqrt((np.abs(refined) ** 2).mean()))
