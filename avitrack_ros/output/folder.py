"""Takes an output folder without harming what else it holds."""

import errno
import json
import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from avitrack_ros.errors import InputError

MANIFEST = ".avitrack.json"
FORMAT_VERSION = 1
_STAT_BLOCK_BYTES = 512


def check_folder(folder: Path, names: Iterable[str], command: str = "", inputs: Iterable[Path] = ()) -> None:
    """Raises if claiming `names` would harm a file that the command did not write, or one that it is to read."""
    try:
        earlier, needed = _manifest(folder).get(command, []), {path.resolve() for path in inputs}
        for name in sorted(set(names) - set(earlier)):
            if (folder / name).exists() or (folder / name).is_symlink():
                raise InputError(
                    folder, name, "is in the way, and this command did not write it; choose another folder"
                )
        for name in earlier if needed else ():
            if (folder / name).resolve() in needed:
                raise InputError(folder, name, "is an input of this run, and would be replaced; choose another folder")
    except OSError as error:
        raise InputError(folder, "", f"cannot be used as an output folder: {error.strerror}") from error


def claim_folder(folder: Path, names: Iterable[str], command: str = "") -> None:
    """Makes `folder` ready for the files `names`, which may lie in subfolders.

    A manifest lists what each command wrote there. What the same command wrote last time is removed, so that no
    stale result lies beside a new one. Nothing else is touched, and a file in the way is an error.
    """
    wanted = sorted(names)
    check_folder(folder, wanted, command)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        remove_files(folder, claimed(folder, command))
        for parent in {(folder / name).parent for name in wanted}:
            parent.mkdir(parents=True, exist_ok=True)
        write_claims(folder, {command: wanted})
    except OSError as error:
        raise InputError(folder, "", f"cannot be used as an output folder: {error.strerror}") from error


def claimed(folder: Path, command: str) -> list[str]:
    """The names that the manifest lists for a command."""
    return _manifest(folder).get(command, [])


def write_claims(folder: Path, names: Mapping[str, Iterable[str]]) -> None:
    """Lists these names for these commands, in place of what they had. It removes no file."""
    files = _manifest(folder) | {command: sorted(set(own)) for command, own in names.items()}
    write_whole(folder / MANIFEST, json.dumps({"version": FORMAT_VERSION, "files": files}), durable=True)


def remove_files(folder: Path, names: Iterable[str]) -> int:
    """Only files within the folder, whatever the names say. Returns the bytes that they took."""
    freed = 0
    for path in (folder / name for name in names):
        if path.parent.resolve().is_relative_to(folder.resolve()) and path.is_file():
            freed += bytes_taken(path.lstat())
            path.unlink()
    return freed


def bytes_taken(facts: os.stat_result) -> int:
    """A file's size, or that of its blocks if that is more."""
    return max(facts.st_size, _STAT_BLOCK_BYTES * facts.st_blocks)


def is_disk_full(error: BaseException | None) -> bool:
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT)


def add_to_folder(folder: Path, name: str, content: bytes, command: str) -> None:
    """One more file for a command that has claimed the folder, unless a file of that name is there."""
    if not (folder / name).exists():
        written = _manifest(folder)
        written[command] = [*written.get(command, []), name]
        write_whole(folder / MANIFEST, json.dumps({"version": FORMAT_VERSION, "files": written}))
        (folder / name).parent.mkdir(exist_ok=True)
        write_whole(folder / name, content)


def write_whole(path: Path, content: str | bytes, durable: bool = False) -> None:
    """Replaces `path` in one step, so that a reader never finds half a file; if `durable`, not after a power cut."""
    partial = path.with_name(f".{path.name}.partial")
    try:
        with partial.open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _manifest(folder: Path) -> dict[str, list[str]]:
    try:
        files = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))["files"]
        return {command: [str(name) for name in names] for command, names in files.items()}
    except (FileNotFoundError, NotADirectoryError, ValueError, KeyError, TypeError, AttributeError):
        return {}
