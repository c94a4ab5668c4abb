"""Setting up and holding many signalled LSPs, with Hellos and BFD on every link.

    r1 --- r2 --- r3 --- r4

For a trial at another size: SCALE_LSPS=5000 make bench ARGS=scale
"""

import json
import os
import re
import statistics
import time
from pathlib import Path

from vm import BUILD, config, wait_for

from .measure import Target

LARGE = int(os.environ.get("SCALE_LSPS", 50_000))
SMALL = LARGE // 10
ROUNDS = 3
REFRESH_S = 30
HOLD_S = REFRESH_S * 3 // 2  # the longest that jitter makes an interval (RFC 2205 section 3.7)
HELLO_MS, HELLO_MISSES, BFD_MS = 300, 3, 50
PATIENCE_S = 180
RSVP = ("ietf-routing:routing/control-plane-protocols/"
        "control-plane-protocol=ietf-rsvp:rsvp,main/ietf-rsvp:rsvp")
DROP = re.compile(r"neighbour \S+ (is lost|is silent|has restarted)|BFD with .* (is|was) down")


def anonymous_bytes(router):
    status = Path(f"/proc/{router.agent.pid}/status").read_text()
    return int(re.search(r"RssAnon:\s+(\d+) kB", status)[1]) * 1024


def cpu_s(router):
    """User and system time, of all its threads."""
    fields = Path(f"/proc/{router.agent.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def patient_ctl(router, *words):
    return router.run(BUILD / "mplstectl", "--run-dir", router.run_dir, *words,
                      timeout_s=PATIENCE_S).stdout


def summary(router):
    return json.loads(patient_ctl(router, "status", "--json"))


def full_refreshes(router):
    counters = json.dumps(router.state(f"{RSVP}/globals/statistics"))
    path, resv = re.findall(r'"(?:path|resv)-sent": "?(\d+)', counters)
    return int(path) + int(resv)


def hellos_are_up(router):
    neighbors = router.state(RSVP)["ietf-rsvp:rsvp"].get("neighbors", {}).get("neighbor", [])
    return sum(each["mplsted:hello-state"] == "up" for each in neighbors) >= len(router.interfaces)


def show(name, value, unit):
    print(f"  {name:<44}{value:8.2f}   {unit}", flush=True)


class Network:
    def __init__(self, lab):
        self.routers = lab.routers(4)
        self.head, *self.transits, self.tail = self.routers
        self.pairs = list(zip(self.routers, self.routers[1:]))
        for near, far in self.pairs:
            lab.link(near, far).bfd_ms = BFD_MS
        for router in self.routers:
            router.rsvp["interfaces"] = (config.refresh(REFRESH_S)["interfaces"] |
                                         config.hellos(HELLO_MS, HELLO_MISSES)["interfaces"])
        self.drops = 0

    def start(self):
        self.head.tunnels.clear()
        for router in self.routers:
            router.launch(router.config())
        for router in self.routers:
            router.wait_ready()
        for near, far in self.pairs:
            near.wait_bfd(far)
        wait_for(lambda: all(map(hellos_are_up, self.routers)), "Hellos on every link")
        self._log_starts = [len(router.log()) for router in self.routers]

    def stop(self):
        for router, start in zip(self.routers, self._log_starts):
            for drop in DROP.finditer(router.log(), start):
                print(f"  {router}: {drop[0]}")
                self.drops += 1
        for router in self.routers:
            router.shutdown()

    def set_up_s(self, count):
        """Asks only the head end, and seldom, since an answer costs it a pass over its LSPs."""
        for number in range(count):
            self.head.tunnel(f"t{number}", self.tail, kbps=10)
        document = self.head.write_config()
        started = time.monotonic()
        patient_ctl(self.head, "apply", document)
        while summary(self.head)["tunnels-forwarding"] < count:
            elapsed_s = time.monotonic() - started
            assert elapsed_s < PATIENCE_S, f"not all came up: {summary(self.head)}"
            time.sleep(elapsed_s / 25)
        return time.monotonic() - started

    def fresh_set_up_s(self, count):
        self.start()
        seconds = self.set_up_s(count)
        self.stop()
        return seconds

    def hold(self):
        """The busiest agent's percentage of a core, and the Paths and Resvs sent meanwhile."""
        refreshes = sum(map(full_refreshes, self.routers))
        before = list(map(cpu_s, self.routers))
        time.sleep(HOLD_S)
        shares = [100 * (cpu_s(router) - start) / HOLD_S
                  for router, start in zip(self.routers, before)]
        for router, share in zip(self.routers, shares):
            show(f"{router} holding {LARGE:,} LSPs", share, "% of a core")
        return max(shares), sum(map(full_refreshes, self.routers)) - refreshes

    def dump(self, router):
        started = time.monotonic()
        size = len(patient_ctl(router, "state"))
        show(f"{router}'s full state", time.monotonic() - started, f"s, {size / 1e6:.0f} MB")


def run(lab):
    network = Network(lab)
    small_s = statistics.median(network.fresh_set_up_s(SMALL) for _ in range(ROUNDS))
    show(f"setting up {SMALL:,} LSPs", small_s, "s")

    network.start()
    empty = list(map(anonymous_bytes, network.transits))
    large_s = network.set_up_s(LARGE)
    show(f"setting up {LARGE:,} LSPs", large_s, "s")
    grown = max(anonymous_bytes(router) - start for router, start in zip(network.transits, empty))
    busiest, refreshes = network.hold()
    network.dump(network.head)
    network.dump(network.transits[0])
    lost = max(abs(LARGE - summary(router)["lsps-up"]) for router in network.routers)
    network.stop()
    return [
        Target(f"time for {LARGE:,} LSPs / for {SMALL:,}", large_s / small_s, at_most=12),
        Target("LSPs set up a second", LARGE / large_s, at_least=5000),
        Target("KB of agent memory for a transit LSP", grown / LARGE / 1024, at_most=2),
        Target("% of a core to hold them, busiest agent", busiest, at_most=2),
        Target("% of refreshes sent in full, not summarised",
               100 * refreshes / (2 * len(network.pairs) * LARGE * HOLD_S / REFRESH_S), at_most=1),
        Target("LSPs lost", lost, at_most=0),
        Target("Hello and BFD sessions dropped", network.drops, at_most=0),
    ]
