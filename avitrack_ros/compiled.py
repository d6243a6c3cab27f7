"""How every numba kernel is compiled: cached on disk, and run without the interpreter's lock."""

import os
import stat
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from avitrack_ros.kernel_cache import KernelCache

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compiles a function whose arithmetic keeps NaN and infinity."""
    return _compiled(function)


def inner_kernel(function: _Function) -> _Function:
    """Compiles a function that a kernel calls in a tight loop.

    It counts no references and is inlined, each of which is several times faster: a call would copy every field of
    every array in its arguments. So it must neither make nor return an array, and may call only other inner kernels.
    """
    return _compiled(function, _nrt=False, forceinline=True)


def pixel_kernel(function: _Function) -> _Function:
    """Compiles a loop over pixels. Its arithmetic may be reordered to vectorise, so it must never meet NaN."""
    return _compiled(function, fastmath=True)


@contextmanager
def on_first_compilation(tell: Callable[[str], object]) -> Iterator[None]:
    """Tells the user why there is a wait, if any kernel that is called within is not yet in the cache."""
    with event.install_listener("numba:compile", _FirstCompilation(tell)):
        yield


class _FirstCompilation(event.Listener):
    def __init__(self, tell: Callable[[str], object]) -> None:
        self._tell, self._told = tell, False

    def on_start(self, event: object) -> None:
        if not self._told:
            self._told = True
            self._tell("Compiling the kernels for this processor. That takes a minute or two, once.")

    def on_end(self, event: object) -> None:
        """numba requires it."""


def _compiled(function: _Function, **options: Any) -> _Function:
    """numba caches beside the source, or else in the home folder, and raises if it may write to neither."""
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    dispatcher: Any = numba.njit(**options)(function)
    try:
        dispatcher._cache = KernelCache(function, dispatcher)
    except RuntimeError:
        with suppress(RuntimeError, OSError):
            vars(numba.config)["CACHE_DIR"] = os.environ["NUMBA_CACHE_DIR"] = str(_private_folder())
            dispatcher._cache = KernelCache(function, dispatcher)
    return cast(_Function, dispatcher)


def _private_folder() -> Path:
    """What is cached there will be run, so nobody else may have made it or write to it."""
    folder = Path(tempfile.gettempdir(), f"avitrack-kernels-{os.geteuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.geteuid() or found.st_mode & 0o077:
        raise PermissionError(f"{folder} is not private")
    return folder
