// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* A label, then an echo request, which arrive at each router of a running network. */
#include "base/udp.h"
#include "fuzz.h"
#include "oam/echo.h"
#include "tests/sim/sim.h"

static struct sim *sim;

static void offer(struct sim_router *router, uint32_t shim, struct reader payload)
{
	uint8_t packet[4096];
	struct writer out = writer_over(packet, sizeof(packet));

	udp_write(&out, &(struct udp_datagram){ sim_id(0), 0x7f000001, 50000, ECHO_PORT, 1,
						payload.next, .length = payload.left });
	sim_enter(router);
	router_receive_probe(router->core,
			     &(struct probe){ "eth0", &shim, shim != 0,
					      .packet = reader_over(packet, out.length) });
	sim_leave(router);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct reader input = reader_over(data, size);
	const uint32_t shim = read_u32(&input);
	struct udp_datagram datagram;

	if (udp_read(input, &datagram))
		REQUIRE(datagram.length + UDP_OVERHEAD <= input.left);
	for (size_t i = 0; i < sim->router_count; i++)
		offer(&sim->routers[i], shim, input);
	sim_run(sim, 2);
	return 0;
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
	sim = scenario_start(SCENARIO_PLAIN);
	sim->recording = false;
	for (size_t i = 0; i < sim_status(sim, 1)->lsp_count; i++) {
		const struct status_lsp *lsp = &sim_status(sim, 1)->lsps[i];
		uint8_t seed[512];
		struct writer out = writer_over(seed, sizeof(seed));

		write_u32(&out, lsp->in_label << 12 | 0x101);
		echo_encode(&out,
			    &(struct echo_message){
				    .flags = ECHO_VALIDATE_FEC,
				    .type = ECHO_REQUEST,
				    .mode = ECHO_BY_UDP,
				    .fecs = { { ECHO_FEC_RSVP, lsp->destination,
						lsp->extended_tunnel_id, lsp->source,
						lsp->tunnel_id, .lsp_id = lsp->lsp_id } },
				    .fec_count = 1,
				    .mappings = { { .place.router = ip_addr_from_ipv4(sim_id(1)),
						    .labels = { lsp->in_label },
						    .label_count = 1 } },
				    .mapping_count = 1,
				    .old_mappings = i % 2,
				    .bfd_discriminator = i % 3,
				    .jitter_ms = i % 2,
				    .size = 128 });
		seed_add("echo", seed, out.length);
	}
	return 0;
}
