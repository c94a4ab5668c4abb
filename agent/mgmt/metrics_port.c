// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "mgmt/metrics_port.h"

#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/log.h"
#include "mgmt/metrics.h"
#include "mgmt/reply.h"
#include "mgmt/tcp_listener.h"

struct metrics_server {
	const struct mgmt_backend *backend;
	struct intent_listener where;
	struct http_server *http;
	pthread_mutex_t turn; /* however many ask, the event loop has one snapshot to take */
};

static void handle(void *context, const struct http_request *request,
		   struct http_response *response)
{
	struct metrics_server *server = context;

	if (strcmp(request->path, METRICS_PATH) != 0) {
		reply_error(response, REPLY_NOT_FOUND, "only " METRICS_PATH " is served here");
	} else if (strcmp(request->method, "GET") != 0 && strcmp(request->method, "HEAD") != 0) {
		reply_error(response, REPLY_METHOD_NOT_ALLOWED, METRICS_PATH " can only be read");
		response->allow = "GET, HEAD";
	} else {
		pthread_mutex_lock(&server->turn);
		metrics_reply(server->backend, response);
		pthread_mutex_unlock(&server->turn);
	}
}

static void stop(struct metrics_server *server)
{
	if (server)
		http_stop(server->http);
	free(server);
}

bool metrics_port_prepare(struct metrics_port *port, const struct intent_listener *where,
			  struct error *error)
{
	struct metrics_server *server;
	int fd;

	port->prepared = where->port ? port->serving : NULL;
	if (!where->port || (port->serving && tcp_listener_equal(&port->serving->where, where)))
		return true;
	fd = tcp_listen(where, "the metrics server", error);
	if (fd < 0)
		return false;
	fcntl(fd, F_SETFL, O_NONBLOCK);
	server = xmemdup(
		&(struct metrics_server){ port->backend, *where, NULL, PTHREAD_MUTEX_INITIALIZER },
		sizeof(*server));
	server->http = http_start(fd, 0, handle, server, error);
	close(fd);
	if (!server->http) {
		free(server);
		return false;
	}
	port->prepared = server;
	return true;
}

void metrics_port_settle(struct metrics_port *port, bool applied)
{
	if (port->prepared == port->serving)
		return;
	stop(applied ? port->serving : port->prepared);
	port->serving = port->prepared = applied ? port->prepared : port->serving;
	if (applied && port->serving)
		log_info("metrics are served on %s, port %u",
			 ip_addr_text(&port->serving->where.address).text,
			 port->serving->where.port);
}

void metrics_port_close(struct metrics_port *port)
{
	stop(port->serving);
}
