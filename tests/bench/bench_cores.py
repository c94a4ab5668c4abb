"""Two rings through the same routers on two cores, against one ring on one."""

import multiprocessing
import os
import time

from . import lsp_rings
from .measure import Target, interleaved_medians
from .ring import BURST, HOPS

BURSTS = 30


def drive(ring, core, barrier, spans):
    """No core is free to watch from, so this runs only when its own has nothing else to do."""
    os.sched_setaffinity(0, {core})
    os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))
    barrier.wait()
    start = time.monotonic_ns()
    for _ in range(BURSTS):
        ring.burst()
    spans.put((start, time.monotonic_ns()))


def thousands_a_second(rings):
    barrier, spans = multiprocessing.Barrier(len(rings)), multiprocessing.SimpleQueue()
    drivers = [multiprocessing.Process(target=drive, args=(ring, core, barrier, spans))
               for ring, core in zip(rings, os.sched_getaffinity(0))]
    for driver in drivers:
        driver.start()
    for driver in drivers:
        driver.join()
    assert [driver.exitcode for driver in drivers] == [0] * len(rings)
    starts, ends = zip(*(spans.get() for _ in rings))
    return len(rings) * BURSTS * BURST * HOPS * 1e6 / (max(ends) - min(starts))


def run(lab):
    rings = lsp_rings.two_swaps(lab)
    (one, two), steadiness = interleaved_medians({
        "one ring": lambda: thousands_a_second(rings[:1]),
        "two rings": lambda: thousands_a_second(rings),
    }, rounds=41, unit="thousand hops a second")
    return [Target("rate of two rings / rate of one", two / one, at_least=1.8), steadiness]
