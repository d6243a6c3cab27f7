"""numba's cache on disk, keyed on all that goes into a kernel's machine code.

numba keys a kernel on the file that defines it. Yet the machine code also holds the kernels that it calls and the
values of the constants that they read, wherever those are defined. Here the key is a digest of exactly these.
"""

import hashlib
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from enum import Enum
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from llvmlite import binding
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.dispatcher import Dispatcher
from numba.core.extending import _Intrinsic

# numba compiles its own versions of these packages' functions, and keys its cache on its own release.
_LIBRARIES = sys.stdlib_module_names | {"llvmlite", "numba", "numpy"}
_PYTHON = f"py{sys.version_info.major}{sys.version_info.minor}{sys.abiflags}"
_CACHE_FILE = re.compile(rf"(?P<module>\w+)\.(?P<kernel>[\w.]+)-(?P<digest>\w+)\.{_PYTHON}\.(nbi|\d+\.nbc)")


class KernelCache(FunctionCache):
    """The cached machine code of one kernel. Raises RuntimeError if numba finds no folder that it may write to.

    The digest is in the files' names and not only in the index, since numba writes a new index before the code that it
    points to: in between, another process would load the old code.
    """

    def __init__(self, function: Any, dispatcher: Any) -> None:
        super().__init__(function)  # type: ignore[no-untyped-call]
        self._dispatcher = dispatcher
        self._module = Path(function.__code__.co_filename).stem
        self._kernel = re.sub("[<>]", "", function.__qualname__)
        self._digest = ""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Loads the code for one signature, or returns None. numba calls this before it compiles anything.

        The digest is taken now and not at import, as a kernel may use names that are defined further down its file.
        """
        self._digest = _digest_of(self._dispatcher)
        name = f"{self._module}.{self._kernel}-{self._digest}.{_PYTHON}"
        self._cache_file = IndexDataCacheFile(self.cache_path, name, self._digest)  # type: ignore[no-untyped-call]
        loaded = super().load_overload(sig, target_context)  # type: ignore[no-untyped-call]
        if loaded is not None:
            _pack_away_ir(loaded.library)
        return loaded

    def save_overload(self, sig: Any, data: Any) -> None:
        """Saves the code for one signature, and deletes the files that it outdates."""
        super().save_overload(sig, data)  # type: ignore[no-untyped-call]
        with suppress(OSError):
            for path in list(Path(self.cache_path).iterdir()):
                if self._is_outdated(path.name):
                    path.unlink(missing_ok=True)

    def _is_outdated(self, file_name: str) -> bool:
        """Whether a file holds another version of this kernel, or a kernel that its module no longer has."""
        found = _CACHE_FILE.fullmatch(file_name)
        if not found or found["module"] != self._module:
            return False
        if found["kernel"] == self._kernel:
            return found["digest"] != self._digest
        return found["kernel"].partition(".")[0] not in self._py_func.__globals__

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        """Adds the fields of named tuples among the arguments, which numba tells apart by class and types alone."""
        return super()._index_key(sig, codegen), tuple(_field_names(sig))  # type: ignore[no-untyped-call]


def _pack_away_ir(library: Any) -> None:
    """Keeps a loaded kernel's IR as bitcode. Only compiling a caller needs it parsed, and all of ours take 40 MB so."""
    bitcode = library._shared_module.as_bitcode()
    library._shared_module.close()
    library._shared_module = None
    library._get_module_for_linking = partial(binding.parse_bitcode, bitcode)


def _field_names(argument_type: Any) -> Iterator[str]:
    if isinstance(argument_type, numba.types.BaseNamedTuple):
        yield from argument_type.fields  # type: ignore[attr-defined]
    if isinstance(argument_type, tuple | numba.types.BaseTuple):
        for member in argument_type:  # type: ignore[union-attr]
            yield from _field_names(member)


def _digest_of(dispatcher: Any) -> str:
    parts = [repr(vars(numba.config)["BOUNDSCHECK"]), *_describe(dispatcher, (), {})]
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()[:20]


def _describe(value: Any, names: tuple[str, ...], seen: dict[Any, int]) -> Iterator[str]:
    """Describes a value that a kernel uses, in words that are the same in every process.

    `names` are the globals and attributes that the kernel's code mentions. `seen` numbers what is described already.
    """
    members: list[Any] = []
    if isinstance(value, Dispatcher):
        members = [sorted(value.targetoptions.items()), value.py_func]
    elif isinstance(value, _Intrinsic):
        members = [value._defn]
    elif isinstance(value, FunctionType | ModuleType | type):
        yield from _describe_definition(value, names, seen)
    elif isinstance(value, CodeType):
        members = [value.co_code, value.co_exceptiontable, value.co_consts, value.co_names, value.co_varnames]
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype} {value.shape} {value.strides} {hashlib.sha256(value.tobytes()).hexdigest()}"
    elif isinstance(value, tuple | list):
        yield f"{len(value)} {getattr(value, '_fields', '')}"
        members = list(value)
    elif isinstance(value, set | frozenset):
        members = sorted(value, key=repr)
    elif isinstance(value, Enum):
        members = [value.name, value.value]
    else:
        yield f"{type(value).__name__} {re.sub(' at 0x[0-9a-f]+', '', repr(value))}"
    for member in members:
        yield from _describe(member, names, seen)


def _describe_definition(value: Any, names: tuple[str, ...], seen: dict[Any, int]) -> Iterator[str]:
    """Describes a function by its code and all that it reads, and a module or class by the attributes in `names`."""
    home = value.__name__ if isinstance(value, ModuleType) else value.__module__ or ""
    yield f"{home} {value.__name__}"
    if home.partition(".")[0] in _LIBRARIES:
        return
    key = value if isinstance(value, FunctionType) else (value, names)
    if key in seen:
        yield f"as {seen[key]}"
        return
    seen[key] = len(seen)
    if isinstance(value, FunctionType):
        names = tuple(_names_in(value.__code__))
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        own = [value.__code__, value.__defaults__, sorted((value.__kwdefaults__ or {}).items()), cells]
        namespace = value.__globals__
    else:
        namespace = vars(value)
        own = [namespace.get("_fields"), list(namespace.get("_field_defaults", {}).items())]
    yield from _describe([own, [(name, namespace[name]) for name in names if name in namespace]], names, seen)


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)
