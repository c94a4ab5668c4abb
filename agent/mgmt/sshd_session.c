// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* One SSH connection: the login, and then messages between its channel and the service. */
#include <errno.h>
#include <libssh/callbacks.h>
#include <libssh/server.h>
#include <poll.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/log.h"
#include "mgmt/alarm.h"
#include "mgmt/framing.h"
#include "mgmt/sshd.h"

/* For the login, and for a client that takes nothing of what is sent to it. */
#define PATIENCE_S 20
#define REFUSED_KEYS_MAX 10
#define READ_BYTES 65536
#define HELLO_WAIT_MS 2

struct client {
	ssh_session session;
	ssh_channel channel;
	const struct sshd_service *service;
	struct ssh_channel_callbacks_struct channel_callbacks;
	char *user; /* once it has proved its key */
	size_t size_max;
	unsigned int refused_keys;
	bool wants_netconf;
	struct sshd_link link;

	int fd; /* the other end of the link's */
	char *input;
	size_t size, capacity;
	struct framing framing;
	size_t passed; /* of the first message, once it is whole */
	bool greeted;  /* its hello has been passed on */
};

static int check_key(ssh_session session, const char *user, ssh_key key, char signature,
		     void *context)
{
	struct client *client = context;
	char *text = NULL;
	const size_t size_max =
		!client->user && ssh_pki_export_pubkey_base64(key, &text) == SSH_OK ?
			client->service->admits(client->service->context, user, text) :
			0;
	const bool known = size_max != 0;

	if (known && signature == SSH_PUBLICKEY_STATE_VALID) {
		client->user = xstrdup(user);
		client->link.key = xstrdup(text);
		client->size_max = size_max;
	}
	ssh_string_free_char(text);
	if (!known || (!client->user && signature != SSH_PUBLICKEY_STATE_NONE)) {
		client->refused_keys++;
		return SSH_AUTH_DENIED;
	}
	return SSH_AUTH_SUCCESS;
}

static int open_subsystem(ssh_session session, ssh_channel channel, const char *name, void *context)
{
	struct client *client = context;
	const bool granted = !client->wants_netconf && strcmp(name, "netconf") == 0;

	client->wants_netconf |= granted;
	return !granted;
}

static ssh_channel open_channel(ssh_session session, void *context)
{
	struct client *client = context;

	if (!client->user || client->channel)
		return NULL;
	client->channel = ssh_channel_new(session);
	client->channel_callbacks = (struct ssh_channel_callbacks_struct){
		.size = sizeof(client->channel_callbacks),
		.userdata = client,
		.channel_subsystem_request_function = open_subsystem,
	};
	ssh_set_channel_callbacks(client->channel, &client->channel_callbacks);
	return client->channel;
}

static bool log_in(struct client *client)
{
	const uint64_t until_ms = clock_ms(CLOCK_MONOTONIC) + UINT64_C(1000) * PATIENCE_S;
	const long patience_s = PATIENCE_S;
	ssh_event event = ssh_event_new();
	bool going;

	ssh_options_set(client->session, SSH_OPTIONS_TIMEOUT, &patience_s);
	ssh_set_auth_methods(client->session, SSH_AUTH_METHOD_PUBLICKEY);
	going = event && ssh_handle_key_exchange(client->session) == SSH_OK &&
		ssh_event_add_session(event, client->session) == SSH_OK;
	while (going && !client->wants_netconf)
		going = ssh_event_dopoll(event, 1000) != SSH_ERROR &&
			ssh_is_connected(client->session) &&
			client->refused_keys < REFUSED_KEYS_MAX &&
			clock_ms(CLOCK_MONOTONIC) < until_ms;
	ssh_event_remove_session(event, client->session);
	ssh_event_free(event);
	if (!client->user && client->refused_keys)
		log_warning("NETCONF: refused a login from %s: no user has its key",
			    client->link.address);
	return going;
}

/* Returns how many bytes came, or a negative number once no more will. */
static int take_input(struct client *client)
{
	int count;

	if (client->capacity - client->size < READ_BYTES) {
		client->capacity = 2 * client->capacity + READ_BYTES;
		client->input = xreallocarray(client->input, client->capacity, 1);
	}
	count = ssh_channel_read_nonblocking(client->channel, client->input + client->size,
					     READ_BYTES, false);
	client->size += MAX(count, 0);
	return count || ssh_channel_is_open(client->channel) ? count : -1;
}

/* Returns whether all of the first message has gone to the service. */
static bool pass_message(struct client *client)
{
	const size_t length = client->framing.length;
	const ssize_t count = send(client->fd, client->input + client->passed,
				   length - client->passed, MSG_DONTWAIT | MSG_NOSIGNAL);

	client->passed += MAX(count, 0);
	if (client->passed < length)
		return false;
	client->size -= length;
	memmove(client->input, client->input + length, client->size);
	client->framing = (struct framing){ 0 };
	client->passed = 0;
	client->greeted = true;
	return true;
}

enum need {
	NEED_NOTHING,
	NEED_INPUT,
	NEED_ROOM,
	NEED_VERSION,
	NEED_END,
};

/* Takes the client's bytes one step on, and says what the next step waits for. */
static enum need advance(struct client *client)
{
	enum framing_result result;
	int count;

	if (client->greeted && !client->link.version)
		return NEED_VERSION;
	client->framing.chunked = client->greeted && client->link.version == 11;
	result = framing_scan(&client->framing, client->input, client->size);
	if (result == FRAMING_WHOLE)
		return pass_message(client) ? NEED_NOTHING : NEED_ROOM;
	if (result == FRAMING_BROKEN || client->size > client->size_max) {
		log_warning("NETCONF: a message of \"%s\" is %s", client->user,
			    result == FRAMING_BROKEN ? "not framed as RFC 6242 says" : "too large");
		return NEED_END;
	}
	count = take_input(client);
	if (count < 0)
		return NEED_END;
	return count ? NEED_NOTHING : NEED_INPUT;
}

static bool pass_output(const struct client *client)
{
	char bytes[READ_BYTES];
	const ssize_t count = recv(client->fd, bytes, sizeof(bytes), MSG_DONTWAIT);

	if (count < 0)
		return errno == EAGAIN || errno == EINTR;
	return count && ssh_channel_write(client->channel, bytes, (uint32_t)count) == count;
}

/* After the client's last message, the answers still go out. */
static void relay(struct client *client)
{
	for (enum need need = NEED_NOTHING; ssh_is_connected(client->session);) {
		struct pollfd ends[] = { { client->fd, .events = POLLIN },
					 { ssh_get_fd(client->session), .events = 0 } };

		if (need != NEED_END && (need = advance(client)) == NEED_END)
			shutdown(client->fd, SHUT_WR);
		ends[0].events |= need == NEED_ROOM ? POLLOUT : 0;
		ends[1].events |= need == NEED_INPUT ? POLLIN : 0;
		poll(ends, ARRAY_SIZE(ends),
		     need == NEED_NOTHING ? 0 :
		     need == NEED_VERSION ? HELLO_WAIT_MS :
					    -1);
		if (ends[1].revents & ~POLLIN ||
		    (ends[0].revents & ~POLLOUT && !pass_output(client)))
			return;
	}
}

static void *serve(void *context)
{
	struct client *client = context;

	client->service->serve(client->service->context, &client->link);
	shutdown(client->link.fd, SHUT_RDWR);
	return NULL;
}

static void converse(struct client *client)
{
	pthread_t thread;
	int ends[2];

	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) < 0)
		return;
	client->fd = ends[0];
	client->link.fd = ends[1];
	client->link.user = client->user;
	if (pthread_create(&thread, NULL, serve, client) == 0) {
		relay(client);
		shutdown(client->fd, SHUT_RDWR);
		pthread_join(thread, NULL);
	}
	close(ends[0]);
	close(ends[1]);
	ssh_channel_request_send_exit_status(client->channel, 0);
	ssh_channel_close(client->channel);
}

void sshd_run_session(ssh_session session, const struct sshd_service *service, const char *address,
		      _Atomic bool *logged_in)
{
	struct client client = { session, .service = service, .link.address = address };
	struct ssh_server_callbacks_struct callbacks = {
		.size = sizeof(callbacks),
		.userdata = &client,
		.auth_pubkey_function = check_key,
		.channel_open_request_session_function = open_channel,
	};

	ssh_set_server_callbacks(session, &callbacks);
	if (log_in(&client)) {
		*logged_in = true;
		converse(&client);
	}
	ssh_disconnect(session);
	free(client.input);
	free(client.user);
	free((char *)client.link.key);
}
