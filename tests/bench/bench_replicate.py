"""The cost of each copy of a packet, at 2, 8 and 32 branches.

One agent is the root of three trees. This program plays the sender and all of the leaves.
"""

import socket
import time

from tests.lab import rsvp_wire as wire
from vm import wait_for

from .measure import Target, interleaved_medians

BRANCHES = 2, 8, 32
PACKETS = 200


def answer_paths(listener, count):
    answered = set()
    while len(answered) < count:
        path = wire.Message.parse(listener.recv(1 << 16))
        if path.type == wire.PATH:
            resv = wire.resv(path, socket.inet_ntoa(path[wire.SUB_LSP]), 1000)
            resv = resv.changed({wire.SUB_LSP: path.objects[wire.SUB_LSP]})
            listener.sendto(resv.packet(), (resv.destination, 0))
            answered.add((path[wire.SESSION], path[wire.SUB_LSP]))


def start_root(lab):
    root, leaves = lab.router(), lab.node("leaves")
    leaves.needs_gro, leaves.address = False, "198.18.0.1"
    addresses = [f"10.0.0.{2 + number}" for number in range(max(BRANCHES))]
    link = lab.link(root, leaves, core=True,
                    cidrs=(["10.0.0.1/24"], [f"{each}/24" for each in addresses]))
    sender = lab.host(root)
    for count in BRANCHES:
        root.tree(f"to-{count}", [], [f"232.0.0.{count}/32"])["leaf"] = [
            {"address": each} for each in addresses[:count]]
    listener = leaves.open_socket(socket.AF_INET, socket.SOCK_RAW, wire.PROTOCOL)
    listener.setsockopt(socket.IPPROTO_IP, socket.IP_HDRINCL, 1)
    listener.settimeout(10)
    document = root.config()
    del document["ietf-network:networks"]
    root.start(document)
    answer_paths(listener, sum(BRANCHES))
    root.wait_up()
    wait_for(lambda: all(hop["resolved"] for hop in root.show("forwarding")["next-hops"]))
    return sender.interfaces[0], link.a


def sampler(way_in, way_out, count):
    sender = way_in.node.open_socket(socket.AF_PACKET, socket.SOCK_RAW)
    sender.bind((way_in.name, 0))
    frame = bytes([1, 0, 0x5e, 0, 0, count, 2, 0, 0, 0, 0, 1, 8, 0]) + wire.ip_packet(
        way_in.address, f"232.0.0.{count}", 253, bytes(26))

    def ns_per_copy():
        goal = way_out.packets_sent() + PACKETS * count
        start = time.monotonic_ns()
        for _ in range(PACKETS):
            sender.send(frame)
        wait_for(lambda: way_out.packets_sent() >= goal, "every copy")
        return (time.monotonic_ns() - start) / (PACKETS * count)

    return ns_per_copy


def run(lab):
    ways = start_root(lab)
    (at_2, at_8, at_32), steadiness = interleaved_medians(
        {f"{count} branches": sampler(*ways, count) for count in BRANCHES}, rounds=101,
        unit="ns a copy")
    early, late = (8 * at_8 - 2 * at_2) / 6, (32 * at_32 - 8 * at_8) / 24
    return [Target("cost of a copy at 8 branches / at 2", at_8 / at_2, at_most=1),
            Target("cost of a copy at 32 branches / at 8", at_32 / at_8, at_most=1),
            Target("one more branch, from 8 to 32 / from 2 to 8", late / early, at_most=1.2),
            steadiness]
