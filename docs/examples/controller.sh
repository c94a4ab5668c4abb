#!/bin/sh
# A controller for three routers, in nothing but curl. R1, R2 and R3 are their control sockets.
#
#   r1 (192.0.2.1) --10.1.2.0/24-- r2 --10.2.3.0/24-- r3 (192.0.2.3) -- 172.16.2.0/24
#    \____________________10.1.3.0/24__________________/
set -eu

# put SOCKET CONTAINER LIST NAME MEMBERS: creates or replaces one ephemeral entry.
put() {
	curl --silent --show-error --fail-with-body --unix-socket "$1" --request PUT \
		--header 'Content-Type: application/yang-data+json' \
		--data "{\"i2rs-mplste:$3\": [{$5}]}" \
		"http://localhost/restconf/data/i2rs-mplste:mplsTe/$2/$3=$4?client=example"
}

lsp() {
	put "$1" staticCRLsps staticCRLsp "$2" "\"lspName\": \"$2\", \"lsrRole\": \"$3\", $4"
}

case ${1:-} in
reroute) # Takes the configured tunnel to-r3 over, and sends it by way of the address $2.
	put "$R1" explicitPaths explicitPath way '"explicitPathName": "way",
		"explicitPathHops": {"explicitPathHop": [
			{"mplsTunnelHopIndex": 1, "mplsTunnelHopIpAddr": "'"$2"'"},
			{"mplsTunnelHopIndex": 2, "mplsTunnelHopIpAddr": "192.0.2.3",
			 "mplsTunnelHopType": "includeLoose"}]}'
	put "$R1" rsvpTeTunnels rsvpTeTunnel to-r3 '"tunnelName": "to-r3",
		"tunnelPaths": {"tunnelPath": [{"pathType": "primary", "explicitPathName": "way"}]}'
	;;
static) # Builds a tunnel through r2, protected by the direct link, from its end backwards.
	lsp "$R3" working egress '"inLabel": 301'
	lsp "$R3" spare egress '"inLabel": 302'
	lsp "$R2" working transit '"inLabel": 201, "outLabel": 301, "nextHop": "10.2.3.3"'
	lsp "$R1" working ingress '"outLabel": 201, "nextHop": "10.1.2.2"'
	lsp "$R1" spare ingress '"outLabel": 302, "nextHop": "10.1.3.3"'
	put "$R1" staticTunnels staticTunnel by-hand '"tunnelName": "by-hand",
		"tunnelEgressLSRId": "192.0.2.3", "mplsted:prefixes": ["172.16.2.2/32"],
		"staticCRLSPs": {"staticCRLSP": [{"lspName": "working", "lspType": "working"},
			{"lspName": "spare", "lspType": "protection"}]}'
	;;
watch) # Prints r1's notifications as they come.
	exec curl --silent --show-error --no-buffer --unix-socket "$R1" \
		http://localhost/restconf/streams/NETCONF/json
	;;
*)
	echo "usage: $0 reroute ADDRESS | static | watch" >&2
	exit 2
	;;
esac
