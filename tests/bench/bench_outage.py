"""The outage when a link fails under a protected LSP, by packets lost.

    h1 --- r1 --- r2 ===== r3 --- h2        ===== fails, and r2 repairs
                    \\     /
                      r4

r1's agent leaves once its LSPs are up, so they stay where they are for every failure.
"""

import socket
import statistics
import struct

from vm import BUILD, config, wait_for
from vm.capture import BUFFER_BYTES, SO_RCVBUFFORCE

from .measure import Target

CUTS = 20
INTERVAL_US = 200
SENDER_LIMIT_S = 60
STEADY_PACKETS = 250  # before and after each failure
BFD_MS = 10
MANY = 10_000


class Stream:
    """What arrives from pace.c while the `with` block runs."""

    def __init__(self, source, sink):
        self._socket = sink.open_socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, BUFFER_BYTES)
        self._socket.bind((sink.address, 0))
        self._socket.setblocking(False)
        self._ticks = {}  # by serial number
        self._sender = source.spawn(BUILD / "bench/pace", *self._socket.getsockname(),
                                    INTERVAL_US, SENDER_LIMIT_S)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self._sender.kill()
        self._sender.wait()
        self._socket.close()

    def received(self):
        try:
            while True:
                serial, tick = struct.unpack("=II", self._socket.recv(8))
                self._ticks[serial] = tick
        except BlockingIOError:
            return len(self._ticks)

    def wait_leaving(self, interface):
        """Waits for a run of packets to arrive, all of which were sent that way."""
        def steady():
            sent, received = interface.packets_sent(), self.received()
            wait_for(lambda: self.received() >= received + STEADY_PACKETS, "the stream to flow")
            arrived = self.received() - received
            return interface.packets_sent() - sent >= arrived

        wait_for(steady, f"the stream to leave by {interface.name}")

    def outage_ms(self):
        """Ticks that the sender skipped next to a lost packet count as lost too."""
        serials = sorted(self._ticks)
        return sum(self._ticks[after] - self._ticks[before] - 1
                   for before, after in zip(serials, serials[1:])
                   if after > before + 1) * INTERVAL_US / 1000


class Network:
    def __init__(self, lab, physical=False):
        self.r1, self.r2, self.r3, r4 = lab.routers(4)
        lab.link(self.r1, self.r2)
        self.link = lab.link(self.r2, self.r3, tap=True, physical=physical)
        self.detour = lab.link(self.r2, r4)
        lab.link(r4, self.r3)
        self.h1, self.h2 = lab.host(self.r1), lab.host(self.r3)
        self.r1.rsvp |= config.refresh(3600)
        self.r2.rsvp |= config.revert_delay(0)
        for router in self.r2, self.r3, r4:
            router.start()

    def set_lsps(self, count):
        """The stream takes the last."""
        self.r1.tunnels.clear()
        for number in range(1, count + 1):
            self.r1.tunnel(f"t{number}", self.r3, self.h2.prefixes if number == count else (),
                           kbps=10, protect="link")
        self.r1.start(self.r1.config())
        self.r1.wait_up()
        self.r1.stop()

    def clear_lsps(self):
        self.r1.start()
        self.r1.shutdown()

    def set_bfd(self, interval_ms):
        self.link.bfd_ms = interval_ms
        self.r2.apply()
        self.r3.apply()

    def _all_protected(self):
        """Whether every LSP is on the link, with its bypass behind it."""
        entries = self.r2.state("mplsted:state/forwarding")["mplsted:forwarding"]["entry"]
        return len(self.r1.tunnels) == sum(
            "backup" in entry["path"][0] and not entry["on-backup"] and
            entry["path"][0]["primary"]["interface"] == self.link.a.name
            for entry in entries if "path" in entry)

    def outage_ms(self, fail):
        # Reading every entry is dear, and would slow the revert that it is waiting for.
        with Stream(self.h1, self.h2) as stream:
            stream.wait_leaving(self.link.a)
        wait_for(self._all_protected, "every LSP to be on the link and protected")
        if self.link.bfd_ms:
            self.r2.wait_bfd(self.r3)
        with Stream(self.h1, self.h2) as stream:
            stream.wait_leaving(self.link.a)
            fail()
            stream.wait_leaving(self.detour.a)
            outage_ms = stream.outage_ms()
        self.link.mend()
        return outage_ms


def measure(network, name, fail, at_most_ms):
    outages = [network.outage_ms(fail) for _ in range(CUTS)]
    median = statistics.median(outages)
    print(f"  {name:<44}{median:8.1f}   ms (worst of {CUTS}: {max(outages):.1f})", flush=True)
    return Target(f"median ms, {name}", median, at_most=at_most_ms)


def run(lab):
    network = Network(lab)
    targets = []
    for count, lsps in (1, "1 LSP"), (MANY, f"{MANY:,} LSPs"):
        network.set_lsps(count)
        targets.append(measure(network, f"carrier loss, {lsps}", network.link.cut, 5))
        network.set_bfd(BFD_MS)
        targets.append(measure(network, f"silent loss, {lsps}", network.link.silence, 50))
        network.set_bfd(0)
        network.clear_lsps()
    network = Network(lab, physical=True)
    network.set_lsps(1)
    return [*targets, measure(network, "carrier loss, news held", network.link.cut, 5)]
