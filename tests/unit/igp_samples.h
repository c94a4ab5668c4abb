// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Databases in the form that FRR 8 prints, cut down to the lines that matter. In both, router 1 has
 * a link to router 2, which shares a segment with routers 3 and 4. Router 4 does not do TE.
 */
#pragma once

#define OSPF_LSA(age, id, origin) \
	"  LS age: " age "\n  Link State ID: " id "\n  Advertising Router: " origin "\n"
#define OSPF_LINK(kind, id, data, metric)                           \
	"    Link connected to: " kind "\n     (Link ID) Name: " id \
	"\n     (Link Data) Name: " data "\n       TOS 0 Metric: " metric "\n"
#define OSPF_TE_LINK(origin, id, local, metric)                                                 \
	OSPF_LSA("5", "1.0.0.1 (Area-Local Opaque-Type/ID)", origin)                            \
	"  Opaque-Type 1 (Traffic Engineering LSA)\n  Link: 100 octets of data\n  Link-ID: " id \
	"\n  Local Interface IP Address(es): 1\n    #0: " local                                 \
	"\n  Traffic Engineering Metric: " metric "\n"
#define BANDWIDTHS(indent)                                                   \
	indent "Maximum Bandwidth: 1.25e+09 (Bytes/sec)\n" indent            \
	       "Maximum Reservable Bandwidth: 1.25e+08 (Bytes/sec)\n" indent \
	       "  [6]: 1.25e+08 (Bytes/sec),\t[7]: 5e+07 (Bytes/sec)\n"

// clang-format off
#define OSPF_ROUTERS \
	"                Router Link States (Area 0.0.0.0)\n" \
	OSPF_LSA("5", "1.1.1.1", "1.1.1.1") \
	OSPF_LINK("another Router (point-to-point)", "1.1.1.2", "10.0.12.1", "10") \
	OSPF_LINK("Stub Network", "172.16.1.0", "255.255.255.0", "3") \
	OSPF_LSA("5", "1.1.1.2", "1.1.1.2") \
	OSPF_LINK("another Router (point-to-point)", "1.1.1.1", "10.0.12.2", "10") \
	OSPF_LINK("a Transit Network", "10.0.9.3", "10.0.9.2", "20") \
	OSPF_LSA("5", "1.1.1.3", "1.1.1.3") \
	OSPF_LINK("a Transit Network", "10.0.9.3", "10.0.9.3", "20") \
	OSPF_LSA("5", "192.0.2.4", "192.0.2.4") \
	OSPF_LINK("a Transit Network", "10.0.9.3", "10.0.9.4", "20") \
	OSPF_LSA("3600", "1.1.1.5", "1.1.1.5") \
	OSPF_LINK("a Transit Network", "10.0.9.3", "10.0.9.5", "20")
#define OSPF_NETWORKS \
	"                Net Link States (Area 0.0.0.0)\n" \
	OSPF_LSA("5", "10.0.9.3 (address of Designated Router)", "1.1.1.3") \
	"  Network Mask: /24\n" \
	"        Attached Router: 1.1.1.2\n" \
	"        Attached Router: 1.1.1.3\n" \
	"        Attached Router: 192.0.2.4\n"
#define OSPF_TE \
	"                Area-Local Opaque-LSA (Area 0.0.0.0)\n" \
	OSPF_TE_LINK("1.1.1.1", "1.1.1.2", "10.0.12.1", "33") \
	BANDWIDTHS("  ") \
	"  Resource class/color: 0x5\n" \
	"  Normal Average Link Delay: 1000 (micro-sec)\n" \
	"  Normal Min/Max Link Delay: 900/1100 (micro-sec)\n" \
	"  Router-Address: 192.0.2.1\n" \
	OSPF_TE_LINK("1.1.1.2", "1.1.1.1", "10.0.12.2", "33") \
	"  Router-Address: 192.0.2.2\n" \
	OSPF_TE_LINK("1.1.1.2", "10.0.9.3", "10.0.9.2", "7") \
	OSPF_TE_LINK("1.1.1.3", "10.0.9.3", "10.0.9.3", "7") \
	"  Router-Address: 192.0.2.3\n"

#define ISIS_NEIGHBOR(id, igp_metric, local, metric) \
	"  Extended Reachability: " id " (Metric: " igp_metric ")\n" \
	"    Local Interface IP Address(es): " local "\n" \
	"    Traffic Engineering Metric: " metric "\n"
#define ISIS_HOSTS \
	"Level  System ID      Dynamic Hostname\n" \
	"2      0000.0000.0003 tw in     \n" \
	"2      0000.0000.0002 tw in     \n" \
	"     * 0000.0000.0001 r1\n"
#define ISIS_DATABASE \
	"Area 1:\n" \
	"IS-IS Level-2 link-state database:\n" \
	"LSP ID                  PduLen  SeqNumber   Chksum  Holdtime  ATT/P/OL\n" \
	"r1.00-00             *    130   0x00000002  0xcf81    1127    0/0/0\n" \
	"  TE Router ID: 192.0.2.1\n" \
	ISIS_NEIGHBOR("0000.0000.0002.00", "10", "10.0.12.1", "33") \
	BANDWIDTHS("    ") \
	"    Administrative Group: 0x5\n" \
	"    Normal Average Link Delay: 1000 (micro-sec)\n" \
	"    Normal Min/Max Link Delay: 900 / 1100 (micro-sec)\n" \
	"  Extended IP Reachability: 172.16.1.0/24 (Metric: 3)\n" \
	"tw in.00-00                130   0x00000002  0xcf81    1127    0/0/0\n" \
	"  TE Router ID: 192.0.2.2\n" \
	ISIS_NEIGHBOR("0000.0000.0001.00", "10", "10.0.12.2", "33") \
	"tw in.00-01                130   0x00000002  0xcf81    1127    0/0/0\n" \
	ISIS_NEIGHBOR("0000.0000.0003.07", "20", "10.0.9.2", "7") \
	"tw in.00-00                130   0x00000002  0xcf81    1127    0/0/0\n" \
	"  TE Router ID: 192.0.2.3\n" \
	ISIS_NEIGHBOR("0000.0000.0003.07", "20", "10.0.9.3", "7") \
	"tw in.07-00                 62   0x00000001  0x1111    1127    0/0/0\n" \
	"  Extended Reachability: 0000.0000.0002.00 (Metric: 0)\n" \
	"  Extended Reachability: 0000.0000.0003.00 (Metric: 0)\n" \
	"  Extended Reachability: 0000.0000.0004.00 (Metric: 0)\n" \
	"0000.0000.0004.00-00       80   0x00000001  0x2222    1127    0/0/0\n" \
	"  IPv4 Interface Address: 192.0.2.4\n" \
	"  Extended Reachability: 0000.0000.0003.07 (Metric: 20)\n" \
	"0000.0000.0005.00-00       27   0x00000001  0x3333    (55)    0/0/0\n" \
	"  TE Router ID: 192.0.2.5\n"
// clang-format on
