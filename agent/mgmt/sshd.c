// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "mgmt/sshd.h"

#include <errno.h>
#include <libssh/server.h>
#include <netdb.h>
#include <poll.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <utlist.h>

#include "base/log.h"
#include "mgmt/tcp_listener.h"

#define CONNECTIONS_MAX 32
#define ACCEPT_RETRY_MS 100

struct connection {
	struct sshd *sshd;
	ssh_session session;
	int fd; /* ours; libssh has a copy, which it closes when it likes */
	char address[NI_MAXHOST];
	pthread_t thread;
	_Atomic bool logged_in, ended;
	struct connection *next;
};

struct port {
	struct sshd *sshd;
	struct intent_listener where;
	char *host_key;
	ssh_bind bind;
	int fd;
	pthread_t thread;
};

struct sshd {
	struct sshd_service service;
	struct port *port, *next_port;	/* each may be NULL */
	struct connection *connections; /* the accepting thread's, while there is one */
};

static void *run_connection(void *context)
{
	struct connection *connection = context;

	sshd_run_session(connection->session, &connection->sshd->service, connection->address,
			 &connection->logged_in);
	ssh_disconnect(connection->session);
	shutdown(connection->fd, SHUT_RDWR);
	connection->ended = true;
	return NULL;
}

static void free_connection(struct connection *connection)
{
	ssh_free(connection->session);
	close(connection->fd);
	free(connection);
}

/* Returns how many are left. */
static size_t reap(struct sshd *sshd, bool all)
{
	struct connection **place = &sshd->connections;
	size_t left = 0;

	while (*place) {
		struct connection *each = *place;

		if (!all && !each->ended) {
			place = &each->next;
			left++;
			continue;
		}
		pthread_join(each->thread, NULL);
		*place = each->next;
		free_connection(each);
	}
	return left;
}

/* Those who never log in must not keep the others out, so the oldest of them makes room. */
static bool make_room(struct sshd *sshd)
{
	struct connection *oldest = NULL;

	if (reap(sshd, false) < CONNECTIONS_MAX)
		return true;
	for (struct connection *each = sshd->connections; each; each = each->next)
		if (!each->logged_in)
			oldest = each;
	if (oldest) {
		shutdown(oldest->fd, SHUT_RDWR);
		oldest->logged_in = true; /* it is on its way out */
	}
	return oldest;
}

static void take_connection(struct port *port, int fd, const struct sockaddr *peer, socklen_t size)
{
	struct connection *connection = xcalloc(1, sizeof(*connection));

	*connection = (struct connection){ port->sshd, ssh_new(), .fd = fd };
	getnameinfo(peer, size, connection->address, sizeof(connection->address), NULL, 0,
		    NI_NUMERICHOST);
	if (make_room(port->sshd) && connection->session &&
	    ssh_bind_accept_fd(port->bind, connection->session, dup(fd)) == SSH_OK &&
	    pthread_create(&connection->thread, NULL, run_connection, connection) == 0)
		LL_PREPEND(port->sshd->connections, connection);
	else
		free_connection(connection);
}

static void *accept_all(void *context)
{
	struct port *port = context;

	for (;;) {
		struct sockaddr_storage peer;
		socklen_t size = sizeof(peer);
		const int fd = accept4(port->fd, (struct sockaddr *)&peer, &size, SOCK_CLOEXEC);

		if (fd >= 0)
			take_connection(port, fd, (const struct sockaddr *)&peer, size);
		else if (errno == EINVAL)
			return NULL;
		else
			poll(NULL, 0, ACCEPT_RETRY_MS);
	}
}

static void free_port(struct port *port)
{
	if (!port)
		return;
	if (port->fd >= 0)
		close(port->fd);
	ssh_bind_free(port->bind);
	free(port->host_key);
	free(port);
}

static bool load_host_key(const struct port *port, struct error *error)
{
	const bool no = false;
	ssh_key key = NULL;

	if (access(port->host_key, R_OK) < 0)
		return error_set_errno(error, errno, "NETCONF cannot read its host-key %s",
				       port->host_key);
	/* With no passphrase at all, one would be asked for on the terminal. */
	if (ssh_pki_import_privkey_file(port->host_key, "", NULL, NULL, &key) != SSH_OK)
		return error_set(
			error,
			"NETCONF's host-key %s is not a private key without a passphrase; make "
			"one with ssh-keygen -t ed25519 -N \"\"",
			port->host_key);
	ssh_bind_options_set(port->bind, SSH_BIND_OPTIONS_PROCESS_CONFIG, &no);
	if (ssh_bind_options_set(port->bind, SSH_BIND_OPTIONS_IMPORT_KEY, key) == SSH_OK)
		return true;
	ssh_key_free(key);
	return error_set(error, "NETCONF's host-key %s is of a type that cannot be used",
			 port->host_key);
}

struct sshd *sshd_new(const struct sshd_service *service)
{
	struct sshd *sshd = xcalloc(1, sizeof(*sshd));

	sshd->service = *service;
	return sshd;
}

bool sshd_prepare(struct sshd *sshd, const struct intent_management *intent, struct error *error)
{
	struct port *port = sshd->port;

	sshd->next_port = intent->netconf.port ? port : NULL;
	if (!intent->netconf.port || (port && tcp_listener_equal(&port->where, &intent->netconf) &&
				      strcmp(port->host_key, intent->host_key) == 0))
		return true;
	port = xcalloc(1, sizeof(*port));
	*port = (struct port){ sshd, intent->netconf, xstrdup(intent->host_key), ssh_bind_new(),
			       .fd = -1 };
	if (!port->bind)
		fatal("out of memory");
	if (load_host_key(port, error))
		port->fd = tcp_listen(&port->where, "NETCONF", error);
	if (port->fd < 0) {
		free_port(port);
		return false;
	}
	sshd->next_port = port;
	return true;
}

static void close_port(struct sshd *sshd)
{
	if (!sshd->port)
		return;
	shutdown(sshd->port->fd, SHUT_RDWR);
	pthread_join(sshd->port->thread, NULL);
	free_port(sshd->port);
	sshd->port = NULL;
}

void sshd_settle(struct sshd *sshd, bool applied)
{
	struct port *port = sshd->next_port;

	if (port == sshd->port)
		return;
	if (applied)
		close_port(sshd);
	if (applied && port && pthread_create(&port->thread, NULL, accept_all, port) == 0) {
		sshd->port = port;
		log_info("NETCONF listens on %s, port %u", ip_addr_text(&port->where.address).text,
			 port->where.port);
		return;
	}
	if (applied && port)
		log_error("cannot start a thread for NETCONF");
	free_port(port);
}

void sshd_free(struct sshd *sshd)
{
	close_port(sshd);
	for (const struct connection *each = sshd->connections; each; each = each->next)
		shutdown(each->fd, SHUT_RDWR);
	reap(sshd, true);
	/* A session may have been changing the configuration. */
	close_port(sshd);
	free(sshd);
}
