"""How far the workflow has come, and how long is left."""

import re
import threading
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

_PERCENT = re.compile(rb"([\d.]+)% done")
_SHORTEST_PAUSE, _LONGEST_PAUSE = 10, 600


class Task(NamedTuple):
    name: str
    is_simulation: bool
    cost: float
    log: Path
    is_finished: Callable[[], bool]


def status(tasks: Sequence[Task], started: float, now: float) -> str:
    finished = [task for task in tasks if task.is_finished()]
    running = {
        task: fraction
        for task in tasks
        if task.is_simulation and not task.is_finished() and (fraction := _logged_fraction(task.log, started))
    }
    done = sum(task.cost for task in finished) + sum(task.cost * fraction for task, fraction in running.items())
    share = done / sum(task.cost for task in tasks)
    text = f"{share:.0%} done after {_duration(now - started)}"
    if share > 0.02:
        text += f", about {_duration((now - started) * (1 / share - 1))} left"
    text += f". Jobs: {len(finished)} of {len(tasks)}"
    if simulations := sum(task.is_simulation for task in tasks):
        text += f". Simulations: {sum(task.is_simulation for task in finished)} of {simulations}"
    return text + "".join(f", {task.name} at {fraction:.0%}" for task, fraction in list(running.items())[:4]) + "."


def report_in_background(tasks: Sequence[Task], say: Callable[[str], object]) -> None:
    def loop() -> None:
        started = time.time()
        while True:
            time.sleep(min(max((time.time() - started) / 20, _SHORTEST_PAUSE), _LONGEST_PAUSE))
            say(status(tasks, started, time.time()))

    threading.Thread(target=loop, daemon=True).start()


def _logged_fraction(log: Path, since: float) -> float:
    try:
        percentages = _PERCENT.findall(log.read_bytes()[-2000:]) if log.stat().st_mtime >= since else []
    except OSError:
        return 0
    return min(float(percentages[-1]) / 100, 1) if percentages else 0


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
