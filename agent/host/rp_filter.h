// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Reverse-path filtering on MPLS interfaces.
 *
 * LSPs run one way, so what leaves one seldom arrives where the route back to its source points,
 * and strict filtering (RFC 3704) drops it. On these interfaces alone, strict becomes loose. The
 * old value is noted in the run directory, for whichever agent gives the interface up.
 */
#pragma once

#include <stdbool.h>

void rp_filter_loosen(const char *run_dir, const char *interface);
void rp_filter_restore(const char *run_dir, const char *interface);
/* The same for a link that has been given another name since. */
void rp_filter_restore_renamed(const char *run_dir, const char *old_name, const char *interface);
void rp_filter_restore_all(const char *run_dir);
bool rp_filter_is_strict(const char *interface);
