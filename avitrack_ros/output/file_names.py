"""The names of an output folder's files. docs/output.md describes them."""

TRACKS, EVENTS, SUMMARY, VIDEO = "tracks.csv", "events.jsonl", "summary.json", "tracks.mp4"
STAND, CAMERAS = "stand.json", "cameras.csv"
HISTORY, QUEUE = "history.sqlite", "queue.sqlite"
DATABASES = tuple(name + suffix for name in (HISTORY, QUEUE) for suffix in ("", "-wal", "-shm", "-journal"))
"""With the files that SQLite keeps beside them."""
BOXES_SUFFIX = ".mot.txt"


def boxes_file(camera: str) -> str:
    return camera + BOXES_SUFFIX
