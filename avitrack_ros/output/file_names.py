"""The names of an output folder's files. docs/output.md describes them."""

TRACKS, EVENTS, SUMMARY, VIDEO = "tracks.csv", "events.jsonl", "summary.json", "tracks.mp4"
STAND, CAMERAS = "stand.json", "cameras.csv"
HISTORY, QUEUE = "history.sqlite", "queue.sqlite"
RESERVE_SUFFIX = "-reserve"
_OF_SQLITE = ("", "-wal", "-shm", "-journal")
DATABASES = (*(name + suffix for name in (HISTORY, QUEUE) for suffix in _OF_SQLITE), QUEUE + RESERVE_SUFFIX)
"""With the files that are kept beside them."""
BOXES_SUFFIX = ".mot.txt"


def boxes_file(camera: str) -> str:
    return camera + BOXES_SUFFIX
