"""Keeps the default model's weights in the user's cache: fetched from their hub once, or copied from a folder."""

import fcntl
import hashlib
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from avitrack_ros.errors import DetectorUnavailable, InputError

FILE = "model.safetensors"


@dataclass(frozen=True)
class Checkpoint:
    """One exact file of weights on the Hugging Face hub."""

    repository: str
    revision: str
    sha256: str

    @property
    def folder(self) -> Path:
        """Holds the weights, once they have been checked, and the graphs that were built from them."""
        chosen = Path(os.environ.get("XDG_CACHE_HOME", ""))
        cache = chosen if chosen.is_absolute() else Path.home() / ".cache"
        return cache / "avitrack" / f"{self.repository.partition('/')[2]}-{self.sha256[:12]}"

    @property
    def weights(self) -> Path:
        return self.folder / FILE

    @property
    def address(self) -> str:
        return f"https://huggingface.co/{self.repository}/resolve/{self.revision}/{FILE}"

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Whoever changes the folder holds this lock, so that a second process waits for the first one's work."""
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            with (self.folder / "lock").open("w") as lock:
                fcntl.flock(lock, fcntl.LOCK_EX)
                yield
        except OSError as error:
            cause = f"cannot hold the detector's model: {error.strerror}; set XDG_CACHE_HOME to another folder"
            raise DetectorUnavailable(self.folder, "", cause) from error

    def is_in(self, file: Path) -> bool:
        """Whether a file exists and has these weights' checksum."""
        if not file.is_file():
            return False
        with file.open("rb") as opened:
            return hashlib.file_digest(opened, "sha256").hexdigest() == self.sha256

    def copy_from(self, place: Path) -> None:
        """Installs the weights from their file, or from a folder that holds it."""
        source = place / FILE if place.is_dir() else place
        if not source.is_file():
            raise InputError(source, "", f"does not exist; download it from {self.address}")
        partial = self.weights.with_suffix(".partial")
        try:
            shutil.copyfile(source, partial)
        except OSError as error:
            raise InputError(source, "", f"cannot be copied to {self.folder}: {error.strerror}") from error
        if not self.is_in(partial):
            partial.unlink()
            raise InputError(source, "", f"does not have the SHA-256 {self.sha256}; download it from {self.address}")
        partial.replace(self.weights)

    def fetch(self) -> None:
        """Installs the weights from the hub, or from the one that HF_ENDPOINT names, with a progress bar."""
        os.environ.setdefault("HF_HUB_DISABLE_TELEMETRY", "1")
        import huggingface_hub as client

        download = self.folder / "download"
        try:
            # One question without retries comes first: on a closed network the download would try for minutes.
            found = client.get_hf_file_metadata(client.hf_hub_url(self.repository, FILE, revision=self.revision))
            print(f"Fetching the detector {self.repository} ({(found.size or 0) / 1e6:.0f} MB), once.", file=sys.stderr)
            fetched = Path(client.hf_hub_download(self.repository, FILE, revision=self.revision, local_dir=download))
        except Exception as error:  # the client lets through those of whichever HTTP library its version uses
            raise self._unavailable(" ".join(str(error).split()).rstrip(".") or type(error).__name__) from error
        sound = self.is_in(fetched)
        if sound:
            fetched.replace(self.weights)
        shutil.rmtree(download)
        if not sound:
            raise self._unavailable(f"what arrived does not have the SHA-256 {self.sha256}")

    def _unavailable(self, cause: str) -> DetectorUnavailable:
        remedy = f"put {self.address} into a folder and run `avitrack detector install FOLDER`"
        opt_out = "or set pipeline.detector.plugin=none"
        return DetectorUnavailable(self.repository, "", f"cannot be fetched: {cause}; {remedy}, {opt_out}")


DETR_RESNET_50 = Checkpoint(
    "facebook/detr-resnet-50",
    "1d5f47bd3bdd2c4bbfa585418ffe6da5028b4c0b",
    "830f5e2eeaada8c8c8281779dcc8ab12833972eb8514ed0a35be6c1d4420ad81",
)
