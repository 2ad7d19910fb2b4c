"""What the benchmarks share: clocks and tables."""

import statistics
import subprocess
import sys
import time
from pathlib import Path

DERIVX = str(Path(sys.executable).parent / "derivx")
# A process starts with its parent's peak memory, so a small parent does the measuring.
_LAUNCHER = """
import os, sys, time
start = time.perf_counter()
quiet = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
child = os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ, file_actions=quiet)
_, status, usage = os.wait4(child, 0)
print(time.perf_counter() - start, usage.ru_maxrss / (1024 if sys.platform == "linux" else 2**20))
sys.exit(os.waitstatus_to_exitcode(status))
"""


def script(source, *arguments):
    return [sys.executable, "-c", source, *map(str, arguments)]


def process(command):
    """The wall time of a whole process in seconds, and its peak memory in MB."""
    launch = [sys.executable, "-S", "-c", _LAUNCHER, *map(str, command)]
    done = subprocess.run(launch, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(done.stderr)
    return tuple(map(float, done.stdout.split()))


def race(commands, rounds):
    """Print median times as ratios to the first. The runs take turns, so drift hits all alike."""
    runs = [{name: process(command) for name, command in commands.items()} for _ in range(rounds)]
    times = {name: statistics.median(run[name][0] for run in runs) for name in commands}
    peer = next(iter(times.values()))
    rows = [
        (name, f"{t:.3f}", f"{t / peer:.2f}", f"{runs[0][name][1]:.0f}")
        for name, t in times.items()
    ]
    table(("run", "seconds", "ratio", "MB"), rows)


def seconds(work, rounds=5):
    """The median time of a call in this process."""
    times = []
    for _ in range(rounds):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def table(header, rows):
    for row in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(map(str, row))} |")
    print(flush=True)
