"""The wire format against tshark: real routers' messages, and objects that no capture has."""

import json
import struct
import subprocess

import pytest

import rsvp_wire as wire
import tshark
from vm import BUILD

UNKNOWN_CLASS = 13


def decode(packets):
    result = subprocess.run([BUILD / "tests/rsvp-decode"], check=True, text=True,
                            input="".join(f"{packet.hex()}\n" for packet in packets),
                            stdout=subprocess.PIPE)
    decoded = [json.loads(line) for line in result.stdout.splitlines()]
    assert len(decoded) == len(packets)
    return decoded


def ethernet(packet):
    return bytes(12) + b"\x08\x00" + packet


def bad_checksum(dissection):
    return any(fault.startswith("Message Checksum") for fault in dissection.faults())


def without_checksum(packet):
    offset = (packet[0] & 15) * 4 + 2
    return packet[:offset] + bytes(2) + packet[offset + 2:]


@pytest.fixture(scope="module")
def captured(shared, tmp_path_factory):
    """For each RSVP message in any capture: its IP packet, tshark's view of it, and ours.

    Ours is taken with the checksum cleared where tshark says that it is wrong.
    """
    merged = tmp_path_factory.mktemp("captures") / "all.pcapng"
    subprocess.run(["mergecap", "-a", "-w", merged, *sorted(shared.glob("captures/*.*cap*"))],
                   check=True)
    dissections = tshark.dissect(merged)
    packets = [frame[dissection.ip_offset:]
               for frame, dissection in zip(tshark.frames(merged), dissections, strict=True)]
    assert {each.message["type"] for each in dissections} >= {1, 2, 3, 4, 5, 6, 7, 20}
    acceptable = [without_checksum(packet) if bad_checksum(dissection) else packet
                  for packet, dissection in zip(packets, dissections)]
    return list(zip(packets, dissections, decode(acceptable)))


def test_exactly_the_captured_checksums_that_tshark_calls_wrong_are_refused(captured):
    failures = [ours.get("failure") for ours in decode([packet for packet, _, _ in captured])]
    assert failures == ["the RSVP checksum is wrong" if bad_checksum(theirs) else None
                        for _, theirs, _ in captured]


def test_every_captured_message_decodes_to_the_values_tshark_shows(captured):
    for packet, theirs, ours in captured:
        assert ours.get("message") == theirs.message, (ours.get("failure"), packet.hex())


def test_only_captured_messages_with_a_mandatory_unknown_class_are_rejected(captured):
    for _, theirs, ours in captured:
        unknown = [each for each in theirs.classes if each < 128 and each not in tshark.OBJECTS]
        rejection = ours["rejection"]["code"], ours["rejection"]["value"] >> 8
        assert rejection == ((UNKNOWN_CLASS, unknown[0]) if unknown else (0, 0))


def test_captured_messages_mean_the_same_to_tshark_once_encoded_again(captured, tmp_path):
    encoded = [ethernet(bytes.fromhex(ours["encoded"])) for _, _, ours in captured]
    dissections = tshark.dissect(tshark.write_pcap(tmp_path / "encoded.pcap", encoded))
    for (_, before, _), after in zip(captured, dissections, strict=True):
        assert after.message == before.message | {"ip_ttl": before.message["send_ttl"]}
        assert after.faults() == []


def test_fast_reroute_affinities_and_loose_hops_agree_with_tshark_both_ways(tmp_path):
    sent = wire.path("192.0.2.1", "192.0.2.9", "10.0.0.1", []).changed({
        wire.EXPLICIT_ROUTE: (1, bytes.fromhex("0108 0a000002 2000  8108 c6336400 1800")),
        wire.SESSION_ATTRIBUTE: (1, struct.pack("!IIIBBBB8s", 1, 2, 4, 3, 2, 0x17, 5, b"fifth")),
        wire.FAST_REROUTE: (1, struct.pack("!BBBBfIII", 5, 4, 16, 2, 125e3, 8, 16, 32)),
    }).packet()
    [ours] = decode([sent])
    both = ethernet(sent), ethernet(bytes.fromhex(ours["encoded"]))
    before, after = tshark.dissect(tshark.write_pcap(tmp_path / "both.pcap", both))
    assert ours["message"] == before.message == after.message
    assert after.faults() == []


def test_the_search_for_faults_finds_a_wrong_checksum_and_a_short_object(tmp_path):
    message = wire.path("192.0.2.1", "192.0.2.9", "10.0.0.1", ["10.0.0.2"])
    good = message.packet()
    packets = good, good[:-1] + b"\x01", message.changed({250: (1, b"\x00")}).packet()[:-1]
    pcap = tshark.write_pcap(tmp_path / "faults.pcap", map(ethernet, packets))
    assert [bool(each.faults()) for each in tshark.dissect(pcap)] == [False, True, True]
