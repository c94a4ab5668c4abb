// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "model/model.h"

#include "base/version.h"

#include <libyang/libyang.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct model {
	struct ly_ctx *context;
};

static const struct {
	const char *name;
	const char *text;
} built_in_modules[] = {
#include "yang_modules.inc"
};

static const char *const packaged_directories[] = {
	"/usr/share/yuma/nmda-modules/ietf",
	"/usr/share/yuma/modules/ietf",
};

/* The package holds older revisions of the first two as well. */
static const struct {
	const char *name;
	const char *revision;
	const char *features[7];
} packaged_modules[] = {
	{ "ietf-interfaces", "2018-02-20", { NULL } },
	{ "ietf-routing", "2018-03-13", { "router-id" } },
	{ "iana-if-type", NULL, { NULL } },
	{ "ietf-network", "2018-02-26", { NULL } },
	{ "ietf-network-topology", "2018-02-26", { NULL } },
	{ "ietf-netconf",
	  NULL,
	  { "writable-running", "candidate", "confirmed-commit", "rollback-on-error", "validate",
	    "xpath" } },
	{ "ietf-netconf-monitoring", NULL, { NULL } },
};

static LY_ERR find_built_in(const char *name, const char *revision, const char *submodule,
			    const char *submodule_revision, void *unused, LYS_INFORMAT *format,
			    const char **text, ly_module_imp_data_free_clb *free_text)
{
	for (size_t i = 0; i < ARRAY_SIZE(built_in_modules); i++) {
		if (strcmp(built_in_modules[i].name, name) != 0)
			continue;
		*format = LYS_IN_YANG;
		*text = built_in_modules[i].text;
		*free_text = NULL;
		return LY_SUCCESS;
	}
	return LY_ENOTFOUND;
}

static bool add_directories(struct ly_ctx *context, const char *yang_path, struct error *error)
{
	if (yang_path && ly_ctx_set_searchdir(context, yang_path))
		return error_set(error, "--yang-path %s is not a readable directory", yang_path);
	for (size_t i = 0; i < ARRAY_SIZE(packaged_directories); i++)
		if (access(packaged_directories[i], R_OK | X_OK) == 0)
			ly_ctx_set_searchdir(context, packaged_directories[i]);
	return true;
}

static bool load_modules(struct ly_ctx *context, struct error *error)
{
	for (size_t i = 0; i < ARRAY_SIZE(packaged_modules); i++) {
		const char **features = (const char **)packaged_modules[i].features;

		if (!ly_ctx_load_module(context, packaged_modules[i].name,
					packaged_modules[i].revision, features))
			return error_set(error,
					 "cannot load the YANG module %s; install the package "
					 "libyuma-base, or name its directory with --yang-path",
					 packaged_modules[i].name);
	}
	for (size_t i = 0; i < ARRAY_SIZE(built_in_modules); i++)
		if (!ly_ctx_load_module(context, built_in_modules[i].name, NULL, NULL))
			return error_set(error, "cannot load the built-in YANG module %s: %s",
					 built_in_modules[i].name, ly_errmsg(context));
	if (ly_ctx_compile(context))
		return error_set(error, "the YANG modules do not fit together: %s",
				 ly_errmsg(context));
	return true;
}

struct model *model_open(const char *yang_path, struct error *error)
{
	struct model *model = xcalloc(1, sizeof(*model));

	/* libyang is to print nothing: its errors reach the user through ours. */
	ly_log_options(LY_LOSTORE_LAST);
	if (ly_ctx_new(NULL, LY_CTX_DISABLE_SEARCHDIR_CWD | LY_CTX_EXPLICIT_COMPILE,
		       &model->context))
		fatal("cannot create a libyang context");
	ly_ctx_set_module_imp_clb(model->context, find_built_in, NULL);
	if (!add_directories(model->context, yang_path, error) ||
	    !load_modules(model->context, error)) {
		model_close(model);
		return NULL;
	}
	return model;
}

void model_close(struct model *model)
{
	if (!model)
		return;
	ly_ctx_destroy(model->context);
	free(model);
}

const struct ly_ctx *model_context(const struct model *model)
{
	return model->context;
}

char *model_content_id(void *unused)
{
	return xstrdup(MPLSTED_VERSION);
}
