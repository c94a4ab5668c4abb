// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What the agent, which writes a capture, and mplstectl, which counts it, both know of its format.
 */
#pragma once

#define CAPTURE_PATH "/capture"
#define CAPTURE_MEDIA_TYPE "application/x-pcapng"

/* Each block starts with its type and its whole length, in 32 bits each. */
#define PCAPNG_SECTION 0x0a0d0d0a
#define PCAPNG_INTERFACE 1
#define PCAPNG_STATISTICS 5
#define PCAPNG_PACKET 6

/* In our statistics, where the count of missed frames is. */
#define PCAPNG_MISSED_AT 24
