// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The SSH side of NETCONF: the only user of libssh. Clients log in by public key alone, and can
 * only open the netconf subsystem. Each has threads of its own, so one that is stuck holds up no
 * other.
 */
#pragma once

#include "base/error.h"
#include "te/intent.h"

/* One client's session. `fd` is a stream socket, on which whole messages come. */
struct sshd_link {
	const char *user;
	const char *key;
	const char *address;
	int fd;
	/* For the service to set once it has read the hello: 10 or 11, for NETCONF 1.0 or 1.1. */
	_Atomic int version;
};

struct sshd_service {
	/* The longest message that the user may send; 0 to refuse it. `key` is in base64. */
	size_t (*admits)(void *context, const char *user, const char *key);
	/* The connection ends when this returns. */
	void (*serve)(void *context, struct sshd_link *link);
	void *context;
};

struct sshd;

/* It listens nowhere at first. */
struct sshd *sshd_new(const struct sshd_service *service);
/* Gets ready to listen as `intent` says. If that succeeds, sshd_settle() follows. */
bool sshd_prepare(struct sshd *sshd, const struct intent_management *intent, struct error *error);
void sshd_settle(struct sshd *sshd, bool applied);
/* Cuts every connection, and waits for the service to return. */
void sshd_free(struct sshd *sshd);

/* sshd_session.c: all that happens on one connection, whose session has been accepted. */
struct ssh_session_struct;
void sshd_run_session(struct ssh_session_struct *session, const struct sshd_service *service,
		      const char *address, _Atomic bool *logged_in);
