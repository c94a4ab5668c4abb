"""The namespace lab: real agents on virtual routers, for the tests, benchmarks and demo.

    with Lab() as lab:                          # in a test, take the `lab` fixture
        r1, r2, r3 = lab.routers(3)
        lab.link(r1, r2)
        lab.link(r2, r3, tap=True)
        h1, h2 = lab.host(r1), lab.host(r3)
        r1.tunnel("to-r3", r3, h2.prefixes)
        r3.tunnel("to-r1", r1, h1.prefixes)
        lab.start()
        assert tcp_transfer(h1, h2, h2.address).intact

lab.py has the addressing plan, router.py the agent, and networks.py ready-made networks.
"""

from .capture import Capture, label_stack
from .lab import Host, Lab
from .link import Interface, Link
from .node import Node
from .router import Router
from .system import BUILD, ROOT, SHARED, LabError, wait_for
from .traffic import UdpStream, tcp_transfer, udp_transfer

__all__ = [
    "BUILD", "ROOT", "SHARED", "Capture", "Host", "Interface", "Lab", "LabError", "Link", "Node",
    "Router", "UdpStream", "label_stack", "tcp_transfer", "udp_transfer", "wait_for",
]
