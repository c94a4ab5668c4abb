// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * BFD over an LSP (RFC 5884): a session along each path of a tunnel that asks for it, and the far
 * end of other routers' sessions.
 *
 * Both ends run in the agents, so silence may only mean that the egress's agent is restarting. It
 * therefore never takes a path down. It makes traffic prefer a path that is heard.
 */
#pragma once

#include "te/core.h"

#define LSP_BFD_EGRESS_MAX 4096

struct lsp_bfd;

enum lsp_bfd_verdict {
	LSP_BFD_SOUND,	  /* or there is no session */
	LSP_BFD_STARTING, /* it has not had the time to come up */
	LSP_BFD_SILENT,
};

/* Gives the path a session, starts it anew or takes it away, as the path now needs. */
void lsp_bfd_follow(struct tunnel_path *path);
void lsp_bfd_stop(struct lsp_bfd **bfd);
/* `bfd` may be NULL in these two. The second gives NULL for that. */
enum lsp_bfd_verdict lsp_bfd_verdict(const struct lsp_bfd *bfd);
const char *lsp_bfd_state_name(const struct lsp_bfd *bfd);

/*
 * Starts or renews a session at the egress, between the addresses of the echo reply. Returns our
 * discriminator, or 0 if there are too many.
 */
uint32_t lsp_bfd_accept(struct router *router, const struct udp_datagram *reply,
			uint32_t discriminator, const struct fwd_next_hop *previous_hop);
enum probe_outcome lsp_bfd_receive(struct router *router, const struct udp_datagram *datagram);
/* Ends the sessions of which this is the egress. No other may be left. */
void lsp_bfd_clear(struct router *router);
