"""Refresh reduction between real agents, as tshark reads it."""

import socket

import tshark

from vm import config, networks, wait_for

BUNDLE, ACK, SREFRESH = 12, 13, 15  # message types: RFC 2961
HEADERS_BYTES = 14 + 20 + 8 + 8  # Ethernet, IP, RSVP, MESSAGE_ID_LIST


def rsvp_type(frame):
    is_rsvp = frame[12:14] == b"\x08\x00" and frame[23] == 46
    return frame[14 + 4 * (frame[14] & 0xf) + 1] if is_rsvp else None


def field(pcap, name, where="rsvp"):
    """Every value of that field in the packets that match."""
    output = tshark.run(pcap, "-Y", where, "-T", "fields", "-e", name)
    return set(output.decode().replace(",", " ").split())


def test_tshark_reads_ids_acks_nacks_bundles_and_summaries(lab):
    (r1, r2), _, _ = networks.line(lab, 2, tap=True)
    capture = r1.to(r2).link.capture()
    for router in r1, r2:
        router.rsvp |= config.refresh(1, misses=60)
    for number in range(100):
        r1.tunnel(f"t{number}", r2, kbps=0)
    r2.start()
    r1.start()
    r1.wait_up()
    # A change to them all is a backlog for a neighbour that is known to take Bundles.
    for tunnel in r1.tunnels:
        tunnel["setup-priority"] = tunnel["hold-priority"] = 6
    r1.apply()
    wait_for(lambda: [lsp["setup-priority"] for lsp in r2.show("lsps")["lsps"]] == [6] * 100,
             "the new LSPs")
    old = len(capture.frames())
    ours = socket.inet_aton(r1.to(r2).address)
    wait_for(lambda: any(rsvp_type(frame) == SREFRESH and frame[26:30] == ours and
                         len(frame) == HEADERS_BYTES + 4 * 100
                         for frame in capture.frames()[old:]), "a summary of every Path")
    # Without its records r2 knows none of the IDs in the next summary.
    r2.kill()
    (r2.run_dir / "records").unlink()
    r2.start()
    wait_for(lambda: len(r2.show("lsps")["lsps"]) == 100, "the LSPs' return")

    frames = [frame for frame in capture.frames() if rsvp_type(frame)]
    pcap = tshark.write_pcap(lab.directory / "wire.pcap", frames)
    assert {BUNDLE, ACK, SREFRESH} <= set(map(rsvp_type, frames))
    assert not field(pcap, "frame.number", "_ws.malformed or _ws.expert.severity >= warning")
    text = tshark.run(pcap, "-V")
    assert b"incorrect" not in text and b"MESSAGE-ID ACK" in text and b"MESSAGE-ID NACK" in text

    source = f"ip.src == {r1.to(r2).address} or ip.src == {r1.address}"
    sent = field(pcap, "rsvp.message_id.message_id", source)
    listed = field(pcap, "rsvp.message_id_list.message_id", source)
    answered = field(pcap, "rsvp.message_id_ack.message_id", f"not ({source})")
    assert len(listed) >= 100 and listed <= sent and listed <= answered
