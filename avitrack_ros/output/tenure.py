"""How a run takes its output folder: it goes on in it, replaces the earlier results, or is refused."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from avitrack_ros.errors import InputError
from avitrack_ros.output.archive import ARCHIVE, archived, finish_archiving, pieces, remove_piece
from avitrack_ros.output.file_names import (
    BOXES_SUFFIX,
    CAMERAS,
    DATABASES,
    EVENTS,
    STAND,
    SUMMARY,
    TRACKS,
    VIDEO,
    boxes_file,
)
from avitrack_ros.output.folder import check_folder, claimed, is_disk_full, remove_files, write_claims, write_whole
from avitrack_ros.output.resuming import (
    LABEL,
    Label,
    cut_unfinished_lines,
    has_clock_times,
    read_label,
    read_summary,
    time_origin,
)
from avitrack_ros.output.stand import Stand
from avitrack_ros.site.site import Site

_COMMAND = "track"
_DERIVED = ("video", "report")
"""The commands whose files are made from the results, and go when those are replaced."""
_RESERVED = ".avitrack.reserved"
"""An empty file, which even a full disk takes. It says that a run has the folder, but had no room for the manifest."""


def is_service(site: Site, has_state: bool, lossless: bool) -> bool:
    """Whether a live run goes on in its folders. What it has seen cannot be made again."""
    return not lossless and (has_state or any(camera.is_live for camera in site.cameras.values()))


class Tenure:
    """One run's hold on a folder. Making it only checks the folder, and raises `InputError`."""

    def __init__(self, site: Site, folder: Path, video: bool = False, run: str = "", service: bool = False) -> None:
        self.folder, self._site = folder, site
        self._names = [TRACKS, EVENTS, SUMMARY, STAND, CAMERAS, LABEL, *DATABASES, *map(boxes_file, site.cameras)]
        with usable(folder):
            earlier, self._reserved = _label_of(folder), (folder / _RESERVED).exists()
            self.goes_on = self._may_go_on(earlier, run, service)
            """Whether what the folder holds is kept."""
            self._check(video)
            origin = time_origin(folder) if self.goes_on else None
        self.label = Label(site=site.name, run=run, service=service, origin=origin)

    def piece_names(self) -> list[str]:
        """The files that make a piece. The boxes of a camera that has left the site are among them."""
        boxes = {name for name in (*self._names, *claimed(self.folder, _COMMAND)) if name.endswith(BOXES_SUFFIX)}
        return [TRACKS, EVENTS, CAMERAS, *sorted(name for name in boxes if Path(name).name == name)]

    def begin(self, patient: bool = False) -> OSError | None:
        """Mends what is kept, or else removes it, and claims the folder.

        If `patient`, a full disk is not raised but returned, and `claim` must be called again when there is room.
        """
        with usable(self.folder):
            if self.goes_on:
                finish_archiving(self.folder, names := self.piece_names())
                cut_unfinished_lines(self.folder / name for name in names)
            else:
                self._remove_results()
            try:
                self.claim()
            except OSError as error:
                if not (patient and is_disk_full(error)):
                    raise
                with suppress(OSError):
                    (self.folder / _RESERVED).touch()
                return error
        return None

    def claim(self) -> None:
        """Writes the manifest, the label and the stand. Raises `OSError`."""
        self.folder.mkdir(parents=True, exist_ok=True)
        if self.goes_on:
            write_claims(self.folder, {_COMMAND: [*claimed(self.folder, _COMMAND), *self._names]})
        else:
            write_claims(self.folder, {_COMMAND: self._names, **dict.fromkeys(_DERIVED, ())})
        write_whole(self.folder / LABEL, self.label.model_dump_json(), durable=True)
        write_whole(self.folder / STAND, Stand.of(self._site).model_dump_json(indent=1))
        (self.folder / _RESERVED).unlink(missing_ok=True)
        self.goes_on = True

    def _may_go_on(self, earlier: Label | None, run: str, service: bool) -> bool:
        if earlier is None:
            return self._reserved and bool(run)
        if run and earlier.run == run:
            return True
        if not service:
            if earlier.service:
                cause = (
                    "holds what a live run saw, which cannot be made again; choose another folder, or remove this one"
                )
                raise InputError(self.folder, "", cause)
            return self._reserved and bool(run)
        goes_on = earlier.service or self._reserved or (bool(earlier.run) and read_label(self.folder) is None)
        if goes_on and earlier.site != self._site.name:
            cause = f"holds the results of the site '{earlier.site}', not of '{self._site.name}'; choose another folder"
            raise InputError(self.folder, "", cause)
        return goes_on

    def _check(self, video: bool) -> None:
        inputs = [camera.location for camera in self._site.cameras.values() if isinstance(camera.location, Path)]
        check_folder(self.folder, [VIDEO] * video, "video", inputs)
        is_claimed = bool(claimed(self.folder, _COMMAND))
        if self._reserved or (self.goes_on and not is_claimed):  # the files are ours, though no manifest says so
            return
        check_folder(self.folder, self._names, _COMMAND, inputs)
        if archived(self.folder) and not is_claimed:
            cause = "is in the way, and this command did not write it; choose another folder"
            raise InputError(self.folder, ARCHIVE, cause)

    def _remove_results(self) -> None:
        if own := claimed(self.folder, _COMMAND):
            for piece in pieces(self.folder):
                remove_files(self.folder, piece.picture_names())
            for piece in archived(self.folder):
                remove_piece(piece)
        derived = [name for command in _DERIVED for name in claimed(self.folder, command)]
        remove_files(self.folder, [*derived, *own, *self._names * self._reserved])


@contextmanager
def usable(folder: Path) -> Iterator[None]:
    """Turns an `OSError` into an `InputError` that names the folder."""
    try:
        yield
    except OSError as error:
        raise InputError(folder, "", f"cannot be used as an output folder: {error.strerror}") from error


def _label_of(folder: Path) -> Label | None:
    """The first release wrote none. There, only the graph's summary names a run, and a lossless one has no latency."""
    if label := read_label(folder):
        return label
    if "run" not in (keys := read_summary(folder)) or "site" not in keys:
        return None
    lossless = keys.get("complete") and keys.get("latency_ms_p99") is None
    return Label(site=str(keys["site"]), run=str(keys["run"]), service=has_clock_times(folder) and not lossless)
