"""Where the time of a call goes."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path

from lovasz import _core
from lovasz.display import Displayed, Table


@dataclass(frozen=True)
class ProfileEntry:
    """A part of a run's time. `method` and `stage` are empty for work that belongs to none."""

    phase: str
    method: str
    stage: str
    seconds: float
    """Its share of the time on the clock."""
    thread_seconds: float
    """The sum over the threads that worked on it."""
    work: int
    """The work that the planner counts or predicts for it, if any."""


class Profile(Displayed):
    """Give it to a call as `profile=`, and it records what the command's --profile and --trace do.

    Given to a Sampler or another prepared object, it covers all the calls of that object. It keeps
    only the latest run that it was given to, and leaves out the reading of a file.
    """

    def __init__(self) -> None:
        self._core = _core.Profile()

    @property
    def entries(self) -> list[ProfileEntry]:
        """The parts of the time so far, with the methods that lost."""
        return [ProfileEntry(*fields) for fields in self._core.entries()]

    def save_trace(self, path: str | os.PathLike[str]) -> None:
        """Writes the timeline so far, as JSON that Perfetto opens."""
        Path(path).write_text(self._core.trace())

    def _summary(self) -> str:
        return f"of {sum(entry.seconds for entry in self.entries):.3g} s, longest parts first"

    def _tables(self) -> list[Table]:
        longest = sorted(self.entries, key=lambda entry: -entry.seconds)
        rows = [(entry.phase, entry.method, entry.stage, entry.seconds) for entry in longest]
        return [Table(["phase", "method", "stage", "seconds"], rows, len(rows))] if rows else []
