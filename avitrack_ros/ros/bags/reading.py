"""A whole bag. What it holds is counted from its files, since `metadata.yaml` may be stale, cut or absent."""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from pathlib import Path, PurePosixPath
from typing import Any

import zstandard

from avitrack_ros.errors import InputError
from avitrack_ros.file_names import natural_key
from avitrack_ros.records.stamps import ALWAYS, Span
from avitrack_ros.ros.bags.storage import CDR, MOST_RECORD_BYTES, McapFile, Message, SqliteFile
from avitrack_ros.site.document import Document

METADATA, ROOT_KEY = "metadata.yaml", "rosbag2_bagfile_information"
MANIFEST = "avitrack.yaml"
OUR_FILE = re.compile(r"recording_(\d+)\.mcap")
"""A recording of ours has that manifest, and names its files so."""
_LISTED = "relative_file_paths"
_STORAGES: dict[str, type[McapFile | SqliteFile]] = {".mcap": McapFile, ".db3": SqliteFile}


def is_bag(path: Path) -> bool:
    return path.suffix in _STORAGES or (path.is_dir() and ((path / METADATA).exists() or bool(_stored_in(path))))


class Bag:
    """A folder, or one of its files."""

    def __init__(self, path: Path) -> None:
        self.path = path
        about, self._fault = _metadata(path)
        self._packed = str(about.get("compression_mode")).lower() == "message"
        self.files = [_STORAGES[file.suffix](file) for file in _files(path, about)]
        self.topics = {name: topic for file in self.files for name, topic in file.contents.topics.items()}
        self.counts = sum((file.contents.counts for file in self.files), Counter[str]())
        spans = [file.contents.span for file in self.files if file.contents.span]
        self.span = (min(first for first, _ in spans), max(last for _, last in spans)) if spans else (0, 0)
        held = [name for name, count in self.counts.items() if count]
        if held and all(self.topics[name].encoding != CDR for name in held):
            raise InputError(path, "", self.encoding_fault(held[0]))

    def encoding_fault(self, topic: str) -> str:
        """Why its messages cannot be read as those of ROS 2; nothing if they can."""
        encoding = self.topics[topic].encoding if topic in self.topics else CDR
        if encoding == "ros1":
            return "holds messages in the encoding of ROS 1, not ROS 2's CDR; convert them to ROS 2 first"
        return "" if encoding == CDR else f"holds messages in the encoding '{encoding}', not ROS 2's CDR"

    def messages(self, topics: Collection[str], span: Span = ALWAYS) -> Iterator[Message]:
        """In the order of their recording."""
        for file in self.files:
            own, wanted = file.contents.span, [topic for topic in topics if file.contents.counts[topic]]
            if wanted and own and own[0] <= span[1] and span[0] <= own[1]:
                yield from map(self._unpacked, file.messages(wanted, span))

    def doubts(self) -> list[str]:
        foreign = [f"{self.path}: {name}: {fault}" for name in self.topics if (fault := self.encoding_fault(name))]
        unlisted = [f"{self._fault}; the files in the folder are read without it"] * bool(self._fault)
        return (
            foreign
            + unlisted
            + [
                f"{file.path}: is cut short, and is read as far as it goes"
                for file in self.files
                if file.contents.cut_short
            ]
        )

    def _unpacked(self, message: Message) -> Message:
        if not self._packed:
            return message
        try:
            return message._replace(
                data=zstandard.ZstdDecompressor().stream_reader(message.data).read(MOST_RECORD_BYTES)
            )
        except zstandard.ZstdError as error:
            raise InputError(self.path, message.topic, f"a message cannot be decompressed: {error}") from error


def _metadata(path: Path) -> tuple[dict[str, Any], str]:
    """Its keys, and what is wrong with it. One that is cut or damaged does not say which files the bag has."""
    if not (path / METADATA).is_file():
        return {}, ""
    try:
        about = Document.read(path / METADATA, "the metadata of a ROS 2 bag").content.get(ROOT_KEY)
    except InputError as error:
        if not _stored_in(path):
            raise
        return {}, str(error)
    about = about if isinstance(about, dict) else {}
    if _lists_all_files(about):
        return about, ""
    fault = InputError(path / METADATA, "", "is cut short, or does not list the bag's files")
    if not _stored_in(path):
        raise fault
    return {key: value for key, value in about.items() if key != _LISTED}, str(fault)


def _lists_all_files(about: dict[str, Any]) -> bool:
    """rosbag2 always writes a key after the list, so a list that ends the file may have been cut."""
    if not isinstance(listed := about.get(_LISTED), list):
        return False
    return list(about)[-1] != _LISTED or not listed


def _files(path: Path, about: dict[str, Any]) -> list[Path]:
    if not path.exists():
        raise InputError(path, "", "does not exist")
    # Early versions put the folder's name before each file's.
    files = [path / PurePosixPath(str(name)).name for name in about.get(_LISTED, ())]
    if _LISTED in about and (path / MANIFEST).is_file():  # a kill may have left the list a step behind
        listed = set(files)
        files = [file for file in _stored_in(path) if file in listed or OUR_FILE.fullmatch(file.name)]
    if _LISTED not in about and not (files := _stored_in(path) if path.is_dir() else [path]):
        raise InputError(path, "", f"is not a ROS 2 bag: it holds no {METADATA}, and no .mcap or .db3 file")
    files = [
        file.with_suffix("") if file.suffix == ".zstd" and file.with_suffix("").exists() else file for file in files
    ]
    for file in files:
        if file.suffix not in _STORAGES:
            hints = {".zstd": "; unpack it with `zstd -d`", ".bag": "; convert a ROS 1 bag with `rosbags-convert`"}
            raise InputError(file, "", f"is neither .mcap nor .db3{hints.get(file.suffix, '')}")
        if not file.is_file():
            raise InputError(file, "", f"is listed in {METADATA}, but is missing; without that file, the rest is read")
    return files


def _stored_in(folder: Path) -> list[Path]:
    files = (file for file in folder.iterdir() if file.suffix in _STORAGES and not file.name.startswith("."))
    return sorted(files, key=lambda file: natural_key(file.name))
