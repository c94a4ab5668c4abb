// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The settings of the whole router: the TTL model, and the traffic class of pushed labels. */
#include "cases.h"

TestSuite(models, .init = cases_start, .fini = rig_stop);

/* RFC 3443, 3.2 to 3.6. */
Test(models, the_pipe_model_hides_a_tunnels_hops)
{
	static const struct row rows[] = {
		{ "IPv4", { IPV4(64) }, .out = { LABELS(SHIM(TUNNEL_LABEL, 255)), IPV4(63) } },
		{ "IPv6", { IPV6(2) }, .out = { LABELS(SHIM(TUNNEL_LABEL, 255)), IPV6(1) } },
		{ "expiring at the head", { IPV4(1) }, .reason = "passed-ttl-expiring" },
		{ "host",
		  { IPV4(1) },
		  .out = { LABELS(SHIM(TUNNEL_LABEL, 255)), IPV4(1) },
		  .from_host = true },
		{ "swap",
		  { LABELS(SHIM(SWAP, 9)), IPV4(64) },
		  .out = { LABELS(SHIM(200, 8)), IPV4(64) } },
		{ "swap and push",
		  { LABELS(SHIM(SWAP_AND_PUSH, 9)), IPV4(64) },
		  .out = { LABELS(SHIM(900, 255), SHIM(201, 8)), IPV4(64) } },
		{ "bypass",
		  { LABELS(SHIM(REPAIRED, 9)), IPV4(64) },
		  .out = { LABELS(SHIM(901, 255), SHIM(202, 8)), IPV4(64) } },
		{ "too big",
		  { LABELS(SHIM(REPAIRED, 9)), IPV4(64), .length = 1493 },
		  { LABELS(SHIM(901, 255), SHIM(202, 8)) },
		  .reason = "punted-too-big" },
		{ "expired", { LABELS(SHIM(SWAP, 1)), IPV4(64) }, .reason = "punted-ttl-expired" },
		{ "penultimate IPv4",
		  { LABELS(SHIM(PENULTIMATE, 9)), IPV4(64) },
		  .out = { IPV4(64) } },
		{ "penultimate IPv6",
		  { LABELS(SHIM(PENULTIMATE, 9)), IPV6(1) },
		  .out = { IPV6(1) } },
		{ "end of a bypass",
		  { LABELS(SHIM(PENULTIMATE, 9), SHIM(77, 30)) },
		  .out = { LABELS(SHIM(77, 30)) } },
		{ "penultimate expired",
		  { LABELS(SHIM(PENULTIMATE, 1)), IPV4(64) },
		  .reason = "punted-ttl-expired" },
		{ "pop",
		  { LABELS(SHIM(POP, 9)), LOCAL_IPV4(64) },
		  { LOCAL_IPV4(64) },
		  .reason = "passed-popped" },
		{ "explicit null",
		  { LABELS(SHIM(2, 9)), LOCAL_IPV6(64) },
		  { LOCAL_IPV6(64) },
		  .reason = "passed-popped" },
		{ "pop and swap",
		  { LABELS(SHIM(POP, 1), SHIM(SWAP, 30)) },
		  .out = { LABELS(SHIM(200, 29)) } },
		{ "expired beneath",
		  { LABELS(SHIM(POP, 9), SHIM(SWAP, 1)), IPV4(64) },
		  .reason = "punted-ttl-expired" },
		{ "entropy",
		  { LABELS(SHIM(ELI, 9), SHIM(5555, 0), SHIM(SWAP, 30)) },
		  .out = { LABELS(SHIM(200, 29)) } },
		{ "router alert",
		  { LABELS(SHIM(1, 9), SHIM(SWAP, 9)), IPV4(64) },
		  { LABELS(SHIM(200, 8)) },
		  .reason = "punted-router-alert" },
	};

	dataplane_configure(rig.dataplane, &(struct fwd_settings){ .ttl_model = TTL_PIPE });
	cases_check_rows(rows, ARRAY_SIZE(rows));
}

/* RFC 5462, 3. */
Test(models, traffic_class_is_carried_and_never_written_into_ip)
{
	static const struct row rows[] = {
		{ "swap",
		  { LABELS({ SWAP, 9, 5 }), IPV4(64), .dscp = 10 },
		  .out = { LABELS({ 200, 8, 5 }), IPV4(64), .dscp = 10 } },
		{ "class 0 stays",
		  { LABELS(SHIM(SWAP, 9)), IPV4(64), .dscp = 46 },
		  .out = { LABELS(SHIM(200, 8)), IPV4(64), .dscp = 46 } },
		{ "push",
		  { LABELS({ SWAP_AND_PUSH, 9, 7 }, { 77, 9, 1 }) },
		  .out = { LABELS({ 900, 8, 7 }, { 201, 8, 7 }, { 77, 9, 1 }) } },
		{ "bypass",
		  { LABELS({ REPAIRED, 9, 3 }) },
		  .out = { LABELS({ 901, 8, 3 }, { 202, 8, 3 }) } },
		{ "explicit null",
		  { LABELS({ SWAP_TO_NULL, 9, 6 }), IPV6(64) },
		  .out = { LABELS({ 2, 8, 6 }), IPV6(64) } },
		{ "end of a bypass",
		  { LABELS({ PENULTIMATE, 9, 5 }, { 77, 9, 2 }) },
		  .out = { LABELS({ 77, 8, 2 }) } },
		{ "pop and swap",
		  { LABELS({ POP, 9, 5 }, { SWAP, 9, 2 }) },
		  .out = { LABELS({ 200, 8, 2 }) } },
		{ "penultimate",
		  { LABELS({ PENULTIMATE, 9, 5 }), IPV6(64), .dscp = 10 },
		  .out = { IPV6(8), .dscp = 10 } },
	};

	dataplane_configure(rig.dataplane, &(struct fwd_settings){ .traffic_class[46] = 5 });
	cases_check_rows(rows, ARRAY_SIZE(rows));
}

static void check_dscp(uint8_t version, uint8_t dscp, uint8_t class)
{
	struct row row = {
		"DSCP",
		{ .version = version, .ttl = 64, .dscp = dscp },
		.out = { LABELS({ 900, 63, class }, { 301, 63, class }), .version = version,
			 .ttl = 63, .dscp = dscp },
	};

	cases_send(&row);
	rig_expect(EAST, &row.out, mode_name());
	row.from_host = true;
	row.in.ttl = 63;
	cases_send(&row);
	rig_expect(EAST, &row.out, mode_name());
}

Test(models, each_dscp_gives_its_class_to_every_pushed_label)
{
	struct fwd_settings settings = { 0 };

	rig_install(TUNNEL_KEY(RIG_TUNNEL), LEG(EAST, 900, 301), NO_LEG);
	for (enum mode mode = 0; mode < MODE_COUNT; mode++) {
		/* Each bit of the DSCP bears on the class. */
		for (int dscp = 0; dscp < DSCP_COUNT; dscp++)
			settings.traffic_class[dscp] = (dscp + dscp / 8 + mode) % 8;
		mode_enter(mode);
		dataplane_configure(rig.dataplane, &settings);
		for (int dscp = 0; dscp < DSCP_COUNT; dscp++) {
			check_dscp(4, dscp, settings.traffic_class[dscp]);
			check_dscp(6, dscp, settings.traffic_class[dscp]);
		}
	}
}

Test(models, the_ipv4_checksum_is_right_for_every_ttl)
{
	for (enum mode mode = 0; mode < MODE_COUNT; mode++) {
		mode_enter(mode);
		for (int ttl = 2; ttl <= 255; ttl++) {
			rig_send(WEST,
				 &(struct packet){ LABELS(SHIM(PENULTIMATE, ttl)), IPV4(255) });
			rig_expect(EAST, &(struct packet){ IPV4(ttl - 1) }, "pop");
			rig_send(WEST, &(struct packet){ IPV4(ttl) });
			rig_expect(EAST,
				   &(struct packet){ LABELS(SHIM(TUNNEL_LABEL, ttl - 1)),
						     IPV4(ttl - 1) },
				   "push");
		}
	}
}
