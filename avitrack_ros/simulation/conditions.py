"""The light and weather in which a scenario can be filmed. They change the pictures, and nothing else."""

from avitrack_ros.errors import InputError, suggestion

DAY = "day"
CONDITIONS = (DAY, "night", "rain", "fog", "low_sun")


def check_conditions(name: str) -> None:
    if name not in CONDITIONS:
        raise InputError("", "--conditions", f"unknown conditions '{name}'; {suggestion(name, CONDITIONS)}")
