// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * What the fuzz targets share. Each fuzz_NAME.c is one program: it checks what must hold of any
 * input, and on starting adds seeds of its own to the corpus. tap.c adds those of the test suites.
 */
#pragma once

#include <stdlib.h>
#include <string.h>

#include "base/cursor.h"

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define REQUIRE(condition) \
	((condition) ? (void)0 : fatal("%s:%d: untrue: %s", __FILE__, __LINE__, #condition))

/* seed.c. Files go to $FUZZ_CORPUS/TARGET, if that is set. Of one `shape`, the first is kept. */
void seed_add(const char *target, const void *bytes, size_t length);
void seed_add_shaped(const char *target, uint64_t shape, const void *bytes, size_t length);

/* Divides an input into pieces. Unlike a length, it survives the insertion of bytes. */
#define SEPARATOR "\xfe<>\xfe"
#define SEPARATOR_BYTES (sizeof(SEPARATOR) - 1)

/* input.c */
struct reader input_next_piece(struct reader *input);
/* For the caller to free, and no longer than it is, so that a read beyond it is seen. */
uint8_t *input_copy(struct reader piece);
/* Makes the lengths and checksums in an RSVP packet's headers agree with its content. */
void input_mend_rsvp(uint8_t *packet, size_t length);
/* The path of a file with this content, in a directory that lasts until the program ends. */
const char *input_file(const char *name, const void *bytes, size_t length);
const char *input_directory(void);

/*
 * scenario.c: a running network in which each router is a head, a transit and a tail. It is the
 * same every time, so recorded messages name its LSPs. All that it has sent is recorded.
 */
#define SCENARIO_ROUTERS 4
enum {
	SCENARIO_PLAIN,
	SCENARIO_GRACEFUL,
	SCENARIO_AUTHENTICATED,
	SCENARIO_VARIANTS
};
struct sim *scenario_start(unsigned int variant);
/* Shuts every router down, requires that nothing is left, and frees. */
void scenario_finish(struct sim *sim);

/* How an input of fuzz_oam begins. The payload follows. */
struct punt_header {
	uint8_t cause;
	uint8_t has_next_hop;
	uint8_t in_count;
	uint8_t out_count;
	uint16_t ip_ttl_max;
	uint16_t mtu;
	uint32_t in[8];
	uint32_t out[8];
};
