"""The parts of a launch plan. They import nothing else, so a supervisor that holds them stays small."""

from dataclasses import dataclass, field

EXECUTABLE = "avitrack_nodes"
DEFAULT_NAMESPACE = "/avitrack"
RECORD_SPLIT_S = 300.0
OUT_SPLIT_S = 3600.0
Value = bool | float | str | list[str]


@dataclass(frozen=True)
class PlannedNode:
    kind: str
    camera: str = ""

    @property
    def name(self) -> str:
        return f"{self.camera}_{self.kind.rpartition('_')[2]}" if self.camera else self.kind

    @property
    def argument(self) -> str:
        """How the executable is told to run it."""
        return f"{self.kind}:{self.camera}" if self.camera else self.kind


@dataclass(frozen=True)
class PlannedProcess:
    nodes: tuple[PlannedNode, ...]
    namespace: str
    parameters: dict[str, Value]
    """For every node in it."""
    respawn: bool
    secrets: dict[str, str] = field(default_factory=dict, repr=False)
    """For its environment, which unlike its arguments and parameters nobody else can read."""
    one_core: bool = False
    """Whether the other processes need all cores but one."""
    ros_arguments: tuple[str, ...] = ()
    """The user's own, to follow `--ros-args`: a file of parameters, log levels and remappings."""

    @property
    def name(self) -> str:
        if len(self.nodes) == 1:
            return self.nodes[0].name
        return f"avitrack_{self.nodes[0].camera}" if all(node.camera for node in self.nodes) else "avitrack"

    @property
    def arguments(self) -> list[str]:
        return [node.argument for node in self.nodes] + ["--one-core"] * self.one_core
