"""Finds what is wrong with a site's history, without reaching any other system."""

from avitrack_ros.addresses import to_open
from avitrack_ros.errors import suggestion
from avitrack_ros.history.schedule import Schedule
from avitrack_ros.site.document import Key
from avitrack_ros.site.site import Site


def history_doubts(site: Site) -> list[str]:
    """Raises `InputError` for a schedule's file that cannot be used, and returns warnings."""
    settings = site.file.history
    doubts: list[str] = []
    for name in settings.deadlines.keys() - site.rules.milestones.keys():
        cause = f"is no milestone; {suggestion(name, site.rules.milestones)}"
        raise site.document.error(("history", "deadlines", name), cause)
    if settings.schedule and not (schedule := Schedule(site)).is_remote:
        schedule.read()
        doubts += filter(None, [schedule.doubt])
    if settings.schedule and not (site.file.start_time or any(camera.is_live for camera in site.cameras.values())):
        doubts.append("without a start_time, files match no flight offline, and live the flights of when they play")
    return doubts


def check_variables(site: Site) -> None:
    """Raises `InputError` if the database or an output names an environment variable that is not set."""
    written = site.file.model_dump(include={"mqtt", "outputs"}, exclude_none=True)
    sections: dict[Key, dict[str, object]] = {("outputs", name): keys for name, keys in written["outputs"].items()}
    sections |= {("mqtt",): written.get("mqtt", {}), ("history",): {"database": site.file.history.database}}
    for key, section in sections.items():
        for name, value in section.items():
            try:
                to_open(str(value))
            except KeyError as error:
                raise site.document.error((*key, name), f"the variable {error} is not set") from error
