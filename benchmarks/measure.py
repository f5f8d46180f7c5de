"""Timing a function, and a whole command with its workers."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import psutil


def seconds(function: Callable[[], object]) -> float:
    start = time.perf_counter()
    function()
    return time.perf_counter() - start


@dataclass
class Usage:
    """Memory is the peak of the resident sizes, sampled five times a second."""

    wall: float = 0
    memory: int = 0
    driver_cpu: float = 0
    driver_memory: int = 0
    output: str = ""

    def __str__(self) -> str:
        return f"{self.wall:.1f} s, {self.memory / 1e9:.2f} GB"


def command(*arguments: object) -> Usage:
    usage, start = Usage(), time.perf_counter()
    with tempfile.TemporaryFile("w+") as output:
        process = psutil.Popen(
            [sys.executable, "-m", "farm", *map(str, arguments)], stdout=output, stderr=subprocess.DEVNULL
        )
        while True:
            with suppress(psutil.Error):
                own = process.memory_info().rss
                usage.driver_cpu, usage.driver_memory = sum(process.cpu_times()[:2]), max(usage.driver_memory, own)
                usage.memory = max(usage.memory, own + sum(c.memory_info().rss for c in process.children(True)))
            with suppress(psutil.TimeoutExpired):
                status = process.wait(0.2)
                break
        usage.wall = time.perf_counter() - start
        output.seek(0)
        usage.output = output.read()
    if status:
        sys.exit(f"cgw {' '.join(map(str, arguments))} exited with {status}")
    return usage
