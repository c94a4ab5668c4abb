// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/daemon.h"

#include <signal.h>
#include <stdlib.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

#include "base/log.h"
#include "dataplane/dataplane.h"
#include "host/adjacency_device.h"
#include "host/backend.h"
#include "host/node.h"
#include "host/ports.h"
#include "host/privileges.h"
#include "host/records.h"
#include "host/run_dir.h"
#include "host/steering_device.h"
#include "mgmt/mgmt.h"

enum phase {
	PHASE_STARTING,
	PHASE_RUNNING,
	PHASE_LEAVING,	     /* forwarding stays */
	PHASE_SHUTTING_DOWN, /* forwarding goes */
};

static void on_terminate(void *context);
static void on_hangup(void *context);

static const struct {
	int number;
	loop_handler *caught;
} signals[] = {
	{ SIGTERM, on_terminate },
	{ SIGINT, on_terminate },
	{ SIGHUP, on_hangup },
};

struct daemon {
	const struct options *options;
	enum phase phase;
	struct mgmt *mgmt;
	struct run_dir *run_dir;
	struct loop *loop;
	struct loop_watch *signal_watches[ARRAY_SIZE(signals)];
	struct mailbox *mailbox;
	struct node *node;
	struct backend backend;
};

static void begin_shutdown(void *context)
{
	struct daemon *daemon = context;

	log_info("shutting down: tearing down LSPs and removing all forwarding state");
	daemon->phase = PHASE_SHUTTING_DOWN;
}

static void on_terminate(void *context)
{
	struct daemon *daemon = context;

	log_info("stopping; forwarding stays in place");
	daemon->phase = PHASE_LEAVING;
}

static void on_hangup(void *context)
{
	const struct daemon *daemon = context;

	mgmt_reload(daemon->mgmt);
}

/* Before any thread exists, and so that a signal during the start waits for the loop. */
static void block_signals(void)
{
	sigset_t set;

	sigemptyset(&set);
	for (size_t i = 0; i < ARRAY_SIZE(signals); i++)
		sigaddset(&set, signals[i].number);
	pthread_sigmask(SIG_BLOCK, &set, NULL);
	signal(SIGPIPE, SIG_IGN);
	signal(SIGXFSZ, SIG_IGN); /* a file-size limit is then one more way for a write to fail */
}

static bool open_loop(struct daemon *daemon, struct error *error)
{
	daemon->loop = loop_new(error);
	if (!daemon->loop)
		return false;
	for (size_t i = 0; i < ARRAY_SIZE(signals); i++) {
		daemon->signal_watches[i] = loop_watch_signal(daemon->loop, signals[i].number,
							      signals[i].caught, daemon, error);
		if (!daemon->signal_watches[i])
			return false;
	}
	daemon->mailbox = mailbox_new(daemon->loop, error);
	return daemon->mailbox;
}

static bool prepare(struct daemon *daemon, const struct intent *intent, struct error *error)
{
	const struct mgmt_backend backend = backend_table(&daemon->backend);
	const struct options *options = daemon->options;

	if (!open_loop(daemon, error))
		return false;
	daemon->node = node_open(daemon->loop, options, intent, mgmt_origin(daemon->mgmt), error);
	daemon->backend = (struct backend){
		{ daemon->mailbox, daemon->node, options->bpf_dir, false }, begin_shutdown, daemon
	};
	/* Requests wait in the mailbox, so none is answered before the intent is applied. */
	return daemon->node && mgmt_start(daemon->mgmt, options->run_dir, &backend, error);
}

/* Applying comes last, since what has been said to neighbours cannot be taken back. */
static bool start(struct daemon *daemon, struct error *error)
{
	const struct options *options = daemon->options;
	struct intent *intent;
	bool applied;

	daemon->mgmt = mgmt_new(options->config_path, options->yang_path, error);
	if (!daemon->mgmt || !privileges_check(error))
		return false;
	daemon->run_dir = run_dir_lock(options->run_dir, error);
	if (!daemon->run_dir)
		return false;
	intent = mgmt_restore(daemon->mgmt, options->run_dir);
	if (!prepare(daemon, intent, error)) {
		intent_free(intent);
		return false;
	}
	node_observe(daemon->node, mgmt_notify, daemon->mgmt);
	applied = node_apply(daemon->node, intent, error);
	mgmt_end_start(daemon->mgmt, applied);
	return applied || error_prefix(error, "%s", mgmt_origin(daemon->mgmt));
}

static void serve(struct daemon *daemon)
{
	log_info("running, with %s", daemon->options->config_path);
	sd_notify(false, "READY=1");
	daemon->phase = PHASE_RUNNING;
	while (daemon->phase == PHASE_RUNNING)
		loop_turn(daemon->loop, node_prepare_to_wait(daemon->node));
	sd_notify(false, "STOPPING=1");
}

/* The socket outlasts the forwarding state, since a client takes its going as the end. */
static bool finish(struct daemon *daemon, struct error *error)
{
	bool succeeded = daemon->phase != PHASE_STARTING;

	if (daemon->mailbox)
		mailbox_close(daemon->mailbox);
	if (daemon->phase == PHASE_SHUTTING_DOWN)
		succeeded = node_destroy(daemon->node, error);
	else if (daemon->phase == PHASE_LEAVING)
		node_close(daemon->node);
	else if (daemon->node)
		node_abandon(daemon->node);
	mgmt_free(daemon->mgmt);
	if (daemon->phase == PHASE_SHUTTING_DOWN)
		mgmt_forget(daemon->options->run_dir);
	run_dir_unlock(daemon->run_dir, daemon->phase != PHASE_LEAVING);
	mailbox_free(daemon->mailbox);
	for (size_t i = 0; i < ARRAY_SIZE(signals); i++)
		loop_unwatch(daemon->signal_watches[i]);
	loop_free(daemon->loop);
	return succeeded;
}

bool daemon_run(const struct options *options, struct error *error)
{
	struct daemon daemon = { .options = options };

	block_signals();
	if (start(&daemon, error))
		serve(&daemon);
	return finish(&daemon, error);
}

static bool remove_leftovers(const struct options *options, struct error *error)
{
	struct netlink *netlink = netlink_open(error);
	/* The pins go first: their lock shows up an agent that has another run directory. */
	const bool removed = netlink && steering_device_check(netlink, options->bpf_dir, error) &&
			     dataplane_cleanup(options->bpf_dir, error) &&
			     steering_device_remove(netlink, error);
	char *socket_path = xasprintf("%s/" MGMT_SOCKET_NAME, options->run_dir);

	if (removed) {
		adjacency_device_remove_all(netlink, NULL, NULL);
		ports_restore_all(options->run_dir);
		mgmt_forget(options->run_dir);
		records_remove(options->run_dir);
		unlink(socket_path);
	}
	free(socket_path);
	netlink_close(netlink);
	return removed;
}

bool daemon_cleanup(const struct options *options, struct error *error)
{
	struct run_dir *run_dir;
	bool removed;

	if (!privileges_check(error))
		return false;
	run_dir = run_dir_lock(options->run_dir, error);
	removed = run_dir && remove_leftovers(options, error);
	run_dir_unlock(run_dir, true);
	return removed;
}
