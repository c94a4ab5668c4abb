// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Faults for `mplstectl doctor`, each with the way to mend it. */
#pragma once

#include "base/arena.h"

struct router;

struct finding {
	const char *kind;    /* one of module mplsted-operations' names */
	const char *subject; /* an interface, an address or a name; empty for the whole host */
	const char *problem;
	const char *remedy; /* a shell command */
};

/* A zeroed one is empty. Past this many of a kind, findings are left out. */
#define FINDINGS_OF_A_KIND_MAX 20

struct diagnosis {
	struct arena arena;
	struct finding *findings;
	size_t count;
};

/* `remedy` is a command, in which each @ stands for the subject, quoted for the shell. */
void diagnosis_add(struct diagnosis *diagnosis, const char *kind, const char *subject,
		   const char *remedy, const char *format, ...) PRINTF_LIKE(5);
void diagnosis_free(struct diagnosis *diagnosis);

/* Adds what the protocol core knows to be wrong. */
void router_diagnose(const struct router *router, struct diagnosis *diagnosis);
