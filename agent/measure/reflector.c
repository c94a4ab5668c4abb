// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "measure/reflector.h"

#include "base/hash.h"

#define ANSWERS_PER_SECOND 20000
#define SESSIONS_MAX 65536

struct reflector_session {
	uint64_t key;
	uint32_t count;
	UT_hash_handle hh;
};

static uint32_t count_probe(struct reflector *reflector, uint64_t key)
{
	struct reflector_session *session;

	HASH_FIND(hh, reflector->sessions, &key, sizeof(key), session);
	if (!session && HASH_COUNT(reflector->sessions) == SESSIONS_MAX)
		session = reflector->sessions;
	if (session)
		HASH_DEL(reflector->sessions, session);
	else
		session = xcalloc(1, sizeof(*session));
	if (session->key != key)
		*session = (struct reflector_session){ .key = key };
	HASH_ADD(hh, reflector->sessions, key, sizeof(key), session);
	return session->count++;
}

bool reflector_answer(struct reflector *reflector, const struct udp_datagram *probe,
		      uint64_t received_us, uint64_t now_ms, struct twamp_reflection *reflection)
{
	struct twamp_probe read;

	/* Two reflectors would answer each other for ever. */
	if (probe->source_port == TWAMP_PORT ||
	    !twamp_read_probe(reader_over(probe->payload, probe->length), &read) ||
	    !allowance_take(&reflector->answers, ANSWERS_PER_SECOND, ANSWERS_PER_SECOND, now_ms))
		return false;
	*reflection = (struct twamp_reflection){ .reflected.sequence = read.sent.sequence,
						 .received = twamp_time(received_us),
						 .sent = read.sent,
						 .ttl = probe->ttl };
	if (read.session)
		reflection->reflected.sequence = count_probe(
			reflector, (uint64_t)probe->source << 32 |
					   (uint32_t)probe->source_port << 16 | read.session);
	return true;
}

void reflector_clear(struct reflector *reflector)
{
	HASH_FREE_ALL(reflector->sessions);
}
