// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "mgmt/ephemeral.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "model/lower.h"
#include "model/print.h"
#include "model/reader.h"

#define FORMAT 1

bool ephemeral_load(struct ephemeral *ephemeral, const struct model *model, const char *text,
		    struct error *error)
{
	const struct source source = { "the resulting ephemeral state", error };
	const bool loaded = reader_parse(model_context(model), &source, text, &ephemeral->tree);
	const struct lyd_node *top = tree_find_top(ephemeral->tree, EPHEMERAL_TOP);

	if (!loaded || !top || top->flags & LYD_DEFAULT) {
		lyd_free_all(ephemeral->tree);
		ephemeral->tree = NULL;
	}
	return loaded;
}

void ephemeral_free(struct ephemeral *ephemeral)
{
	lyd_free_all(ephemeral->tree);
	json_decref(ephemeral->owners);
	*ephemeral = (struct ephemeral){ 0 };
}

struct contest {
	const struct ephemeral *last;
	const char *client;
	const struct intent *intent;
	json_t *owners;
	json_t *losers;
	struct error *error;
};

/* RFC 7921 section 7.8: of equal priorities, the first writer keeps what it has. */
static bool claim(const struct contest *contest, const struct lyd_node *entry, bool stays)
{
	char *name = xasprintf("%s=%s", entry->schema->name, tree_key(entry));
	const char *owner = json_string_value(json_object_get(contest->last->owners, name));
	const bool contested = owner && strcmp(owner, contest->client) != 0;
	const uint32_t own = intent_client_priority(contest->intent, contest->client);
	const uint32_t theirs = contested ? intent_client_priority(contest->intent, owner) : 0;

	if (contested)
		json_object_set_new(contest->losers, name, json_string(owner));
	if (stays)
		json_object_set_new(contest->owners, name, json_string(contest->client));
	else
		json_object_del(contest->owners, name);
	free(name);
	return !contested || own > theirs ||
	       error_set(contest->error,
			 "%s \"%.80s\" belongs to client \"%.80s\", of priority %u; \"%.80s\" has "
			 "%u, "
			 "and would need more",
			 entry->schema->name, tree_key(entry), owner, theirs, contest->client, own);
}

/* Claims the entries of `tree` that `other` lacks, and if they stay also those that it has
 * otherwise. */
static bool claim_differences(const struct contest *contest, const struct lyd_node *tree,
			      const struct lyd_node *other, bool stay)
{
	const struct lyd_node *others = lyd_child(tree_find_top(other, EPHEMERAL_TOP));

	for (const struct lyd_node *list = lyd_child(tree_find_top(tree, EPHEMERAL_TOP)); list;
	     list = list->next) {
		const struct lyd_node *twins = lyd_child(tree_counterpart(others, list));

		for (const struct lyd_node *entry = lyd_child(list); entry; entry = entry->next) {
			const struct lyd_node *twin = tree_counterpart(twins, entry);

			if ((!twin || (stay && lyd_compare_single(entry, twin,
								  LYD_COMPARE_FULL_RECURSION))) &&
			    !claim(contest, entry, stay))
				return false;
		}
	}
	return true;
}

bool ephemeral_claim(struct ephemeral *next, const struct ephemeral *last, const char *client,
		     const struct intent *intent, json_t *losers, struct error *error)
{
	const struct contest contest = { last,	 client,
					 intent, json_copy(last->owners) ?: json_object(),
					 losers, error };

	next->owners = contest.owners;
	return claim_differences(&contest, next->tree, last->tree, true) &&
	       claim_differences(&contest, last->tree, next->tree, false);
}

void ephemeral_tell_losers(struct events *events, json_t *losers, const char *winner)
{
	for (void *each = json_object_iter(losers); each;
	     each = json_object_iter_next(losers, each))
		events_publish(events,
			       &(struct event){
				       EVENT_OVERRIDDEN, json_object_iter_key(each), winner,
				       .client = json_string_value(json_object_iter_value(each)) });
}

struct boot_id {
	char text[40];
};

static struct boot_id read_boot_id(void)
{
	FILE *file = fopen("/proc/sys/kernel/random/boot_id", "re");
	struct boot_id id = { "" };

	if (file && !fgets(id.text, sizeof(id.text), file))
		id.text[0] = '\0';
	if (file)
		fclose(file);
	return id;
}

bool ephemeral_stage(const char *path, const struct ephemeral *ephemeral, struct error *error)
{
	char *data = tree_print(ephemeral->tree, LYD_PRINT_WITHSIBLINGS | LYD_PRINT_SHRINK);
	json_t *whole = json_pack("{s:i, s:s, s:O, s:s}", "format", FORMAT, "boot",
				  read_boot_id().text, "owners", ephemeral->owners, "data", data);
	char *text = json_dumps(whole, JSON_COMPACT);
	bool staged;

	if (!text)
		fatal("out of memory");
	staged = file_stage(path, &(struct iovec){ text, strlen(text) }, 1, FILE_ACCESS_PRIVATE,
			    error);
	free(text);
	json_decref(whole);
	free(data);
	return staged;
}

bool ephemeral_read(const char *path, const struct model *model, struct ephemeral *ephemeral,
		    struct error *error)
{
	json_t *whole, *owners;
	const char *boot, *data;
	bool good = true;
	int format;

	if (access(path, F_OK) < 0)
		return true;
	whole = json_load_file(path, 0, NULL);
	if (json_unpack(whole, "{s:i, s:s, s:o, s:s}", "format", &format, "boot", &boot, "owners",
			&owners, "data", &data) ||
	    format != FORMAT || !json_is_object(owners))
		good = error_set(error,
				 "%s is damaged, or in a format that this version does not know",
				 path);
	else if (strcmp(boot, read_boot_id().text) == 0 &&
		 (good = ephemeral_load(ephemeral, model, data, error)))
		ephemeral->owners = json_incref(owners);
	json_decref(whole);
	return good;
}
