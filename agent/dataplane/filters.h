// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Our tc filters. Before Linux 6.6 a filter has no link to pin, so pins of its program record where
 * the filters are, and which clsact qdiscs were made for them.
 */
#pragma once

#include "dataplane/pins.h"

#define PIN_FILTER_PREFIX PIN_PREFIX "filter_"

/* Adds our ingress filter, or replaces it in place. Returns 0 or an errno. */
int filters_attach(const struct pins *pins, uint32_t ifindex, int program_fd);
/* Whether our filter's place holds one that these pins do not account for. */
bool filters_taken(const struct pins *pins, uint32_t ifindex);
bool filters_in_place(const struct pins *pins, uint32_t ifindex);
/* Removes our filter if there is one, and then a qdisc that we made and nobody else uses. */
void filters_detach(const struct pins *pins, uint32_t ifindex);
void filters_detach_all(const struct pins *pins);
