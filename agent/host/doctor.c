// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/doctor.h"

#include <stdio.h>

#include "base/setting.h"
#include "host/ethtool.h"
#include "host/node_parts.h"
#include "host/rp_filter.h"
#include "host/veth_peer.h"

static void check_forwarding(const struct status *status, struct diagnosis *diagnosis)
{
	bool has_ipv6 = false;
	int on;

	if (setting_read(&on, "/proc/sys/net/ipv4/ip_forward") && !on)
		diagnosis_add(diagnosis, "forwarding-off", "IPv4",
			      "sysctl -w net.ipv4.ip_forward=1",
			      "the host does not forward, so other hosts' packets neither enter "
			      "nor leave tunnels");
	for (size_t i = 0; on && i < status->interface_count; i++) {
		int here;

		if (setting_read(&here, "/proc/sys/net/ipv4/conf/%s/forwarding",
				 status->interfaces[i].name) &&
		    !here)
			diagnosis_add(diagnosis, "forwarding-off", status->interfaces[i].name,
				      "sysctl -w net/ipv4/conf/@/forwarding=1",
				      "IPv4 packets that come in here are not forwarded");
	}
	for (size_t i = 0; i < status->tunnel_count; i++)
		for (size_t k = 0; k < status->tunnels[i].prefix_count; k++)
			has_ipv6 |= status->tunnels[i].prefixes[k].addr.family == AF_INET6;
	if (has_ipv6 && setting_read(&on, "/proc/sys/net/ipv6/conf/all/forwarding") && !on)
		diagnosis_add(diagnosis, "forwarding-off", "IPv6",
			      "sysctl -w net.ipv6.conf.all.forwarding=1",
			      "the host does not forward, so other hosts' packets neither enter "
			      "nor leave tunnels");
}

static void check_checksums(const char *name, struct diagnosis *diagnosis)
{
	if (ethtool_offloads_checksums(name))
		diagnosis_add(diagnosis, "offloads", name, "ethtool -K @ tx off",
			      "this veth leaves checksums undone, so TCP and UDP break once XDP or "
			      "labels touch them");
}

static void check_veth(struct node *node, const struct link *link, bool in_xdp,
		       struct diagnosis *diagnosis)
{
	struct veth_peer peer;
	char remedy[128];

	if (!veth_peer_find(node->kernel, link, &peer))
		return;
	check_checksums(link->state.name, diagnosis);
	if (peer.local && in_xdp && !dataplane_is_attached(node->dataplane, peer.name))
		check_checksums(peer.name, diagnosis);
	if (!in_xdp || !peer.drops_redirects)
		return;
	snprintf(remedy, sizeof(remedy), "ethtool -K @ gro on%s",
		 peer.local ? "" : "  # in its own namespace");
	diagnosis_add(diagnosis, "veth-drops-redirects", peer.name, remedy,
		      "this peer of %s has neither GRO nor an XDP program, and drops all that XDP "
		      "sends it",
		      link->state.name);
}

static void check_port(struct node *node, const struct status_attachment *port,
		       struct diagnosis *diagnosis)
{
	const char *name = port->interface;
	const struct link *link = link_table_find(node->kernel->links, name);

	if (rp_filter_is_strict(name))
		diagnosis_add(diagnosis, "rp-filter", name, "sysctl -w net/ipv4/conf/@/rp_filter=2",
			      "strict reverse-path filtering drops what leaves an LSP here");
	if (ethtool_merges_in_hardware(name))
		diagnosis_add(diagnosis, "offloads", name, "ethtool -K @ lro off",
			      "large receive offload merges packets that cannot then be forwarded");
	if (port->displaced)
		diagnosis_add(
			diagnosis, "foreign-xdp", name,
			"ip link set dev @ xdpdrv off; ip link set dev @ xdpgeneric off && "
			"systemctl restart mplsted",
			"another XDP program sees its packets first, and mplsted forwards in tc, "
			"which is slower");
	if (link && link->state.up)
		check_veth(node, link, !port->reason, diagnosis);
}

static void check_next_hops(const struct node *node, const struct status *status,
			    struct diagnosis *diagnosis)
{
	for (size_t i = 0; i < status->forwarding.next_hop_count; i++) {
		const struct fwd_next_hop *hop = &status->forwarding.next_hops[i].next_hop;
		const struct link *link = link_table_find(node->kernel->links, hop->interface);

		if (status->forwarding.next_hops[i].resolved || (link && !link->state.up))
			continue;
		diagnosis_add(diagnosis, "unresolved-next-hop", ip_addr_text(&hop->address).text,
			      link ? "ping -c 1 @ || ip neighbor show to @" : "ip route get @",
			      link ? "it does not answer on %s; check the address, at both ends" :
				     "no route leads to it, or its gateway does not answer%s",
			      hop->interface);
	}
	for (size_t i = 0; i < status->bfd_session_count; i++) {
		const struct status_bfd_session *session = &status->bfd_sessions[i];

		if (session->state != BFD_UP && !session->passive)
			diagnosis_add(diagnosis, "bfd-down",
				      ip_addr_text(&session->peer.address).text,
				      "mplstectl show bfd",
				      "BFD on %s is not up; the link has failed, or the neighbour "
				      "does not run BFD",
				      session->peer.interface);
	}
}

void node_diagnose(struct node *node, struct diagnosis *diagnosis)
{
	struct status *status = node_status(
		node, &(struct status_scope){ .omitted = ~(unsigned int)STATUS_TUNNELS });
	struct error error;

	if (!dataplane_audit(node->dataplane, &error))
		diagnosis_add(diagnosis, "maps-disagree", "", "systemctl restart mplsted",
			      "the data plane is not as the agent left it: %s", error.text);
	check_forwarding(status, diagnosis);
	check_checksums(STEERING_DEVICE, diagnosis);
	for (size_t i = 0; i < status->forwarding.attachment_count; i++)
		check_port(node, &status->forwarding.attachments[i], diagnosis);
	check_next_hops(node, status, diagnosis);
	if (status->igp.protocol != IGP_NONE && (status->igp.trouble || !status->igp.has_read))
		diagnosis_add(diagnosis, "no-igp-feed",
			      status->igp.protocol == IGP_OSPF ? "ospfd" : "isisd",
			      "sed -i s/^@=no/@=yes/ /etc/frr/daemons && systemctl restart frr",
			      "%s", status->igp.trouble ?: "it has not answered yet");
	router_diagnose(node->router, diagnosis);
	status_free(status);
}
