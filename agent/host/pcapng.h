// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The blocks of a pcapng file, in this machine's byte order. */
#pragma once

#include <stdio.h>

#include "dataplane/tap.h"

void pcapng_write_section(FILE *out);
/* Interfaces are numbered from 0, in the order in which they are written. */
void pcapng_write_interface(FILE *out, const char *name);
/* Its fate becomes its comment. */
void pcapng_write_frame(FILE *out, uint32_t interface, uint64_t wall_us,
			const struct tapped_frame *frame);
/* How many frames have been missed in all, as statistics of the first interface. */
void pcapng_write_missed(FILE *out, uint64_t wall_us, uint64_t missed);
