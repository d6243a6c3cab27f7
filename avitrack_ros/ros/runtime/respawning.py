"""When a process that has died is started again, under `avitrack run` and `ros2 launch` alike."""

BAD_INPUT = 2
"""The exit code of a process that would only meet the same error again."""
RESPAWN_DELAY_S = 1.0
_MOST_RESPAWNS_A_MINUTE = 3


class Deaths:
    """One process's recent deaths."""

    def __init__(self, may_respawn: bool) -> None:
        self._may_respawn = may_respawn
        self.times_s: list[float] = []

    def ends_the_run(self, code: int, now_s: float) -> str:
        """Counts a death. Returns why the run cannot go on, or nothing if the process is to be started again."""
        self.times_s = [time_s for time_s in self.times_s if now_s - time_s < 60] + [now_s]
        if code == BAD_INPUT:
            return "its input is wrong, as it says above"
        if not self._may_respawn:
            return "it could not carry on from where it was"
        if len(self.times_s) > _MOST_RESPAWNS_A_MINUTE:
            return f"it has died {len(self.times_s)} times in a minute"
        return ""
