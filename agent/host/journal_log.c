// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/journal_log.h"

#define SD_JOURNAL_SUPPRESS_LOCATION
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <systemd/sd-journal.h>
#include <unistd.h>

#include "base/log.h"

static bool write_entry(enum log_level level, struct log_subject subject, const char *text)
{
	static const int priorities[] = { LOG_ERR, LOG_WARNING, LOG_INFO, LOG_DEBUG };

	/* Without a subject, the list ends one field sooner. */
	return sd_journal_send("MESSAGE=%s", text, "PRIORITY=%d", priorities[level],
			       "SYSLOG_IDENTIFIER=mplsted", subject.kind ? "MPLSTED_%s=%s" : NULL,
			       subject.kind, subject.name, NULL) == 0;
}

void journal_log_use_if_connected(void)
{
	const char *stream = getenv("JOURNAL_STREAM");
	struct stat status;
	char own[64];

	if (!stream || fstat(STDERR_FILENO, &status) < 0)
		return;
	snprintf(own, sizeof(own), "%llu:%llu", (unsigned long long)status.st_dev,
		 (unsigned long long)status.st_ino);
	if (strcmp(stream, own) == 0)
		log_set_writer(write_entry);
}
