// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/ethtool.h"

#include <errno.h>
#include <net/if.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include <linux/ethtool.h>
#include <linux/sockios.h>

/* Returns 0 or an errno value. */
static int ethtool_call(const char *interface, void *command)
{
	const int fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	struct ifreq request = { .ifr_data = command };
	int result;

	if (fd < 0)
		return errno;
	snprintf(request.ifr_name, sizeof(request.ifr_name), "%s", interface);
	result = ioctl(fd, SIOCETHTOOL, &request) < 0 ? errno : 0;
	close(fd);
	return result;
}

uint64_t ethtool_speed_kbps(const char *interface)
{
	struct ethtool_cmd settings = { .cmd = ETHTOOL_GSET };
	uint32_t speed_mbps;

	if (ethtool_call(interface, &settings) != 0)
		return 0;
	speed_mbps = ethtool_cmd_speed(&settings);
	return speed_mbps == (uint32_t)SPEED_UNKNOWN ? 0 : (uint64_t)speed_mbps * 1000;
}

bool ethtool_lacks_carrier(const char *interface)
{
	struct ethtool_value link = { .cmd = ETHTOOL_GLINK };

	return ethtool_call(interface, &link) == 0 && !link.data;
}

bool ethtool_disable_transmit_offloads(const char *interface, struct error *error)
{
	/* Segmentation offloads depend on this one, and go with it. */
	struct ethtool_value off = { .cmd = ETHTOOL_STXCSUM, .data = 0 };
	const int result = ethtool_call(interface, &off);

	return result == 0 ||
	       error_set_errno(error, result, "cannot turn off the offloads of %s", interface);
}

static uint32_t read_value(const char *interface, uint32_t command)
{
	struct ethtool_value value = { .cmd = command };

	return ethtool_call(interface, &value) == 0 ? value.data : 0;
}

bool ethtool_offloads_checksums(const char *interface)
{
	return read_value(interface, ETHTOOL_GTXCSUM);
}

bool ethtool_has_gro(const char *interface)
{
	return read_value(interface, ETHTOOL_GGRO);
}

bool ethtool_merges_in_hardware(const char *interface)
{
	return read_value(interface, ETHTOOL_GFLAGS) & ETH_FLAG_LRO;
}
