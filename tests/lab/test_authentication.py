"""RFC 2747 between the agent and peers whose digests come from Python's hmac.

    upstream --- r1 --- downstream
"""

import hmac
import json
import stat
import struct

import pytest

import rsvp_wire as wire
import tshark
from test_interop import PATH, Network
from vm import wait_for

INTEGRITY, CHALLENGE = 4, 64
CHALLENGE_MESSAGE, RESPONSE_MESSAGE = 25, 26
HANDSHAKE_FLAG = 0x80 << 56
KEY_ID = 0x123456789abc
SECRET = "correct horse"
ALGORITHMS = {"md5": ("md5", 16), "hmac-sha-1-12": ("sha1", 12), "hmac-sha-1": ("sha1", 20),
              "hmac-sha-256": ("sha256", 32), "hmac-sha-384": ("sha384", 48),
              "hmac-sha-512": ("sha512", 64)}


def digest(blanked, algorithm, secret=SECRET):
    name, length = ALGORITHMS[algorithm]
    return hmac.digest(secret.encode(), blanked[:2] + bytes(2) + blanked[4:], name)[:length]


def signed(message, sequence, algorithm="md5", secret=SECRET):
    def carrying(value):
        body = struct.pack("!QQ", HANDSHAKE_FLAG | KEY_ID, sequence) + value
        return wire.Message(message.type, message.source, message.destination,
                            {INTEGRITY: (1, body)} | message.objects)
    blanked = carrying(bytes(ALGORITHMS[algorithm][1])).payload()
    return carrying(digest(blanked, algorithm, secret))


def assert_signed(message, algorithm):
    payload, claimed = wire.ip_payload(message.received), message[INTEGRITY][16:]
    assert message[INTEGRITY][:8] == struct.pack("!Q", HANDSHAKE_FLAG | KEY_ID)
    blanked = payload[:28] + bytes(len(claimed)) + payload[28 + len(claimed):]
    assert claimed == digest(blanked, algorithm)


def secured(router, algorithm="md5", **extended):
    settings = {f"ietf-rsvp-extended:{name}": value
                for name, value in (extended | {"key-chain": "core"}).items()}
    router.rsvp = {"interfaces": {"authentication": {"enabled": True} | settings}}
    document = router.config()
    del document["ietf-network:networks"]
    document["ietf-key-chain:key-chains"] = {"key-chain": [{"name": "core", "key": [{
        "key-id": str(KEY_ID), "crypto-algorithm": f"ietf-key-chain:{algorithm}",
        "key-string": {"keystring": SECRET}}]}]}
    return document


def secure(router, algorithm="md5", **extended):
    document = secured(router, algorithm, **extended)
    router.apply(document)
    return document


def failures(router):
    return sum(each["unauthentic"] for each in router.show("counters")["rsvp-interfaces"])


@pytest.fixture
def network(lab):
    return Network(lab, PATH)


def test_digests_agree_with_python_for_every_algorithm(network):
    for number, algorithm in enumerate(ALGORITHMS, 1):
        secure(network.router, algorithm)
        session = PATH[wire.SESSION][:6] + struct.pack("!H", number) + PATH[wire.SESSION][8:]
        network.upstream.send(signed(PATH.changed({wire.SESSION: (7, session)}), number, algorithm))
        sent = wait_for(lambda: [each for each in network.downstream.received(wire.PATH)
                                 if each[wire.SESSION] == session], f"a Path with {algorithm}")
        assert_signed(sent[0], algorithm)
    network.faultless()


def test_no_key_a_wrong_key_and_an_old_number_change_nothing(network):
    secure(network.router)
    network.upstream.send(signed(PATH, 1000))
    network.downstream.expect(wire.PATH)
    tear = PATH.changed({}, type=wire.PATH_TEAR)
    for message in tear, signed(tear, 1001, secret="guess"), signed(tear, 1000), signed(tear, 9):
        network.upstream.send(message)
    wait_for(lambda: failures(network.router) == 4, "four failures")
    assert not network.downstream.received(wire.PATH_TEAR)
    network.upstream.send(signed(tear, 1001))
    network.downstream.expect(wire.PATH_TEAR)


def test_each_message_in_a_bundle_is_judged_alone(network):
    secure(network.router)
    peer = network.upstream
    parts = PATH.payload() + signed(PATH, 5).payload() + signed(PATH, 6, secret="guess").payload()
    bundle = struct.pack("!BBHBxH", 0x11, 12, 0, 255, 8 + len(parts)) + parts
    peer.inject(wire.ip_packet(peer.address, peer.agent_address, wire.PROTOCOL, bundle))
    network.downstream.expect(wire.PATH)
    assert failures(network.router) == 2


def test_the_handshake_works_in_both_directions(lab, network):
    secure(network.router, challenge=[None])
    peer = network.upstream

    def handshake(kind, body):
        return wire.Message(kind, peer.address, peer.agent_address, {CHALLENGE: (1, body)})
    peer.send(signed(PATH, 10))
    asked = peer.expect(CHALLENGE_MESSAGE)[CHALLENGE]
    assert asked[:8] == struct.pack("!Q", KEY_ID) and not network.downstream.received(wire.PATH)
    peer.send(signed(handshake(RESPONSE_MESSAGE, asked), 11))
    peer.send(signed(PATH, 12))
    network.downstream.expect(wire.PATH)

    ours = struct.pack("!QQ", KEY_ID, 0xfeedface)
    peer.send(handshake(CHALLENGE_MESSAGE, ours))
    response = peer.expect(RESPONSE_MESSAGE)
    assert response[CHALLENGE] == ours
    assert_signed(response, "md5")

    # RFC 2747 gives these two no SESSION, and tshark remarks on that as it groups conversations.
    dissections = tshark.dissect(tshark.write_pcap(lab.directory / "both.pcap", peer.rsvp_frames()))
    assert {tuple(each.classes) for each in dissections} == {(CHALLENGE,), (INTEGRITY, CHALLENGE)}
    assert {fault for each in dissections for fault in each.faults()} <= {
        "Expert Info (Warning/Protocol): Unknown session type"}


def test_keys_are_shown_nowhere_and_stored_privately(network):
    router = network.router
    document = secure(router)
    router.config_file.chmod(0o644)
    router.ctl("save")
    stored = [each for each in (router.config_file, *router.run_dir.iterdir())
              if each.is_file() and SECRET.encode() in each.read_bytes()]
    assert router.config_file in stored
    assert {stat.S_IMODE(each.stat().st_mode) for each in stored} == {0o600}

    changed = router.directory / "changed.json"
    changed.write_text(json.dumps(document).replace(SECRET, "incorrect horse"))
    difference = router.ctl("diff", changed, check=False).stdout
    state = json.dumps(router.state())
    assert "(secret)" in difference and '"send-lifetime-active": true' in state
    assert SECRET not in difference + state + router.log()
