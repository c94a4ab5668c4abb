// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The input of NETCONF's RPCs, and their replies. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/text.h"
#include "mgmt/netconf_session.h"

static struct nc_server_reply *refuse(struct lyd_node *error, const char *message)
{
	char *printable = text_printable(message);

	nc_err_set_msg(error, printable, "en");
	free(printable);
	return nc_server_reply_err(error);
}

struct nc_server_reply *netconf_error(const struct netconf_session *session, NC_ERR tag,
				      const char *format, ...)
{
	struct error message;
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(message.text, sizeof(message.text), format, arguments);
	va_end(arguments);
	/* Each tag takes as many of these as it needs. */
	return refuse(nc_err(session->netconf->context, tag, NC_ERR_TYPE_APP, "config"),
		      message.text);
}

struct nc_server_reply *netconf_lock_denied(const struct netconf_session *session, uint32_t holder,
					    const char *reason)
{
	return refuse(nc_err(session->netconf->context, NC_ERR_LOCK_DENIED, holder), reason);
}

struct nc_server_reply *netconf_finish(const struct netconf_session *session,
				       enum datastore_result result, const struct error *error)
{
	static const NC_ERR tags[] = {
		[DATASTORE_REFUSED] = NC_ERR_RES_DENIED,
		[DATASTORE_STOPPING] = NC_ERR_OP_FAILED,
		[DATASTORE_FAILED] = NC_ERR_OP_FAILED,
		[DATASTORE_INVALID] = NC_ERR_INVALID_VALUE,
		[DATASTORE_UNKNOWN] = NC_ERR_UNKNOWN_ELEM,
		[DATASTORE_EXISTS] = NC_ERR_DATA_EXISTS,
		[DATASTORE_MISSING] = NC_ERR_DATA_MISSING,
		[DATASTORE_IN_USE] = NC_ERR_IN_USE,
		[DATASTORE_STALE] = NC_ERR_OP_FAILED,
	};

	return result == DATASTORE_OK ? nc_server_reply_ok() :
					netconf_error(session, tags[result], "%s", error->text);
}

struct lyd_node *netconf_output(const struct lyd_node *operation)
{
	struct lyd_node *output;

	if (lyd_dup_single(operation, NULL, 0, &output))
		fatal("out of memory");
	return output;
}

struct nc_server_reply *netconf_answer(struct lyd_node *output)
{
	return nc_server_reply_data(output, NC_WD_EXPLICIT, NC_PARAMTYPE_FREE);
}

struct lyd_node *netconf_input(const struct lyd_node *rpc, const char *path)
{
	struct lyd_node *node = NULL;

	return lyd_find_path(rpc, path, false, &node) == LY_SUCCESS ? node : NULL;
}

const struct lyd_node *netconf_content(const struct lyd_node *any)
{
	const struct lyd_node_any *node = (const struct lyd_node_any *)any;

	return node && node->value_type == LYD_ANYDATA_DATATREE ? node->value.tree : NULL;
}
