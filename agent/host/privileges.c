// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/privileges.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <linux/capability.h>

static const struct {
	const char *name;
	int capability;
	int alternative;
} needed[] = {
	{ "CAP_NET_ADMIN", CAP_NET_ADMIN, CAP_NET_ADMIN },
	{ "CAP_NET_RAW", CAP_NET_RAW, CAP_NET_RAW },
	{ "CAP_BPF", CAP_BPF, CAP_SYS_ADMIN },
	{ "CAP_PERFMON", CAP_PERFMON, CAP_SYS_ADMIN },
};

static bool has(const struct __user_cap_data_struct *sets, int capability)
{
	return sets[capability / 32].effective & (1U << (capability % 32));
}

bool privileges_check(struct error *error)
{
	struct __user_cap_header_struct header = { .version = _LINUX_CAPABILITY_VERSION_3 };
	struct __user_cap_data_struct sets[_LINUX_CAPABILITY_U32S_3] = { 0 };
	char missing[80] = "";

	if (syscall(SYS_capget, &header, sets) < 0)
		return error_set_errno(error, errno, "cannot read this process's capabilities");
	for (size_t i = 0; i < ARRAY_SIZE(needed); i++) {
		const size_t used = strlen(missing);

		if (!has(sets, needed[i].capability) && !has(sets, needed[i].alternative))
			snprintf(missing + used, sizeof(missing) - used, "%s%s", used ? ", " : "",
				 needed[i].name);
	}
	return !missing[0] || error_set(error,
					"missing privileges (%s); run mplsted as root, or grant it "
					"those capabilities",
					missing);
}
