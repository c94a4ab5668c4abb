// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "rsvp/authentication.h"

#include "rsvp/challenge.h"
#include "rsvp/integrity.h"
#include "rsvp/neighbor.h"
#include "rsvp/replay_window.h"
#include "te/memory.h"

/* No digest covers the IP source, so one recorded message can pose as any number of senders. */
#define ASSOCIATIONS_MAX 4096
#define REMEMBER_DELAY_MS 1000
#define SILENCE_MS 5000 /* before an old number is more than a late or repeated message */

struct association_key {
	uint64_t key_id;
	uint64_t sender; /* an ipv4_t, widened to leave no padding */
};

struct association {
	struct association_key key;
	struct router *router;
	char interface[INTERFACE_NAME_SIZE]; /* where it was last heard; authentication is on there
					      */
	struct replay_window window;
	bool trusted;	 /* the window is known to be up to date, or no challenge was called for */
	uint64_t cookie; /* of the challenge, while its timer runs */
	uint64_t heard_ms;
	uint32_t retransmits_left;
	struct timer challenge;
	struct timer expiry;
	struct timer remember;
	uint64_t remembered;
	UT_hash_handle hh;
};

static void remember(struct association *association, bool exists)
{
	struct record record;

	record_begin(&record, RECORD_ASSOCIATION, &association->key, sizeof(association->key));
	if (exists) {
		write_counted(&record.value, association->interface,
			      strlen(association->interface));
		write_u64(&record.value, replay_window_highest(&association->window));
	}
	record_commit(association->router, &record, &association->remembered);
}

static void remember_now(struct timer *timer)
{
	remember(CONTAINER_OF(timer, struct association, remember), true);
}

static void destroy(struct association *association)
{
	struct router *router = association->router;

	remember(association, false);
	timer_stop(&router->timers, &association->challenge);
	timer_stop(&router->timers, &association->expiry);
	timer_stop(&router->timers, &association->remember);
	HASH_DEL(router->associations, association);
	free(association);
}

static void expire(struct timer *timer)
{
	destroy(CONTAINER_OF(timer, struct association, expiry));
}

static void keep_alive(struct association *association, const struct interface *interface)
{
	struct timer_queue *timers = &interface->router->timers;

	memcpy(association->interface, interface->name, sizeof(association->interface));
	association->heard_ms = router_now_ms(interface->router);
	timer_start(timers, &association->expiry, interface->intent->authentication.lifetime_ms,
		    expire);
	if (!timer_running(&association->remember))
		timer_start(timers, &association->remember, REMEMBER_DELAY_MS, remember_now);
}

static struct association *create(const struct interface *interface, struct association_key key,
				  uint64_t floor)
{
	struct association *association = xcalloc(1, sizeof(*association));

	association->key = key;
	association->router = interface->router;
	association->window.floor = floor;
	HASH_ADD(hh, interface->router->associations, key, sizeof(key), association);
	keep_alive(association, interface);
	return association;
}

/* RFC 2747 section 4. */
static struct association_key key_of(const struct rsvp_message *message)
{
	return (struct association_key){ message->integrity.key_id, rsvp_generator(message) };
}

static struct association *find(const struct router *router, struct association_key key)
{
	struct association *association;

	HASH_FIND(hh, router->associations, &key, sizeof(key), association);
	return association;
}

/* A sender that changes keys and numbers on from where it was has no need of a new handshake. */
static bool continues_another_key(const struct router *router, const struct rsvp_message *message)
{
	for (const struct association *each = router->associations; each; each = each->hh.next)
		if (each->trusted && each->key.sender == rsvp_generator(message) &&
		    sequence_is_after(message->integrity.sequence,
				      replay_window_highest(&each->window)))
			return true;
	return false;
}

/* NULL if there are too many. */
static struct association *association_for(const struct interface *interface,
					   const struct rsvp_message *message)
{
	const struct router *router = interface->router;
	const struct association_key key = key_of(message);
	struct association *association = find(router, key);

	if (association)
		return association;
	if (HASH_COUNT(router->associations) >= ASSOCIATIONS_MAX &&
	    !neighbor_find(interface, (ipv4_t)key.sender))
		return NULL;
	association =
		create(interface, key,
		       message->integrity.sequence - interface->intent->authentication.window);
	association->trusted = continues_another_key(router, message);
	return association;
}

static void challenge_again(struct timer *timer);

static void challenge(struct association *association)
{
	struct router *router = association->router;

	struct interface *interface = interface_find(router, association->interface);

	challenge_send(interface, (ipv4_t)association->key.sender,
		       (struct rsvp_challenge){ association->key.key_id, association->cookie });
	timer_start(&router->timers, &association->challenge,
		    interface->intent->authentication.challenge_ms, challenge_again);
}

static void challenge_again(struct timer *timer)
{
	struct association *association = CONTAINER_OF(timer, struct association, challenge);

	if (association->retransmits_left--)
		challenge(association);
	else
		router_complain(
			association->router, "%s on %s does not answer our integrity challenge",
			ipv4_text((ipv4_t)association->key.sender).text, association->interface);
}

/* Returns whether the sender is one to challenge. */
static bool begin_challenge(struct association *association, const struct interface *interface,
			    const struct key *key, const struct rsvp_message *message)
{
	const struct intent_authentication *settings = &interface->intent->authentication;

	if (!settings->challenge || !(message->integrity.flags & RSVP_INTEGRITY_HANDSHAKE))
		return false;
	if (!timer_running(&association->challenge)) {
		association->cookie = integrity_cookie(interface->router, key);
		association->retransmits_left = settings->retransmits;
		memcpy(association->interface, interface->name, sizeof(interface->name));
		challenge(association);
	}
	return true;
}

static enum authenticity refuse(struct interface *interface, const struct rsvp_message *message,
				const char *why)
{
	RSVP_COUNT(interface, unauthentic);
	interface->distrust =
		(struct distrust){ why, rsvp_generator(message), router_now_ms(interface->router) };
	router_complain(interface->router, "dropped an RSVP %s from %s on %s: %s",
			rsvp_type_name(message->type), ipv4_text(rsvp_generator(message)).text,
			interface->name, why);
	return AUTHENTICATION_FAILED;
}

/* RFC 2747 section 4.3. */
static enum authenticity take_response(struct interface *interface,
				       const struct rsvp_message *message)
{
	struct association *association = find(interface->router, key_of(message));

	if (association && association->trusted && !timer_running(&association->challenge) &&
	    message->challenge.cookie == association->cookie)
		return AUTHENTICATION_HANDSHAKE; /* the answer to a retransmission */
	if (!association || !timer_running(&association->challenge) ||
	    message->challenge.cookie != association->cookie ||
	    message->challenge.key_id != association->key.key_id)
		return refuse(interface, message, "it answers no challenge of ours");
	timer_stop(&interface->router->timers, &association->challenge);
	association->window = (struct replay_window){ .floor = message->integrity.sequence };
	association->trusted = true;
	keep_alive(association, interface);
	return AUTHENTICATION_HANDSHAKE;
}

static enum authenticity judge_sequence(struct interface *interface, const struct key *key,
					const struct rsvp_message *message)
{
	const struct intent_authentication *settings = &interface->intent->authentication;
	struct association *association = association_for(interface, message);

	if (!association)
		return refuse(interface, message, "there are too many security associations");
	if (!association->trusted && begin_challenge(association, interface, key, message))
		return AUTHENTICATION_PENDING;
	if (!replay_window_admit(&association->window, message->integrity.sequence,
				 settings->window)) {
		/* A sender that has lost its count can prove where it stands. A recording cannot.
		 */
		if (router_now_ms(interface->router) - association->heard_ms >= SILENCE_MS)
			begin_challenge(association, interface, key, message);
		return refuse(interface, message, "its sequence number is old");
	}
	timer_stop(&interface->router->timers, &association->challenge);
	association->trusted = true;
	keep_alive(association, interface);
	return AUTHENTIC;
}

enum authenticity authentication_judge(struct interface *interface,
				       const struct rsvp_message *message)
{
	const struct key_chain *chain = interface_keys(interface);
	const struct key *key;

	if (!chain)
		return AUTHENTIC;
	if (message->type == RSVP_CHALLENGE)
		return challenge_answer(interface, message) ?
			       AUTHENTICATION_HANDSHAKE :
			       refuse(interface, message, "it names a key that is not in use here");
	if (!(message->present & RSVP_HAS_INTEGRITY))
		return refuse(interface, message, "it is not signed; give its sender the key");
	key = key_chain_find(chain, message->integrity.key_id);
	if (!key)
		return refuse(interface, message, "its key identifier is not in the key chain");
	if (!key_chain_accepts(chain, key, router_wall_clock_s(interface->router)))
		return refuse(interface, message,
			      "its key is outside its accept lifetime; compare the clocks");
	if (!integrity_verify(key, message))
		return refuse(interface, message,
			      "its digest is wrong; compare the keys and algorithms");
	if (router_owns_address(interface->router, rsvp_generator(message)))
		return refuse(interface, message, "it is one of our own");
	return message->type == RSVP_RESPONSE ? take_response(interface, message) :
						judge_sequence(interface, key, message);
}

static const struct interface *secured_interface(const struct router *router, const char *name)
{
	const struct interface *interface = interface_find(router, name);

	return interface && interface_keys(interface) ? interface : NULL;
}

/* The record may be a second behind, so it does not stand in for a challenge. */
static void recall(struct router *router, struct reader key_bytes, struct reader value)
{
	const struct interface *interface;
	char name[INTERFACE_NAME_SIZE];
	struct association_key key;
	uint64_t highest;

	read_text(&value, name, sizeof(name));
	highest = read_u64(&value);
	interface = secured_interface(router, name);
	if (value.overrun || key_bytes.left != sizeof(key) || !interface)
		return;
	memcpy(&key, key_bytes.next, sizeof(key));
	create(interface, key, highest);
}

void authentication_apply(struct router *router)
{
	struct association *association, *next;

	HASH_ITER(hh, router->associations, association, next)
		if (!secured_interface(router, association->interface))
			destroy(association);
	integrity_recall(router);
	memory_for_each(router, RECORD_ASSOCIATION, recall);
}

void authentication_remember_all(struct router *router)
{
	integrity_remember(router);
	for (struct association *each = router->associations; each; each = each->hh.next)
		remember(each, true);
}
