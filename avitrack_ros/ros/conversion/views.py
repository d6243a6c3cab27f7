"""A camera's view, with its model and silhouettes."""

import array
from functools import lru_cache

import numpy as np

from avitrack_ros import msg
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.geometry.lens import Lens
from avitrack_ros.records.packing_kernel import pack, unpack
from avitrack_ros.records.silhouette import Silhouette
from avitrack_ros.records.view import CameraState, View
from avitrack_ros.ros.conversion.fields import fixed, sequence

_REMEMBERED_MODELS = 256


def view_message(view: View) -> msg.View:
    return msg.View(
        camera=view.camera,
        index=int(view.index),
        width=view.size[0],
        height=view.size[1],
        period=int(view.period),
        model=model_messages(view.model),
        state=int(view.state),
        resets=view.resets,
        verified=silhouette_messages(view.verified),
    )


def view_from(message: msg.View, stamp: int) -> View:
    return View(
        camera=message.camera,
        stamp=stamp,
        index=message.index,
        size=(message.width, message.height),
        period=message.period,
        model=model_from(message.model),
        state=CameraState(message.state),
        resets=message.resets,
        verified=silhouette_from(message.verified),
    )


def silhouette_messages(silhouette: Silhouette | None) -> list[msg.Silhouette]:
    if silhouette is None:
        return []
    return [
        msg.Silhouette(
            left=int(silhouette.left),
            top=int(silhouette.top),
            width=int(silhouette.width),
            height=int(silhouette.height),
            cell=int(silhouette.cell),
            runs=array.array("B", pack(np.array(silhouette.runs, np.uint32), int(silhouette.width)).tobytes()),
        )
    ]


def silhouette_from(messages: list[msg.Silhouette]) -> Silhouette | None:
    if not messages:
        return None
    (one,) = messages
    runs = unpack(np.array(one.runs, np.uint8), one.width)
    return Silhouette(one.left, one.top, one.width, one.height, one.cell, runs)


@lru_cache(_REMEMBERED_MODELS)
def _model_message(model: Camera) -> msg.CameraModel:
    return msg.CameraModel(
        width=model.size[0],
        height=model.size[1],
        matrix=fixed(model.matrix),
        lens=model.lens.model,
        coefficients=sequence(np.array(model.lens.coefficients)),
        rotation=fixed(model.rotation),
        translation=fixed(model.translation),
    )


def model_messages(model: Camera | None) -> list[msg.CameraModel]:
    return [_model_message(model)] if model else []


def model_from(messages: list[msg.CameraModel]) -> Camera | None:
    if not messages:
        return None
    (message,) = messages
    numbers = np.concatenate([message.matrix, message.rotation, message.translation, message.coefficients])
    return model_of((message.width, message.height), message.lens, numbers.tobytes())


@lru_cache(_REMEMBERED_MODELS)
def model_of(size: tuple[int, int], lens: str, numbers: bytes) -> Camera:
    """From the doubles of its matrix, rotation, translation and coefficients.

    An unchanged model is the same object, so that what the stages derive from it is worked out once.
    """
    matrix, rotation, translation, coefficients = np.split(np.frombuffer(numbers).copy(), [9, 18, 21])
    return Camera(
        size, matrix.reshape(3, 3), Lens(lens, tuple(coefficients.tolist())), rotation.reshape(3, 3), translation
    )
