// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The directory of pins, on a bpffs. Whoever has it open holds its lock. Every pin of ours starts
 * with PIN_PREFIX, and nothing else in the directory is ever touched.
 */
#pragma once

#include <limits.h>

#include "base/error.h"

#define PIN_PREFIX "mplste_"
#define PIN_LINK_PREFIX PIN_PREFIX "link_" /* then the ifindex: a bpffs refuses names with dots */
#define PRIVILEGES_HINT "run mplsted as root, or with CAP_BPF, CAP_PERFMON and CAP_NET_ADMIN"

struct pins {
	char *path;
	int fd;
	unsigned int created_levels; /* how many directories open had to make */
};

struct pin_path {
	char text[PATH_MAX];
};

struct pin_name {
	char text[32];
};

/* Creates the directory if need be. After a failure there is nothing to close or undo. */
bool pins_open(struct pins *pins, const char *path, struct error *error);
void pins_close(struct pins *pins);
/* Removes the directories that open made, if they are empty. */
void pins_undo_open(const struct pins *pins);

struct pin_path pins_path(const struct pins *pins, const char *name);
/* The name of a pin that belongs to an interface, and the way back. */
struct pin_name pins_name(const char *prefix, uint32_t ifindex);
uint32_t pins_ifindex(const char *name);
/* Pins `fd` in place of whatever had that name. Returns 0 or an errno. */
int pins_replace(const struct pins *pins, const char *name, int fd);
/* Calls `visit`, which may remove it, for each pin whose name starts with `prefix`. */
void pins_for_each(const struct pins *pins, const char *prefix,
		   void (*visit)(void *context, const char *name), void *context);
/* A pinned link is detached as well. Returns 0, also if there is no such pin, or an errno. */
int pins_remove(const struct pins *pins, const char *name);
bool pins_remove_all(const struct pins *pins, struct error *error);
