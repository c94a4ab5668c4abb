// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/rp_filter.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/log.h"
#include "base/setting.h"

#define SETTING "/proc/sys/net/ipv4/conf/%s/rp_filter"
#define NOTE_PREFIX "rp_filter."
#define NOTE "%s/" NOTE_PREFIX "%s"

/* The kernel obeys the greater of the interface's value and that of "all". */
enum {
	STRICT = 1,
	LOOSE = 2
};

bool rp_filter_is_strict(const char *interface)
{
	int own, all;

	return setting_read(&own, SETTING, interface) && setting_read(&all, SETTING, "all") &&
	       MAX(own, all) == STRICT;
}

void rp_filter_loosen(const char *run_dir, const char *interface)
{
	int own;

	if (!rp_filter_is_strict(interface) || !setting_read(&own, SETTING, interface))
		return;
	if (setting_write(own, NOTE, run_dir, interface) &&
	    setting_write(LOOSE, SETTING, interface))
		log_info("interface %s: rp_filter is loose while it carries MPLS, as strict would "
			 "drop what leaves an LSP",
			 interface);
	else
		log_warning("interface %s: strict rp_filter drops what leaves an LSP; run sysctl "
			    "net/ipv4/conf/%s/rp_filter=2",
			    interface, interface);
}

void rp_filter_restore_renamed(const char *run_dir, const char *old_name, const char *interface)
{
	char *note = xasprintf(NOTE, run_dir, old_name);
	int old, current;

	/* Any other value is the operator's, and newer than our note. */
	if (setting_read(&old, "%s", note) && setting_read(&current, SETTING, interface) &&
	    current == LOOSE && !setting_write(old, SETTING, interface))
		log_warning("interface %s: cannot set rp_filter back to %d", interface, old);
	unlink(note);
	free(note);
}

void rp_filter_restore(const char *run_dir, const char *interface)
{
	rp_filter_restore_renamed(run_dir, interface, interface);
}

void rp_filter_restore_all(const char *run_dir)
{
	setting_for_each(run_dir, NOTE_PREFIX, rp_filter_restore);
}
