"""Writes a rosbag2 bag as MCAP files, and keeps the recording that it belongs to within its size."""

from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from copy import deepcopy
from pathlib import Path
from typing import IO, Any, cast

import yaml
from mcap.writer import Writer

from avitrack_ros.errors import InputError
from avitrack_ros.output.folder import write_whole
from avitrack_ros.ros.bags.kinds import definition
from avitrack_ros.ros.bags.reading import METADATA, OUR_FILE, ROOT_KEY
from avitrack_ros.ros.bags.recording import VIDEOS
from avitrack_ros.ros.bags.sealed_file import SealedFile
from avitrack_ros.ros.bags.storage import Contents, McapFile, Message, Topic
from avitrack_ros.sources.kept_video import kept_videos

_FILES_PER_FLUSH = 50
"""`metadata.yaml` lists every file, so with more than this it is written at fewer flushes."""
_FOR_EVER = {"sec": 9223372036, "nsec": 854775807}
_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)


class BagWriter:
    """Goes on after what the folder holds. After an `OSError`, the next message begins a new file."""

    def __init__(self, folder: Path, topics: Mapping[str, Topic]) -> None:
        self._folder, self._topics = folder, topics
        earlier = sorted((int(m[1]), path) for path in folder.iterdir() if (m := OUR_FILE.fullmatch(path.name)))
        self._files: dict[str, Contents] = {}
        """What is safely on disk."""
        for _, path in earlier:
            with suppress(InputError):  # a damaged file stays as it is, and must not stop the recording
                self._files[path.name] = McapFile(path).contents
        self._number = earlier[-1][0] + 1 if earlier else 0
        self._undescribed = 0
        """Flushes since `metadata.yaml` was written."""
        self._latched: dict[str, bytes] = {}
        self._open: _OpenFile | None = None

    def write(self, message: Message) -> None:
        if self._open is None:
            self._number += 1
            self._open = _OpenFile(self._folder / f"recording_{self._number - 1}.mcap", self._topics)
            for topic, data in self._latched.items():  # so that each file will do without those before it
                self._open.write(Message(message.time, topic, data))
        self._open.write(message)

    def latch(self, message: Message) -> None:
        """Has it repeated at the start of each later file, in the place of the last one of its topic."""
        self._latched[message.topic] = message.data

    def is_full(self, most_span: int, most_bytes: float) -> bool:
        if self._open is None or not (span := self._open.contents.span):
            return False
        return span[1] - span[0] >= most_span or self._open.file.tell() >= most_bytes

    def flush(self, finish: bool = False) -> None:
        """`finish` gives the file its index, and closes it."""
        if (current := self._open) is None:
            return
        try:
            current.writer.flush()
            is_new = current.path.name not in self._files
            self._files[current.path.name] = deepcopy(current.contents)
            self._undescribed += 1
            if is_new or finish or self._undescribed * _FILES_PER_FLUSH >= len(self._files):
                self._describe()
            if finish:
                current.writer.finish()
                current.file.flush(seal=b"")
        except OSError:
            finish = True
            raise
        finally:
            if finish:
                self._open = None
                current.file.close()
                if current.path.name not in self._files:
                    current.path.unlink()

    def trim(self, most_bytes: float) -> None:
        """Removes the oldest of the bag's files and of the cameras' videos, but never the newest of a series."""
        series = [[self._folder / name for name in self._files], *map(kept_videos, self._folder.glob(f"{VIDEOS}/*"))]
        series = [list(filter(Path.exists, paths)) for paths in series]  # somebody may have made room by hand
        facts = {path: path.stat() for paths in series for path in paths}
        excess = sum(fact.st_size for fact in facts.values()) - most_bytes
        for path in sorted((path for paths in series for path in paths[:-1]), key=lambda path: facts[path].st_mtime):
            if excess <= 0:
                return
            excess -= facts[path].st_size
            path.unlink()
            if self._files.pop(path.name, None):
                self._describe()

    def _describe(self) -> None:
        self._undescribed = 0
        counts = sum((contents.counts for contents in self._files.values()), Counter[str]())
        held = [contents.span for contents in self._files.values() if contents.span]
        whole = min((first for first, _ in held), default=0), max((last for _, last in held), default=0)
        spans = {name: contents.span or (whole[0], whole[0]) for name, contents in self._files.items()}
        topics = {name: topic for contents in self._files.values() for name, topic in contents.topics.items()}
        about = {
            "version": 5,
            "storage_identifier": "mcap",
            **_times(*whole),
            "message_count": counts.total(),
            "topics_with_message_count": [
                {
                    "topic_metadata": {"name": name, "type": topic.kind, "serialization_format": "cdr"}
                    | {"offered_qos_profiles": _PROFILES[topic.latched]},
                    "message_count": counts[name],
                }
                for name, topic in topics.items()
            ],
            "compression_format": "",
            "compression_mode": "",
            "relative_file_paths": list(self._files),
            "files": [
                {"path": name, **_times(*spans[name]), "message_count": contents.counts.total()}
                for name, contents in self._files.items()
            ],
        }
        write_whole(self._folder / METADATA, yaml.dump({ROOT_KEY: about}, Dumper=_DUMPER, sort_keys=False))


class _OpenFile:
    def __init__(self, path: Path, topics: Mapping[str, Topic]) -> None:
        self.path, self.file, self.contents = path, SealedFile(path), Contents(dict(topics))
        self.writer: Any = Writer(cast(IO[bytes], self.file))
        self.writer.start("ros2", "avitrack_ros")
        kinds = sorted({topic.kind for topic in topics.values()})
        schemas = {kind: self.writer.register_schema(kind, "ros2msg", definition(kind).encode()) for kind in kinds}
        self._channels = {
            name: self.writer.register_channel(
                name, "cdr", schemas[topic.kind], {"offered_qos_profiles": _PROFILES[topic.latched]}
            )
            for name, topic in topics.items()
        }

    def write(self, message: Message) -> None:
        self.writer.add_message(self._channels[message.topic], message.time, message.data, message.time)
        self.contents.note(message.topic, message.time)


def _times(first: int, last: int) -> dict[str, dict[str, int]]:
    return {"starting_time": {"nanoseconds_since_epoch": first}, "duration": {"nanoseconds": last - first}}


def _profile(latched: bool) -> str:
    """Reliable, in the numbers of rosbag2's metadata before its version 9."""
    policies = {"history": 1, "depth": 100 if latched else 10, "reliability": 1, "durability": 1 if latched else 2}
    limits = {name: dict(_FOR_EVER) for name in ("deadline", "lifespan", "liveliness_lease_duration")}
    return yaml.safe_dump(
        [policies | limits | {"liveliness": 1, "avoid_ros_namespace_conventions": False}], sort_keys=False
    )


_PROFILES = {latched: _profile(latched) for latched in (False, True)}
