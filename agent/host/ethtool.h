// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The few things that we ask of a device through the ethtool ioctl. */
#pragma once

#include "base/error.h"

/* 0 if the driver does not say. */
uint64_t ethtool_speed_kbps(const char *interface);
/* False too if the driver does not say. */
bool ethtool_lacks_carrier(const char *interface);
/* Has the kernel checksum and segment packets before the device gets them: `tx off`. */
bool ethtool_disable_transmit_offloads(const char *interface, struct error *error);

/* Each is false too if the driver does not say. */
bool ethtool_offloads_checksums(const char *interface);
bool ethtool_has_gro(const char *interface);
bool ethtool_merges_in_hardware(const char *interface);
