"""Fetches a model from the Hugging Face hub, or from the one that HF_ENDPOINT names."""

import os
import re
from pathlib import Path

from avitrack_ros.detection.extras import optional
from avitrack_ros.errors import InputError

FORM = "hf://OWNER/NAME[@REVISION][/FILE]"
USUAL_GRAPHS = ("model.onnx", "onnx/model.onnx")
DESCRIPTIONS = ("config.json", "preprocessor_config.json")
_ADDRESS = re.compile(r"hf://([\w.-]+/[\w.-]+)(?:@([^/]+))?(?:/(.+\.onnx))?/?")
_WEIGHTS = ("_data", ".data")
"""What exporters add to a graph's name for weights that they keep outside it."""


def fetch(address: str) -> Path:
    """The graph's place in the hub's cache. One that is there is used without asking the hub, and so never changes."""
    if not (parts := _ADDRESS.fullmatch(address)):
        raise InputError(address, "", f"is not of the form {FORM}, where the file ends in .onnx")
    repository, revision, file = parts.groups()
    os.environ.setdefault("HF_HUB_DISABLE_TELEMETRY", "1")
    client, graphs = optional("huggingface_hub", "hub"), [file] if file else USUAL_GRAPHS

    def exists(name: str) -> bool:
        try:
            client.get_hf_file_metadata(client.hf_hub_url(repository, name, revision=revision))
        except client.errors.RemoteEntryNotFoundError:
            return False
        return True

    try:
        for name in graphs:
            if isinstance(cached := client.try_to_load_from_cache(repository, name, revision=revision), str):
                return Path(cached)
        if graph := next(filter(exists, graphs), None):
            folders = {Path(), Path(graph).parent}
            described = [(folder / name).as_posix() for folder in sorted(folders) for name in DESCRIPTIONS]
            for name in filter(exists, [*described, *(graph + ending for ending in _WEIGHTS)]):
                client.hf_hub_download(repository, name, revision=revision)
            # Last, so that a graph in the cache shows that all the rest is there too.
            return Path(client.hf_hub_download(repository, graph, revision=revision))
    except Exception as error:  # the client lets through those of whichever HTTP library its version uses
        cause = " ".join(str(error).split()) or type(error).__name__
        raise InputError(address, "", f"cannot be fetched: {cause}") from error
    cause = f"has no {' or '.join(graphs)}; name its ONNX file, or export one as docs/detector-models.md shows"
    raise InputError(address, "", cause)
