// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* mplstectl monitor. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "ctl/commands.h"
#include "ctl/output.h"
#include "ctl/record.h"
#include "model/model.h"

struct monitor {
	const struct invocation *invocation;
	uint32_t printed;
};

/* The notification's members, after "time" and "event". */
static json_t *record_of(json_t *message)
{
	json_t *whole = member_at(message, "ietf-restconf:notification");
	json_t *record = json_pack("{s:s}", "time", member_text(whole, "eventTime"));

	for (void *each = json_object_iter(whole); each;
	     each = json_object_iter_next(whole, each)) {
		const char *name = strchr(json_object_iter_key(each), ':');

		if (name) {
			record_set_text(record, "event", "%s", name + 1);
			json_object_update(record, json_object_iter_value(each));
		}
	}
	return record;
}

static void print_for_people(json_t *record)
{
	struct text_stream line;
	size_t position = 0;

	text_stream_open(&line);
	for (void *each = json_object_iter(record); each;
	     each = json_object_iter_next(record, each)) {
		const json_t *value = json_object_iter_value(each);
		const char *text = json_string_value(value);
		char *quoted = json_dumps(value, JSON_ENCODE_ANY);

		if (position++ < 2)
			fprintf(line.out, "%s%-*s", position > 1 ? "  " : "", position > 1 ? 17 : 0,
				text);
		else
			fprintf(line.out, " %s=%s", json_object_iter_key(each),
				text && !strpbrk(text, " \"=") ? text : quoted);
		free(quoted);
	}
	output_line("%s", text_stream_close(&line));
	free(line.text);
}

static bool take_line(void *context, const char *line)
{
	struct monitor *monitor = context;
	json_t *message, *record;

	if (strcmp(line, ": subscribed") == 0)
		fputs("Waiting for notifications.\n", stderr);
	if (strncmp(line, "data:", strlen("data:")) != 0)
		return true;
	message = json_loads(line + strlen("data:"), 0, NULL);
	record = record_of(message);
	if (monitor->invocation->json) {
		json_dumpf(record, stdout, JSON_ENSURE_ASCII);
		putchar('\n');
	} else {
		print_for_people(record);
	}
	json_decref(record);
	json_decref(message);
	return fflush(stdout) == 0 && ++monitor->printed != monitor->invocation->count;
}

static ssize_t split_line(void *context, char *bytes, size_t size)
{
	char *end = memchr(bytes, '\n', size);

	if (!end)
		return 0;
	*end = '\0';
	return take_line(context, bytes) ? end + 1 - bytes : -1;
}

enum exit_status command_monitor(const struct invocation *invocation, struct error *error)
{
	const struct client client = { .run_dir = invocation->run_dir };
	struct monitor monitor = { .invocation = invocation };

	return client_listen(&client, MODEL_STREAM_PATH, split_line, &monitor, error) == CLIENT_OK ?
		       EXIT_OK :
		       EXIT_FAILED;
}
