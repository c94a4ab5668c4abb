// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "model/survey.h"

#include <stdlib.h>

#include "model/json.h"
#include "model/tree.h"

#define MPLS_PATH "/ietf-routing:routing/ietf-mpls:mpls/"

struct tally {
	const struct lysc_node *schema;
	size_t number; /* of a list's entries, or a leaf's value */
	unsigned int line;
};

struct survey {
	const struct ly_ctx *context;
	struct json json;
	struct tally tunnels;
	struct tally static_lsps;
	struct tally entries_max;
};

static bool count_entries(struct json *json, struct tally *tally, unsigned int depth)
{
	tally->line = json->position.line;
	for (tally->number = 0; json_next(json, ']', tally->number); tally->number++)
		if (!json_skip(json, depth - 1))
			return false;
	return !json->failed;
}

/* A value that is not a limit is left for the reader to refuse. */
static bool read_limit(struct json *json, struct tally *tally)
{
	char *end;

	if (!json_scalar(json))
		return false;
	tally->number = strtoull(json->text, &end, 10);
	if (*end || !tally->number)
		tally->number = SIZE_MAX;
	return true;
}

static bool survey_members(struct survey *survey, const struct lysc_node *parent,
			   unsigned int depth);

static bool survey_value(struct survey *survey, const struct lysc_node *schema, unsigned int depth)
{
	struct json *json = &survey->json;
	const char opener = json_peek(json);

	if (schema && opener == '{' && schema->nodetype == LYS_CONTAINER)
		return survey_members(survey, schema, depth);
	if (opener == '[' && schema == survey->tunnels.schema)
		return count_entries(json, &survey->tunnels, depth);
	if (opener == '[' && schema == survey->static_lsps.schema)
		return count_entries(json, &survey->static_lsps, depth);
	if (opener != '[' && opener != '{' && schema == survey->entries_max.schema)
		return read_limit(json, &survey->entries_max);
	return json_skip(json, depth);
}

static bool survey_members(struct survey *survey, const struct lysc_node *parent,
			   unsigned int depth)
{
	struct json *json = &survey->json;

	for (size_t i = 0; json_next(json, '}', i); i++)
		if (!survey_value(
			    survey,
			    schema_child(survey->context, parent, json->text, strlen(json->text)),
			    depth - 1))
			return false;
	return !json->failed;
}

/* A static LSP and its tunnel share an entry, so only the compiler can check their sum. */
static bool check_tallies(const struct survey *survey, const struct source *source)
{
	const struct tally *tunnels = &survey->tunnels;
	const struct tally *larger =
		tunnels->number > survey->static_lsps.number ? tunnels : &survey->static_lsps;

	if (tunnels->number > INTENT_TUNNELS_MAX)
		return source_fail_at(source, tunnels->line, NULL,
				      "%zu tunnels are above the limit of %d at one head end",
				      tunnels->number, INTENT_TUNNELS_MAX);
	return larger->number <= survey->entries_max.number ||
	       source_fail_at(source, larger->line, NULL,
			      "the %s need %zu forwarding entries, above the limit of %zu; raise "
			      "mplsted:max-forwarding-entries",
			      larger == tunnels ? "tunnels" : "static LSPs", larger->number,
			      survey->entries_max.number);
}

bool survey_document(const struct ly_ctx *context, const struct source *source, const char *text,
		     enum document_use use)
{
	struct survey survey = {
		.context = context,
		.json = json_start(source, text),
		.tunnels.schema = lys_find_path(context, NULL, "/ietf-te:te/tunnels/tunnel", false),
		.static_lsps.schema = lys_find_path(
			context, NULL, MPLS_PATH "ietf-mpls-static:static-lsps/static-lsp", false),
		.entries_max.schema = lys_find_path(
			context, NULL, MPLS_PATH "mplsted:max-forwarding-entries", false),
		.entries_max.number = INTENT_ENTRIES_DEFAULT,
	};
	/* The reader has better words for what does not even begin as a document. */
	const bool good =
		json_peek(&survey.json) != '{' || survey_members(&survey, NULL, DOCUMENT_DEPTH_MAX);

	json_finish(&survey.json);
	return good && (use == DOCUMENT_FOR_PLANNING || check_tallies(&survey, source));
}
