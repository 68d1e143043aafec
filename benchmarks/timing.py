"""Timing two things in turn, so that both meet the same state of the machine."""

import statistics
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import psutil

REPEATS = 3


@dataclass(frozen=True)
class Line:
    work: str
    ours: str
    against: str = ""
    ratio: str = ""
    target: str = ""

    def __str__(self) -> str:
        return f"| {' | '.join(vars(self).values())} |"


def seconds(*works: Callable[[], object], repeats: int = REPEATS) -> list[float]:
    """The median wall time of each."""
    times: list[list[float]] = [[] for _ in works]
    for _ in range(repeats):
        for taken, work in zip(times, works, strict=True):
            start = time.perf_counter()
            work()
            taken.append(time.perf_counter() - start)
    return [statistics.median(taken) for taken in times]


def command(name: str, *arguments: object, cwd: Path | None = None) -> None:
    """Run a command of this environment."""
    program = Path(sys.executable).with_name(name)
    subprocess.run([program, *map(str, arguments)], cwd=cwd, check=True, capture_output=True)


def peak_megabytes(work: Callable[[], object]) -> float:
    """The most memory that any one child process held, sampled ten times a second."""
    done, peak = threading.Event(), [0]

    def watch() -> None:
        while not done.wait(0.1):
            for child in psutil.Process().children(recursive=True):
                try:
                    peak.append(child.memory_info().rss)
                except psutil.Error:
                    continue

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        work()
    finally:
        done.set()
        watcher.join()
    return max(peak) / 1e6
