"""Changing one tunnel among 10,000 through RESTCONF, against loading them all."""

import http.client
import itertools
import json
import socket
import time

from vm import wait_for

from .measure import Target, interleaved_medians

TUNNELS = 10_000


def request_ms(router, method, path, body):
    """Until the reply, which comes when the router has taken the change."""
    text = json.dumps(body)
    connection = http.client.HTTPConnection("localhost")
    with socket.socket(socket.AF_UNIX) as connection.sock:
        connection.sock.connect(str(router.socket_file))
        start = time.monotonic()
        connection.request(method, f"/restconf/data{path}", text,
                           {"Content-Type": "application/yang-data+json"})
        reply = connection.getresponse()
        assert reply.status == 204, reply.read()
        return (time.monotonic() - start) * 1000


def run(lab):
    head, tail = lab.routers(2)
    lab.link(head, tail)
    lab.start()
    empty = head.config()
    for number in range(TUNNELS):
        head.tunnel(f"t{number}", tail, kbps=10)
    numbers = itertools.count(1000, 499)

    def wait_for_lsps(count):
        wait_for(lambda: all(json.loads(router.ctl("status", "--json").stdout)["lsps"] == count
                             for router in (head, tail)), f"{count} LSPs")

    def load_ms():
        request_ms(head, "PUT", "", empty)
        wait_for_lsps(0)
        elapsed = request_ms(head, "PUT", "", head.config())
        wait_for_lsps(TUNNELS)
        return elapsed

    def change_ms():
        name = f"t{next(numbers)}"
        tunnel = f"ietf-te:te/tunnels/tunnel={name}"
        elapsed = request_ms(head, "PATCH", f"/{tunnel}", {"ietf-te:tunnel": [
            {"name": name, "ietf-te-mpls:bandwidth-mpls": {"set-bandwidth": "20"}}]})
        wait_for(lambda: head.state(f"{tunnel}/mplsted:state")["mplsted:state"]["bandwidth"] ==
                 "20", "the new bandwidth")
        return elapsed

    (load, change), steadiness = interleaved_medians(
        {"load 10,000 tunnels": load_ms, "change one": change_ms},
        rounds=9, unit="ms", warm_up_rounds=1)
    return [Target("time to change one / time to load all", change / load, at_most=0.1), steadiness]
