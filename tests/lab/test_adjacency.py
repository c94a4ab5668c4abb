"""A forwarding adjacency between r1 and r3, over which FRR runs its IGP.

    h1 --- r1 --- 10 --- r2 --- 10 --- r3 --- h2
"""

import pytest

from vm import UdpStream, udp_transfer, wait_for
from vm.igp import DAEMONS, Igp
from vm.networks import line

PATIENCE_S = 90


def advertised(near, via, far):
    """In mplste, and by strict hops, so that it need not wait for TE data."""
    return near.config() | {"mplste:mplsTe": {
        "cspfCfg": {"preferredIgp": near.igp["protocol"]},
        "explicitPaths": {"explicitPath": [{"explicitPathName": "way", "explicitPathHops": {
            "explicitPathHop": [
                {"mplsTunnelHopIndex": index, "mplsTunnelHopIpAddr": end.peer.address}
                for index, end in ((1, near.to(via)), (2, via.to(far)))]}}]},
        "rsvpTeTunnels": {"rsvpTeTunnel": [{
            "tunnelName": "Tunnel0/1", "mplsTunnelEgressLSRId": far.address,
            "tunnelPaths": {"tunnelPath": [{"pathType": "primary", "explicitPathName": "way"}]},
            "tunnelInterface": {"igpAttr": {"advertiseEnable": True, "igpMetricType": "absolute",
                                            "absoluteIgpMetricValue": 3}}}]}}}


@pytest.mark.parametrize("protocol", DAEMONS)
def test_the_igp_routes_over_a_pair_of_tunnels(lab, protocol):
    (r1, r2, r3), h1, h2 = line(lab, 3)

    def devices(router):
        return {route.get("dev") for host in (h1, h2)
                for route in router.ip_json(f"route show {host.prefixes[0]}")}

    with Igp(protocol, [r1, r2, r3]) as igp:
        igp.start()
        r1.write_config(advertised(r1, r2, r3))
        r3.write_config(advertised(r3, r2, r1))
        lab.start()
        wait_for(lambda: all("Tunnel0-1" in devices(each) for each in (r1, r3)),
                 "routes over the adjacency", PATIENCE_S)
        [route] = igp.frr[r1].show("zebra", f"ip route {h2.prefixes[0]}")[h2.prefixes[0]]
        assert route["metric"] == 3 + 10
        before = int(r1.tunnel_state("Tunnel0/1")["packets"])
        with UdpStream(h1, h2, h2.address) as stream:
            stream.wait_flowing()
            r1.kill()
            stream.wait_flowing()
            r1.start()
            stream.wait_flowing()
        assert stream.intact, stream
        assert int(r1.tunnel_state("Tunnel0/1")["packets"]) - before >= stream.sent
        assert udp_transfer(h2, h1, h1.address, size=1472).intact
        r1.apply()
        wait_for(lambda: "to-r2" in devices(r1), "the plain route", PATIENCE_S)
        assert not any("Tunnel" in link["ifname"] for link in r1.ip_json("link show"))
