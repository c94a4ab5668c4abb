// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/all_multicast.h"

#include <net/if.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/log.h"
#include "base/setting.h"
#include "host/sockets.h"

#define NOTE_PREFIX "allmulticast."
#define NOTE "%s/" NOTE_PREFIX "%s"

/* Returns whether that changed it. */
static bool change(const char *interface, bool wanted)
{
	const int fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	struct ifreq request = { 0 };
	bool changed = false;

	snprintf(request.ifr_name, sizeof(request.ifr_name), "%s", interface);
	if (fd >= 0 && !ioctl(fd, SIOCGIFFLAGS, &request) &&
	    !(request.ifr_flags & IFF_ALLMULTI) == wanted) {
		request.ifr_flags ^= IFF_ALLMULTI;
		changed = !ioctl(fd, SIOCSIFFLAGS, &request);
		if (!changed)
			log_warning("interface %s: cannot turn allmulticast %s", interface,
				    wanted ? "on" : "off");
	}
	socket_close(fd);
	return changed;
}

void all_multicast_set(const char *run_dir, const char *interface)
{
	if (change(interface, true))
		setting_write(0, NOTE, run_dir, interface);
}

void all_multicast_restore(const char *run_dir, const char *interface)
{
	char *note = xasprintf(NOTE, run_dir, interface);

	if (!unlink(note))
		change(interface, false);
	free(note);
}

void all_multicast_restore_all(const char *run_dir)
{
	setting_for_each(run_dir, NOTE_PREFIX, all_multicast_restore);
}
