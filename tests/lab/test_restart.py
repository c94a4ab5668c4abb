"""Agents die and return under traffic, on networks.LADDER with a protected tunnel each way."""

import json
import signal

import pytest

from vm import UdpStream, networks, wait_for

TUNNEL = "to-r3"


@pytest.fixture
def ladder(lab):
    routers, h1, h2 = networks.ladder(lab)
    networks.join(h1, h2, protect="node")
    lab.start()
    for head, name in (routers[0], TUNNEL), (routers[2], "to-r1"):
        for router in head, routers[1]:
            router.wait_protected(head.tunnel_state(name))
    return routers, h1, h2


def forwarding(router):
    """Its entries, without what traffic changes."""
    return [{key: value for key, value in entry.items() if key not in ("packets", "bytes")}
            for entry in router.forwarding()]


def lsps(router):
    state = router.state().get("ietf-te:te", {}).get("lsps-state", {}).get("lsp", [])
    return sorted((lsp["source"], lsp["tunnel-id"], lsp["lsp-id"],
                   lsp["mplsted:state"].get("incoming-label", -1)) for lsp in state)


def reserved(router):
    return {each["name"]: each["reserved-kbps"]
            for each in router.show("interfaces")["interfaces"] if "reserved-kbps" in each}


def program_ids(router):
    return {link["xdp"]["prog"]["id"] for link in router.ip_json("link show") if "xdp" in link}


def wait_swept(router, times=1):
    wait_for(lambda: router.log().count("removed what the earlier agent left") >= times,
             f"the sweep at {router}")


def assert_whole(*streams):
    for stream in streams:
        assert stream.sent and not (stream.lost or stream.duplicated or stream.corrupt), stream


def test_head_transit_and_tail_are_killed_and_return_with_nothing_lost_or_changed(ladder):
    routers, h1, h2 = ladder
    before = [(forwarding(each), lsps(each), reserved(each)) for each in routers]
    assert any(before[1][2].values())

    with UdpStream(h1, h2, h2.address) as out, UdpStream(h2, h1, h1.address6) as back:
        for router in routers[:4]:
            programs = program_ids(router)
            router.kill()
            out.wait_flowing()
            router.start()
            wait_swept(router)
            out.wait_flowing()
            back.wait_flowing()
            assert programs and not programs & program_ids(router)
    assert_whole(out, back)
    assert [(forwarding(each), lsps(each), reserved(each)) for each in routers] == before
    assert not any("cold start" in each.log() for each in routers)


def test_all_agents_restart_at_once_and_the_network_still_repairs(ladder):
    routers, h1, h2 = ladder
    r1, r2, r3, r4, r5 = routers
    with UdpStream(h1, h2, h2.address) as stream:
        for router in routers:
            router.stop(signal.SIGTERM)
        stream.wait_flowing()
        for router in routers:
            router.launch()
        for router in routers:
            wait_swept(router)
        stream.wait_flowing()
    assert_whole(stream)

    with UdpStream(h1, h2, h2.address) as stream:
        r2.to(r3).link.cut()
        wait_for(lambda: r4.address in r1.tunnel_path(TUNNEL), "the new path")
        stream.wait_flowing()


def test_a_tunnel_removed_while_the_agent_was_away_is_torn_down_and_swept(ladder):
    (r1, r2, r3, *_), h1, h2 = ladder
    tunnel = r1.tunnel_state(TUNNEL)
    r1.kill()
    r1.tunnels.clear()
    r1.start(r1.config())
    wait_for(lambda: not r3.lsp_state(tunnel), "the tear")
    wait_swept(r1)
    assert not r1.ip_json("route show proto 146")


def cut_short(records):
    return records[:len(records) // 2 + 1]


def flipped(records):
    return records[:30] + bytes([records[30] ^ 1]) + records[31:]


@pytest.mark.parametrize("damage, named", [
    (lambda records: b"", "damaged"),
    (flipped, "damaged"),
    (lambda records: records[:16] + b"\0\0\1\0" + records[20:], "format version"),
    (cut_short, "cut short"),
], ids=["empty", "flipped", "version", "short"])
def test_bad_records_give_a_logged_cold_start_and_traffic_goes_on(lab, damage, named):
    (r1, r2, r3), h1, h2 = networks.line(lab, 3)
    networks.join(h1, h2)
    lab.start()
    with UdpStream(h1, h2, h2.address) as stream:
        for router in r2, r1:
            router.kill()
            records = router.run_dir / "records"
            records.write_bytes(damage(records.read_bytes()))
            router.start()
            assert "cold start" in router.log() and named in router.log()
        r1.wait_up()
        stream.wait_flowing()
    assert_whole(stream)


def test_maps_of_an_unknown_layout_give_a_logged_cold_start(lab):
    (r1, r2), h1, h2 = networks.line(lab, 2)
    networks.join(h1, h2)
    lab.start()
    r1.kill()
    pin = r1.bpf_dir / "mplste_settings"
    value = json.loads(r1.run("bpftool", "-j", "map", "dump", "pinned", pin).stdout)[0]["value"]
    r1.run("bpftool", "map", "update", "pinned", pin, "key", 0, 0, 0, 0, "value", 99, *value[1:])
    r1.start()
    assert "cold start" in r1.log()
    r1.wait_up()
    with UdpStream(h1, h2, h2.address) as stream:
        stream.wait_flowing()


def test_a_router_with_full_maps_restarts(lab):
    (r1, r2), h1, h2 = networks.line(lab, 2)
    for number in range(15):
        r1.static_lsp(f"s{number}", f"198.51.100.{number}/32", "impose-and-forward", via=r2,
                      label=100)
    r1.tunnel("to-r2", r2, h2.prefixes)
    document = r1.config()
    document["ietf-routing:routing"]["ietf-mpls:mpls"]["mplsted:max-forwarding-entries"] = 16
    r2.start()
    r1.start(document)
    r1.wait_up()
    before = forwarding(r1)
    r1.kill()
    r1.start()
    wait_swept(r1)
    assert len(before) == 16 and forwarding(r1) == before

    # With no records the old entries are in the way, and have to go first.
    r1.kill()
    (r1.run_dir / "records").unlink()
    r1.start()
    r1.wait_up()
    assert len(r1.forwarding()) == 16
