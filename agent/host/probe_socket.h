// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Answers to LSP ping and to BFD over an LSP, as they come in by IP. A packet socket sees them
 * whatever rp_filter says, sees those that pass through, and leaves port 4784 free for FRR.
 */
#pragma once

#include "host/kernel.h"

typedef enum probe_outcome probe_receiver(void *context, const struct probe *probe);

struct probe_socket;

struct probe_socket *probe_socket_open(struct kernel *kernel, probe_receiver *receiver,
				       void *context, struct error *error);
/* NULL is allowed. */
void probe_socket_close(struct probe_socket *probes);
