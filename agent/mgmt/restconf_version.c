// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* RFC 8040 sections 3.4.1 and 3.5, and RFC 7232. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "mgmt/call.h"

#define HTTP_DATE "%a, %d %b %Y %H:%M:%S GMT"

static void write_tag(char tag[HTTP_VALUE_SIZE], struct datastore_version version)
{
	snprintf(tag, HTTP_VALUE_SIZE, "\"%" PRIx64 "\"", version.number);
}

void call_tell_version(const struct call *call, struct datastore_version version)
{
	struct tm parts;

	write_tag(call->response->entity_tag, version);
	strftime(call->response->last_modified, HTTP_VALUE_SIZE, HTTP_DATE,
		 gmtime_r(&version.time, &parts));
}

static bool lists(const char *tags, struct datastore_version version)
{
	char tag[HTTP_VALUE_SIZE];

	write_tag(tag, version);
	return strstr(tags, tag) != NULL;
}

/* A header that is no date is passed over. */
static bool read_date(const char *text, time_t *time)
{
	struct tm parts = { 0 };

	if (!text || !strptime(text, HTTP_DATE, &parts))
		return false;
	*time = timegm(&parts);
	return true;
}

bool call_has_version(const struct call *call, struct datastore_version version)
{
	const struct http_request *request = call->request;
	time_t since;

	if (request->if_none_match)
		return strcmp(request->if_none_match, "*") == 0 ||
		       lists(request->if_none_match, version);
	return read_date(request->if_modified_since, &since) && version.time <= since;
}

bool call_requires_version(const struct call *call, uint64_t *number)
{
	const struct datastore_version version = datastore_version(call->datastore);
	const struct http_request *request = call->request;
	const bool tagged = request->if_match && strcmp(request->if_match, "*") != 0;
	time_t since;
	const bool dated = !request->if_match && read_date(request->if_unmodified_since, &since);

	*number = tagged || dated ? version.number : 0;
	return (!tagged || lists(request->if_match, version)) &&
	       (!dated || version.time <= since) &&
	       !(request->if_none_match && lists(request->if_none_match, version));
}
