"""A running site's rules: those of its file as it is now, with the changes that were asked for since."""

from collections.abc import Sequence

from avitrack_ros.errors import InputError
from avitrack_ros.site.document import Document
from avitrack_ros.site.rule_checks import rules_of
from avitrack_ros.site.rules import Rules, WrittenRules
from avitrack_ros.site.site import Site
from avitrack_ros.site.validation import validated

_SECTIONS = tuple(WrittenRules.model_fields)


class RuleChanges:
    """Its methods raise `InputError`, and then nothing has changed."""

    def __init__(self, site: Site, overrides: Sequence[str]) -> None:
        self._site, self._changes = site, [one for one in overrides if _section(one) in _SECTIONS]
        self._read = self._seen = self._version()

    def change(self, changes: Sequence[str]) -> Rules:
        for one in changes:
            if _section(one) not in _SECTIONS:
                raise InputError("", one, f"only {', '.join(_SECTIONS)} can be changed while running")
        rules = self._load([*self._changes, *changes])
        self._changes += changes
        return rules

    def poll(self) -> Rules | None:
        """New rules, if the file has changed and has then stayed the same from one call to the next."""
        before, self._seen = self._seen, self._version()
        if self._seen in (None, self._read) or self._seen != before:
            return None
        self._read = self._seen
        return self._load(self._changes)

    def _version(self) -> tuple[int, int] | None:
        try:
            status = self._site.path.stat()
        except OSError:
            return None
        return status.st_mtime_ns, status.st_size

    def _load(self, changes: Sequence[str]) -> Rules:
        document = Document.read(self._site.path)
        document.override(changes)
        written = {key: document.content[key] for key in _SECTIONS if document.content.get(key) is not None}
        return rules_of(document, validated(WrittenRules, written, document), self._site.shapes, self._site.file.area)


def _section(change: str) -> str:
    return change.partition("=")[0].strip().partition(".")[0]
