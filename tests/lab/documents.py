"""Documents that set the leaves which no unit test does, each to a value that matters."""

T = "ietf-te-types:"
X = "ietf-rsvp-extended:"
KEY = "ssh-ed25519 " + "A" * 68
EXCLUDE = T + "route-exclude-object"
BYTES = {"generic": "125000"}


def listed(name, *entries):
    return {name: list(entries)}


def hops():
    def both(first):
        return [{"index": first,
                 "numbered-node-hop": {"node-id": f"192.0.2.{first}", "hop-type": "loose"}},
                {"index": first + 1, "numbered-link-hop": {
                    "link-tp-id": f"10.0.0.{first}", "hop-type": "loose", "direction": "incoming"}}]

    return {"explicit-route-objects-always": {
        "route-object-exclude-always": both(20),
        "route-object-include-exclude": both(30) + [
            {"index": 40, "srlg": {"srlg": 9}, "explicit-route-usage": T + "route-exclude-srlg"}]}}


def constraints():
    return hops() | {
        "path-metric-bounds": listed("path-metric-bound", {
            "metric-type": T + "path-metric-hop", "upper-bound": "9"}),
        "path-affinities-values": listed("path-affinities-value", {
            "usage": T + "resource-aff-exclude-any", "value": "00:00:00:04"}),
        "path-affinity-names": listed("path-affinity-name", {
            "usage": T + "resource-aff-include-any", "affinity-name": [{"name": "gold"}]}),
        "path-srlgs-lists": listed("path-srlgs-list", {
            "usage": T + "route-exclude-srlg", "values": [5]}),
        "path-srlgs-names": listed("path-srlgs-name", {
            "usage": T + "route-exclude-srlg", "names": ["duct"]})}


def optimizations():
    return {"optimizations": {
        "optimization-metric": [{"metric-type": T + "path-metric-igp", "weight": 3}],
        "tiebreakers": listed("tiebreaker", {"tiebreaker-type": T + "path-tiebreaker-maxfill"})}}


def rsvp_settings(n):
    return {
        X + "checksum": bool(n), X + "refresh-misses": 4 + n,
        "mplsted:send-rate": 100 + n, "mplsted:receive-rate": 200 + n, "mplsted:max-lsps": 5 + n,
        "mplsted:retransmit-increment": 2 + n, "mplsted:challenge-interval": 300 + n,
        "hellos": {"enabled": True, X + "hello-interval": 500 + n, X + "hello-misses": 5 + n},
        "refresh-reduction": {
            X + "bundle-message-max-size": 600 + n, X + "reliable-ack-hold-time": 5 + n,
            X + "reliable-ack-max-size": 100 + n, X + "reliable-retransmit-time": 100 + n,
            X + "summary-max-size": 100 + n}}


def routing(rsvp, mpls):
    return {"ietf-routing:routing": {
        "router-id": "192.0.2.1", "ietf-mpls:mpls": mpls,
        "control-plane-protocols": listed("control-plane-protocol", {
            "type": "ietf-rsvp:rsvp", "name": "main", "description": "d",
            "ietf-rsvp:rsvp": {"interfaces": rsvp}})}}


def key_chain():
    start, end = {"start-date-time": "2030-01-01T00:00:00Z"}, "2031-01-01T00:00:00Z"
    spans = [{"always": [None]}, start | {"no-end-time": [None]}, start | {"duration": 60},
             start | {"end-date-time": end}]
    lifetimes = [{"send-accept-lifetime": span} for span in spans] + [
        {"send-lifetime": span, "accept-lifetime": span} for span in spans]
    return {"name": "chain", "description": "d", "accept-tolerance": {"duration": 5}, "key": [
        {"key-id": str(number), "crypto-algorithm": "ietf-key-chain:md5", "lifetime": lifetime,
         "key-string": {"keystring": "secret"}} for number, lifetime in enumerate(lifetimes)]}


def signalling():
    for_all = rsvp_settings(0) | {X + "patherr-state-removal": [None], "authentication": {
        "enabled": True, X + "lifetime": 99, X + "challenge": [None], X + "retransmits": 5,
        X + "key-chain": "chain"}, "interface": [{"interface": "eth1"}]}
    for_all["hellos"][X + "interface-based"] = [None]
    for_all["refresh-reduction"][X + "reliable-srefresh"] = [None]
    own = rsvp_settings(0) | {"interface": "eth1", X + "patherr-state-removal": [None]}
    own["authentication"] = {
        "enabled": True, "authentication-key": "k", X + "window-size": 5, X + "retransmits": 6,
        "crypto-algorithm": "ietf-key-chain:hmac-sha-256", X + "challenge": [None],
        "mplsted:short-lifetime": 9}
    return [routing(for_all, {}) | {"ietf-key-chain:key-chains": listed("key-chain", key_chain())},
            routing({"interface": [own]}, {}) | {"ietf-interfaces:interfaces": listed("interface", {
                "name": "eth1", "type": "iana-if-type:ethernetCsmacd", "description": "d",
                "enabled": True})}]


def static():
    def lsp(name, prefix, **more):
        return {"name": name, "config": {
            "in-segment": {"ip-prefix": prefix}, "operation": "impose-and-forward",
            "outgoing-label": 20, "next-hop": "10.0.0.2", "outgoing-interface": "eth1", **more}}

    return {"ietf-routing:routing": {"router-id": "192.0.2.1", "ietf-mpls:mpls": {
        "mplsted:lsp-ping": {"rate": 5, "sources": ["192.0.2.0/24"]},
        "interface": [{"name": "eth1", "mplsted:multicast-groups": ["232.0.0.0/8"]}],
        "mplsted:static-labels": {"first": 17}, "mplsted:signalled-labels": {"last": 200000},
        "ietf-mpls-static:static-lsps": {
            "ietf-mpls-static-extended:lsp-priority-setup": 6,
            "static-lsp": [lsp("b", "10.2.0.0/16"), lsp("a", "10.1.0.0/16", **{
                "mplsted:lsp-priority-hold": 2, "mplsted:bandwidth-kbps": "5",
                "mplsted:mtu": 1400})]},
        "ietf-mpls-static-extended:bidir-static-lsps": listed("bidir-static-lsp", {
            "name": "pair", "config": {"forward-lsp": "a", "reverse-lsp": "b"}})}}}


def tunnels():
    def tunnel(name, **members):
        return {"name": name, "destination": f"192.0.2.{len(name) + 1}", **members}

    reserving = {"te-bandwidth": BYTES, "setup-priority": 5, "hold-priority": 4}
    sampled = {"specification-type": "auto", "auto-bandwidth": {
        "enabled": True, "mplsted:sample-interval": 7,
        "underflow": {"enabled": True, "trigger-event-count": 4}}}
    return [
        tunnel("a", **{
            "protection": {"protection-reversion-disable": True},
            "restoration": {"hold-off-time": 5},
            "primary-paths": listed("primary-path", {
                "name": "p", "signaling-type": T + "path-setup-rsvp"} | reserving | constraints()),
            "secondary-paths": listed(
                "secondary-path",
                {"name": "s", "lockdown": [None], "signaling-type": T + "path-setup-rsvp",
                 "preference": 2} | reserving | constraints() | optimizations(),
                {"name": "trial", "compute-only": [None]},
                {"name": "routed", "use-path-computation": False},
                {"name": "written", "path-computation-method": T + "path-explicitly-defined",
                 "explicit-route-objects-always": listed("route-object-include-exclude", {
                     "index": 1, "numbered-node-hop": {"node-id": "192.0.2.9"}})}),
            "ietf-rsvp-te:lsp-signaled-name": "n", "ietf-te-device:lsp-install-interval": 2,
            "ietf-rsvp-te:lsp-attribute": [T + "non-php-behavior-flag"],
            "ietf-te-mpls:forwarding": {"binding-label": 99, "load-share": 2},
            "mplsted:fast-reroute": {"bandwidth": "9", "setup-priority": 6, "hold-priority": 5,
                                     "hop-limit": 4}}),
        tunnel("bb", **{
            "ietf-te-mpls:bandwidth-mpls": sampled, "mplsted:record-route": False,
            "secondary-paths": listed("secondary-path", {
                "name": "s", "named-path-constraint": "named"}),
            "mplsted:style": "fixed-filter", "mplsted:statistics": False, "mplsted:bfd": BFD,
            "mplsted:timers": {"wait-to-revert": 70000, "reoptimize": 70000, "install": 5},
            "mplsted:forwarding-adjacency": {"interface": "fa", "absolute-metric": 5,
                                             "hold-time": 9}}),
        tunnel("ccc", **{"mplsted:forwarding-adjacency": {"relative-metric": -2}})]


def te_interfaces():
    def reserving(name, model, members):
        return {"interface": name, "ietf-rsvp-te-mpls:bandwidth-mpls-reservable": {model: members}}

    most = {"maximum-reservable": "900"}

    levels = {"threshold-type": "THRESHOLD_CROSSED", "threshold-specification": "MIRRORED_UP_DOWN",
              "up-down-thresholds": [40]}
    return levels, [
        reserving("eth1", "bc-model-mar", {
            "bandwidth-mpls-constraints": most | {"bc-value": [500, 300]}}) | {
            "admin-group": "00:00:00:02", "threshold-type": "DELTA", "delta-percentage": 20,
            "mplsted:down-delta-percentage": 30},
        reserving("eth2", "bc-model-rdm", {"bandwidth-mpls-constraints": most} | listed(
            "mplsted:bandwidth-constraint", {"index": 0, "bandwidth": "800"},
            {"index": 1, "bandwidth": "400"})) | levels | {
                "named-admin-groups": [{"named-admin-group": "gold"}]},
        {"interface": "eth3"}]


def measurement():
    def values(count):
        delays = [f"{way}-way-{name}" for way in ("one", "two")
                  for name in ("delay", "min-delay", "max-delay", "delay-variation")]
        return {name: count for name in delays} | {
            f"{way}-way-packet-loss": str(count) for way in ("one", "two")} | {
            f"one-way-{name}-bandwidth": f"0x1p+{count + 10}"
            for name in ("residual", "available", "utilized")}

    return {"throttle": {"measure-interval": 20, "suppression-interval": 200,
                         "threshold-out": values(5), "threshold-in": values(5),
                         "threshold-accelerated-advertisement": values(3)},
            "mplsted:probes": {"interval": 500, "clocks-synchronized": True, "tunnels": False}}


def engineering():
    named = constraints() | {"name": "named", "disjointness": "node",
                             "ietf-te-mpls:bandwidth": {"specification-type": "auto"}}
    levels, interfaces = te_interfaces()
    return {"ietf-routing:routing": {"router-id": "192.0.2.1"}, "ietf-te:te": {
        "globals": {
            "named-admin-groups": listed("named-admin-group", {"name": "gold", "bit-position": 3}),
            "named-srlgs": listed("named-srlg", {"name": "duct", "group": 7}),
            "named-path-constraints": listed("named-path-constraint", named),
            "mplsted:igp": {"protocol": "ospf", "directory": "/x", "instance": 2,
                            "area": "0.0.0.3", "flood-interval": 50}},
        "tunnels": {"tunnel": tunnels()},
        "ietf-te-device:interfaces": levels | {"interface": interfaces},
        "ietf-te-mpls:performance-thresholds": measurement(),
        "mplsted:p2mp-tunnels": {"re-merge": "tolerate", "p2mp-tunnel": [
            {"name": "tree", "leaf": [{"address": "192.0.2.9"}]} | constraints() | optimizations(),
            {"name": "bush", "leaf": [{"address": "192.0.2.9"} | hops()]}]}}}


def leftovers():
    def end(node, side):
        return {f"{side}-node": node, f"{side}-tp": "t"}

    def node(number):
        return {"node-id": f"r{number}", "ietf-te-topology:te-node-id": f"192.0.2.{number}",
                "mplsted:prefixes": [f"10.{number}.0.0/16"],
                "ietf-network-topology:termination-point": [
                    {"tp-id": "t", "ietf-te-topology:te-tp-id": f"10.0.0.{number}"}]}

    link = {"link-id": "l", "source": end("r1", "source"), "destination": end("r2", "dest"),
            "ietf-te-topology:te": {"te-link-attributes": {
                "administrative-group": "00:00:00:01", "te-delay-metric": 5,
                "te-srlgs": {"value": [3]}, "mplsted:packet-loss": "1.5"}}}
    named = [{"name": "sized", "te-bandwidth": BYTES},
             {"name": "classed", "ietf-te-mpls:bandwidth": {"class-type": 1}}]
    return {
        "ietf-routing:routing": {"router-id": "192.0.2.1"},
        "ietf-network:networks": listed("network", {
            "network-id": "n", "network-types": {"ietf-te-topology:te-topology": {}},
            "node": [node(1), node(2)], "ietf-network-topology:link": [link]}),
        "ietf-te:te": {
            "globals": {"mplsted:igp": {"protocol": "isis", "level": 1},
                        "named-path-constraints": {"named-path-constraint": named}},
            "tunnels": listed("tunnel", {
                "name": "t", "destination": "192.0.2.2", "primary-paths": {"primary-path": [
                    {"name": each["name"], "named-path-constraint": each["name"]}
                    for each in named]}}),
            "ietf-te-device:interfaces": {
                "threshold-type": "THRESHOLD_CROSSED", "up-thresholds": [20],
                "threshold-specification": "SEPARATE_UP_DOWN", "down-thresholds": [30],
                "interface": [{"interface": "eth1"}]}},
        "mplsted:management": {
            "metrics": {"address": "::1", "port": 9100},
            "netconf": {"address": "::1", "port": 8300, "host-key": "/k", "user": [
                {"name": "u", "access": "read-write", "public-key": [KEY]}]},
            "client": [{"name": "c", "priority": 1}]}}


def explicit_paths():
    return listed("explicitPath", {"explicitPathName": "way", "explicitPathHops": listed(
        "explicitPathHop", {"mplsTunnelHopIndex": 1, "mplsTunnelHopIpAddr": "10.0.0.2",
                            "mplsTunnelHopType": "includeLoose", "mplsTunnelHopAddrType": "IPV4"})})


BFD = {"interval": 50, "multiplier": 4}
FRR = {"frrEnable": True, "bwProtEnable": True, "frrBandwidth": 5, "frrSetupPriority": 6,
       "frrHoldPriority": 5}
CHOICE = {"resvStyle": "FF", "tieBreaking": "MOSTFILL", "pathMetricType": "IGP"}
REOPTIMIZED = {"reoptimization": True, "reoptiFrequency": 100}


def draft_tunnels(more):
    """What mplste and i2rs-mplste have in common."""
    return [
        {"tunnelName": "t", "mplsTunnelEgressLSRId": "192.0.2.2", "mplsTunnelIndex": 4,
         "mplsTunnelBandwidth": 50, "mplsTeTunnelSetupPriority": 4, "holdPriority": 3,
         "hotStandbyEnable": True, "hsbRevertiveMode": "nonRevertive", "hotStandbyWtr": 99999,
         "ordinaryEnable": True, "bestEffortEnable": True, "frrAttr": FRR,
         "mplsted:prefixes": ["10.9.0.0/16"], "mplsted:bfd": BFD, **CHOICE, **more,
         "tunnelPaths": listed("tunnelPath", {
             "pathType": "primary", "explicitPathName": "way", "includeAll": "00000001",
             "includeAny": "00000002", "excludeAny": "00000004", "hopLimit": 9})},
        {"tunnelName": "bypass", "mplsTunnelEgressLSRId": "192.0.2.3", "disableCspf": True,
         "bypassAttr": {"bypassEnable": True, "bypassProtectIFs": listed(
             "bypassProtectIF", {"bypassProtectIFName": "eth3"})}}]


def mplste():
    def plain(name, **members):
        return {"tunnelName": name, "mplsTunnelEgressLSRId": f"192.0.2.{len(name) + 3}", **members}

    tunnel_list = draft_tunnels(REOPTIMIZED) + [
        plain("a", mplsTunnelRecordRoute="RECORD_LABEL", AutoBandwidths={"AutoBandwidth": {
            "AutoBwMode": "ADJUSTMENT", "thresholdPerc": 5, "AutoBwFreq": 400, "AutoBwMax": 90,
            "AutoBwMin": 10}}, tunnelInterface={"statEnable": False, "igpAttr": {
                "shortcutType": "ospf", "relativeIgpMetricValue": -3}}),
        plain("bb", tunnelInterface={"igpAttr": {
            "advertiseEnable": True, "igpMetricType": "absolute", "absoluteIgpMetricValue": 7,
            "advertiseHoldTime": 9, "mplsted:interface": "fa"}})]
    return {"ietf-routing:routing": {"router-id": "192.0.2.1"}, "mplste:mplsTe": {
        "mplsTeSite": {"enablePeriFl": True, "floodingInterval": 40, "switchDelay": 1500,
                       "autoFrrEnable": True, "autobwEnable": True, "autobwInterval": 30},
        "teLinks": listed("teLink", {"interfaceName": "eth2"}, {
            "interfaceName": "eth1", "teIfMaxreservablebandwidth": 900, "teIfBc0bandwidth": 800,
            "adminGroups": "00000003", "srlgGroups": listed("srlgGroup", {"teIfSrlgValue": 5}),
            "bwChangeThresholdDown": 20, "bwChangeThresholdUp": 30, "teIfMetric": 7,
            "autoFrrMode": "LINK"}),
        "explicitPaths": explicit_paths(),
        "p2mpLeafLists": listed("p2mpLeafList", {"leafListName": "leaves", "leafs": listed(
            "leaf", {"leafIpAddr": "192.0.2.8", "explicitPathName": "way"})}),
        "rsvpTeTunnels": {"rsvpTeTunnel": tunnel_list},
        "rsvpTESite": {
            "helloEnable": True, "maxHelloMissTimes": 4, "helloInterval": 5, "keepMultiplier": 4,
            "supportGREnable": True, "refreshInterval": 20, "srefreshEnable": True,
            "retransmissionInterval": 600, "retransmissionIncrementValue": 2,
            "challengeRetransmissionInterval": 700, "maxChallengeMissTimes": 4},
        "rsvpInterfaces": listed("rsvpInterface", {
            "interfaceName": "eth1", "helloEnable": True, "authentication": {
                "authEnable": True, "authMD5Key": "k", "authLifetime": 9,
                "authHandshake": "12345678", "authWindowSize": 5}}),
        "cspfCfg": {"enableCspf": True, "preferredOspfProcessId": 2, "preferredOspfAreaId": True,
                    "tiebreaking": "LEASTFILL", "srlgPathCalcMode": "strict"},
        "p2mpTeTemplates": listed(
            "p2mpTeTemplate",
            {"templateName": "bare", "leafListName": "leaves", "recordRouteMode": "RECORD_LABEL"},
            {"templateName": "full", "leafListName": "leaves", "setupPriority": 4,
             "holdPriority": 3, "bandwidth": 50, "hopLimit": 9, "mplsTeP2mpTemplateFrr": FRR,
             "includeAllAffinity": "00000001", "includeAnyAffinity": "00000002",
             "excludeAnyAffinity": "00000004", **CHOICE, **REOPTIMIZED}),
    }, "ietf-te:te": {"mplsted:p2mp-tunnels": {"p2mp-tunnel": [
        {"name": name, "template": name} for name in ("bare", "full")]}}}


def mplste_with_isis():
    return {"ietf-routing:routing": {"router-id": "192.0.2.1"}, "mplste:mplsTe": {
        "rsvpTeTunnels": listed("rsvpTeTunnel", {
            "tunnelName": "t", "mplsTunnelEgressLSRId": "192.0.2.2"}),
        "cspfCfg": {"enableCspf": True, "preferredIgp": "isis", "preferredIsisProcessId": 3,
                    "preferredIsisLevel": "level1", "pathMetricType": "IGP"}}}


def ephemeral():
    def ingress(name, spelling):
        return {"lspName": name, "lsrRole": "ingress", "destinationAddress": "192.0.2.7",
                spelling: 5, "outgoingIfName": "eth1", "nextHop": "10.0.0.2", "outLabel": 20,
                "mtu": 1400}

    return {"i2rs-mplste:mplsTe": {
        "explicitPaths": explicit_paths(),
        "rsvpTeTunnels": {"rsvpTeTunnel": draft_tunnels({})},
        "staticTunnels": listed("staticTunnel", {
            "tunnelName": "s", "tunnelIngressLSRId": "192.0.2.1", "tunnelIndex": 9,
            "tunnelEgressLSRId": "192.0.2.7", "tunnelBandwidth": 3, "revertMode": 0,
            "wtrValue": 4, "holdoffValue": 5, "mplsted:prefixes": ["10.8.0.0/16"],
            "mplsted:bfd": BFD,
            "staticCRLSPs": listed("staticCRLSP", {"lspName": "w", "lspType": "working"},
                                   {"lspName": "p", "lspType": "protection"})}),
        "staticCRLsps": listed(
            "staticCRLsp", ingress("w", "bandwitdh"), ingress("p", "bandwidth"),
            {"lspName": "e", "lsrRole": "egress", "incomingIfName": "eth1", "inLabel": 30}),
        "mplsted:p2mp-instances": listed("p2mp-instance", {
            "name": "i", "template": "bare", "groups": ["232.1.0.0/16"]})}}


def under_ephemeral():
    document = mplste()
    kept = {name: document["mplste:mplsTe"][name]
            for name in ("teLinks", "explicitPaths", "p2mpLeafLists", "p2mpTeTemplates")}
    return {"ietf-routing:routing": document["ietf-routing:routing"], "mplste:mplsTe": kept}


CONFIGURATIONS = [*signalling(), static(), engineering(), leftovers(), mplste(), mplste_with_isis()]
