"""Two routers in a ring, round which a burst of frames runs until its TTL is spent.

     burst --> a:out ------> b:in
               a:in  <------ b:out

No sender could keep a router busy, but here the routers feed each other. All 254 hops run on the
core that sent the burst.
"""

import os
import socket
import statistics
import struct
import time

from vm import BUILD, LabError

BURST = 64  # as in ring.bpf.c
TTL = 255
HOPS = TTL - 1
ARRIVALS_AT_B = (TTL + 1) // 2  # with TTL 255, 253, ... 1
SOURCE, DESTINATION = "198.18.0.1", "198.19.0.1"  # RFC 2544's range; no node has either
TIMEOUT_NS = 5_000_000_000


def ip_packet():
    """46 bytes of UDP, which make the smallest Ethernet frame.

    It is a later fragment, so its expiry sends no ICMP round the ring (RFC 1812, 4.3.2.7).
    """
    header = struct.pack("!BBHIBBH4s4s", 0x45, 0, 46, 1, TTL, socket.IPPROTO_UDP, 0,
                         socket.inet_aton(SOURCE), socket.inet_aton(DESTINATION))
    checksum = 0xffff - int.from_bytes(header, "big") % 0xffff
    udp = struct.pack("!HHHH", 9, 9, 26, 0) + bytes(18)
    return header[:10] + struct.pack("!H", checksum) + header[12:] + udp


class Ring:
    """Its frames reach b with `labels`, or as plain IPv4. The caller makes `routers` forward them.

    Each frame's top label is raised by a random number below `spread`. A ring `beside` another
    has the same routers, and links of its own.
    """

    def __init__(self, lab, labels=(), spread=0, beside=None):
        self.routers = a, b = beside.routers if beside else lab.routers(2)
        number = int(bool(beside))
        self.ways_out = [
            lab.link(near, far, core=False, names=(f"out{number}", f"in{number}"),
                     cidrs=[[f"10.{number}.{subnet}.{end}/24"] for end in (1, 2)]).a
            for subnet, (near, far) in enumerate([(a, b), (b, a)])]
        self._pins = {router: lab.bpffs / f"ring-{router}" for router in self.routers}
        for out in self.ways_out:
            out.node.ip(f"neighbour add {out.peer.address} lladdr {out.peer.mac} dev {out.name}")
        if not beside:
            self._load_programs()

        first = self.ways_out[0]
        self._sender = a.open_socket(socket.AF_PACKET, socket.SOCK_RAW)
        self._sender.setsockopt(socket.SOL_SOCKET, socket.SO_MARK, first.index)
        self._sender.setsockopt(socket.SOL_SOCKET, socket.SO_PRIORITY, spread)
        stack = b"".join(struct.pack("!I", label << 12 | (depth == len(labels)) << 8 | TTL)
                         for depth, label in enumerate(labels, 1))
        macs = bytes.fromhex((first.peer.mac + first.mac).replace(":", ""))
        self._frame = macs + (b"\x88\x47" if labels else b"\x08\x00") + stack + ip_packet()
        with b.entered():
            self._counters = open("/proc/thread-self/net/dev", "rb", buffering=0)
        self._heading = f" {first.peer.name}:".encode()
        self.bursts = 0

    def _load_programs(self):
        for router, pins in self._pins.items():
            router.run("bpftool", "prog", "loadall", BUILD / "bench/ring.bpf.o", pins,
                       "pinmaps", pins)
        # The burst is made on loopback, so that no hop pays for a tc program.
        a = self.routers[0]
        a.run("tc", "qdisc", "add", "dev", "lo", "clsact")
        a.run("tc", "filter", "add", "dev", "lo", "egress", "bpf", "direct-action", "pinned",
              self._pins[a] / "burst")

    @classmethod
    def bare_redirect(cls, lab):
        ring = cls(lab, labels=[16])
        for out in ring.ways_out:
            pins = ring._pins[out.node]
            out.node.run("bpftool", "map", "update", "pinned", pins / "way_out",
                         "key", *bytes(4), "value", *struct.pack("=I", out.index))
            out.node.ip(f"link set dev in0 xdpdrv pinned {pins}/redirect")
        return ring

    @classmethod
    def kernel_ipv4(cls, lab):
        ring = cls(lab)
        for out in ring.ways_out:
            out.node.ip(f"route add {DESTINATION} via {out.peer.address}")
        return ring

    @classmethod
    def kernel_mpls(cls, lab):
        ring = cls(lab, labels=[16])
        for out in ring.ways_out:
            out.node.run("modprobe", "mpls_router")
            out.node.sysctl("mpls/platform_labels", 100)
            out.node.sysctl("mpls/conf/in0/input", 1)
            out.node.run(*f"ip -f mpls route add 16 as 16 via inet {out.peer.address}".split())
        return ring

    def _arrivals(self):
        return int(os.pread(self._counters.fileno(), 4096, 0).split(self._heading)[1].split()[1])

    def burst(self, while_waiting=os.sched_yield):
        """Sends one from this core, and returns its time in ns. No frame may be lost."""
        goal = self._arrivals() + BURST * ARRIVALS_AT_B
        start = time.monotonic_ns()
        self._sender.sendto(self._frame, ("lo", 0))
        while (missing := goal - self._arrivals()) > 0:
            if time.monotonic_ns() - start > TIMEOUT_NS:
                raise LabError(f"the ring lost frames: {missing} arrivals are missing")
            while_waiting()
        self.bursts += 1
        return time.monotonic_ns() - start

    def steady_ns_per_hop(self):
        """After enough bursts to fill the caches as lasting traffic would."""
        return statistics.median([self.ns_per_hop() for _ in range(40)][-9:])

    def ns_per_hop(self):
        """Watches from another core, to leave the burst's to ksoftirqd."""
        def step_aside():
            os.sched_setaffinity(0, {min(cores)})
            os.sched_yield()

        cores = os.sched_getaffinity(0)
        try:
            os.sched_setaffinity(0, {max(cores)})
            return self.burst(step_aside) / (BURST * HOPS)
        finally:
            os.sched_setaffinity(0, cores)
