// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "igp/igp.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/hash.h"
#include "base/log.h"
#include "base/setting.h"
#include "igp/link_params.h"

#define POLL_MS 250
/* On a large network, reading takes no more than one part in this many of the daemon's time. */
#define REST_FACTOR 10
#define BRIEFLY_MS 1000
/* How long our own links may be in the database without their attributes. */
#define STIR_MS 3000
#define ISIS_METRIC_MAX 0xffffffU
/* In the run directory: which of an interface's optional attributes in zebra are ours. */
#define NOTE "%s/flooded.%s"

struct own_link {
	struct link_advertisement wanted;
	bool due;
	struct link_advertisement written; /* these two are the thread's alone */
	bool known;
	UT_hash_handle hh;
};

struct igp {
	struct intent_igp settings;
	ipv4_t router_id;
	const char *run_dir;
	pthread_t thread;
	int wake_fd, stop_fd, lesson_fd;

	/* The thread's. */
	struct feed feed;
	struct vty zebra;
	bool own_links_are_plain;
	uint64_t stirred_ms;
	uint64_t stir_wait_ms;
	struct adjacency_list adjacencies_written;
	uint64_t adjacencies_written_ms; /* the feed's connected_ms, if all went well */

	pthread_mutex_t lock; /* over all that follows */
	bool stopping;
	struct own_link *links; /* by name; none is removed */
	struct adjacency_list adjacencies;
	bool adjacencies_due;
	struct lesson *lesson;
	struct status_igp status; /* but for its pointers, which these stand for */
	struct error trouble;
	char version[32];
	uint32_t areas[GRAPH_AREAS_MAX];
	uint64_t current_ms;
};

static uint64_t now_ms(void)
{
	return clock_ms(CLOCK_MONOTONIC);
}

/* Takes the next link that zebra must hear of, after `link` or from the start. */
static struct own_link *take_due(struct igp *igp, struct own_link *link, bool all,
				 struct link_advertisement *wanted)
{
	pthread_mutex_lock(&igp->lock);
	for (link = link ? link->hh.next : igp->links;
	     link && !link->due && !(all && !link->wanted.withdrawn);)
		link = link->hh.next;
	if (link) {
		*wanted = link->wanted;
		link->due = false;
	}
	pthread_mutex_unlock(&igp->lock);
	return link;
}

/* Where the IGP has no TE for a link, stirring does not help, so it is tried ever more seldom. */
static bool should_stir(struct igp *igp)
{
	if (!igp->own_links_are_plain) {
		igp->stir_wait_ms = STIR_MS;
		igp->stirred_ms = now_ms();
	}
	if (now_ms() - igp->stirred_ms < igp->stir_wait_ms)
		return false;
	igp->stirred_ms = now_ms();
	igp->stir_wait_ms *= 2;
	return true;
}

/* The note lets a later agent remove what this one set, and nothing of the operator's. */
static bool write_link(struct igp *igp, const struct link_advertisement *before,
		       const struct link_advertisement *now, bool stir, struct error *error)
{
	const int wanted = (int)link_params_optional(now);
	int ours = 0;

	setting_read(&ours, NOTE, igp->run_dir, now->interface);
	if (wanted & ~ours)
		setting_write(ours | wanted, NOTE, igp->run_dir, now->interface);
	if (!link_params_write(&igp->zebra, before, (unsigned int)ours, now, stir, error))
		return false;
	if (ours & ~wanted)
		setting_write(wanted, NOTE, igp->run_dir, now->interface);
	return true;
}

static bool flood(struct igp *igp, struct error *error)
{
	const bool stir = should_stir(igp);
	struct link_advertisement wanted;
	bool anew = false, written = true;

	if (igp->zebra.fd >= 0 && vty_has_hung_up(&igp->zebra))
		vty_close(&igp->zebra);
	if (igp->zebra.fd < 0) {
		if (!vty_open(&igp->zebra, igp->settings.directory, "zebra", error))
			return false;
		anew = true;
	}
	for (struct own_link *link = NULL;
	     igp->zebra.fd >= 0 && (link = take_due(igp, link, anew || stir, &wanted));) {
		if (igp->settings.protocol == IGP_ISIS)
			wanted.te_metric = MIN(wanted.te_metric, ISIS_METRIC_MAX);
		link->known = write_link(igp, link->known && !anew ? &link->written : NULL, &wanted,
					 stir, error);
		link->written = wanted;
		written &= link->known;
		pthread_mutex_lock(&igp->lock);
		link->due |= !link->known;
		pthread_mutex_unlock(&igp->lock);
	}
	return written;
}

/* A daemon that has restarted is told again. */
static bool adjoin(struct igp *igp, struct error *error)
{
	const uint32_t area = igp->settings.has_area ? igp->settings.area : igp->areas[0];
	struct adjacency_list now;
	bool written;

	pthread_mutex_lock(&igp->lock);
	written = !igp->adjacencies_due && igp->adjacencies_written_ms == igp->feed.connected_ms;
	igp->adjacencies_due = false;
	now = igp->adjacencies;
	now.each = written ? NULL : xmemdup(now.each, now.count * sizeof(*now.each));
	pthread_mutex_unlock(&igp->lock);
	if (written)
		return true;
	written = (!now.count && !igp->adjacencies_written.count) ||
		  adjacencies_write(&igp->feed.vty, &igp->settings, area, &igp->adjacencies_written,
				    &now, error);
	free(igp->adjacencies_written.each);
	igp->adjacencies_written = now;
	igp->adjacencies_written_ms = written ? igp->feed.connected_ms : 0;
	return written;
}

static void study(struct igp *igp, const struct lesson *lesson)
{
	const struct topology *topology = &lesson->topology;
	bool plain = false;

	for (size_t i = 0; i < topology->link_count; i++)
		plain |= topology->links[i].from == igp->router_id && topology->links[i].plain;
	igp->own_links_are_plain = plain && igp->settings.protocol == IGP_ISIS;
	igp->status.has_read = true;
	igp->status.updates++;
	igp->status.router_count = topology->node_count;
	igp->status.link_count = topology->link_count;
	igp->status.area_count = lesson->area_count;
	memcpy(igp->areas, lesson->areas, sizeof(igp->areas));
}

static void report(struct igp *igp, bool reading, bool flooding, const struct error *trouble)
{
	if (strcmp(trouble->text, igp->trouble.text) != 0 && trouble->text[0] && !igp->stopping)
		log_warning("IGP: %s", trouble->text);
	if (reading && flooding && !(igp->status.reading && igp->status.flooding))
		log_info("IGP: in touch with %s and zebra of FRR %s", igp->feed.vty.daemon,
			 igp->feed.vty.version);
	igp->trouble = *trouble;
	igp->status.reading = reading;
	igp->status.flooding = flooding;
	memcpy(igp->version, igp->feed.vty.version, sizeof(igp->version));
	if (reading && !igp->feed.relearning)
		igp->current_ms = now_ms();
}

/* Returns false when it is time to stop. */
static bool take_turn(struct igp *igp, bool first)
{
	struct error unread = { "" }, unflooded = { "" };
	struct lesson *lesson;
	bool flooding = flood(igp, &unflooded);
	const bool reading = feed_poll(&igp->feed, &igp->settings, now_ms(), &lesson, &unread);
	bool stopping;

	/* The first lesson tells which area there is. */
	if (reading && igp->status.has_read)
		flooding = adjoin(igp, &unflooded) && flooding;
	pthread_mutex_lock(&igp->lock);
	if (lesson) {
		study(igp, lesson);
		lesson_free(igp->lesson);
		igp->lesson = lesson;
	}
	if (lesson || first)
		eventfd_write(igp->lesson_fd, 1);
	report(igp, reading, flooding,
	       !reading	 ? &unread :
	       !flooding ? &unflooded :
			   &(struct error){ "" });
	stopping = igp->stopping;
	pthread_mutex_unlock(&igp->lock);
	return !stopping;
}

static void *run(void *context)
{
	struct igp *igp = context;
	struct pollfd wake = { .fd = igp->wake_fd, .events = POLLIN };
	uint64_t began_ms = now_ms();
	struct error ignored;
	eventfd_t count;

	for (bool first = true; take_turn(igp, first); first = false) {
		const uint64_t rest_ms = REST_FACTOR * (now_ms() - began_ms);

		poll(&wake, 1, (int)MAX(POLL_MS, MIN(rest_ms, 20 * POLL_MS)));
		eventfd_read(igp->wake_fd, &count);
		began_ms = now_ms();
	}
	flood(igp, &ignored);
	if (igp->feed.vty.fd >= 0)
		adjoin(igp, &ignored);
	return NULL;
}

static void free_igp(struct igp *igp)
{
	const int fds[] = { igp->wake_fd, igp->stop_fd, igp->lesson_fd };

	for (size_t i = 0; i < ARRAY_SIZE(fds); i++)
		if (fds[i] >= 0)
			close(fds[i]);
	vty_close(&igp->feed.vty);
	vty_close(&igp->zebra);
	HASH_FREE_ALL(igp->links);
	free(igp->adjacencies.each);
	free(igp->adjacencies_written.each);
	lesson_free(igp->lesson);
	pthread_mutex_destroy(&igp->lock);
	free((char *)igp->settings.directory);
	free(igp);
}

struct igp *igp_open(const struct intent_igp *settings, ipv4_t router_id, const char *run_dir,
		     struct error *error)
{
	struct igp *igp = xcalloc(1, sizeof(*igp));
	int failure;

	igp->settings = *settings;
	igp->settings.directory = xstrdup(settings->directory);
	igp->router_id = router_id;
	igp->run_dir = run_dir;
	igp->status.protocol = settings->protocol;
	igp->wake_fd = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
	igp->stop_fd = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
	igp->lesson_fd = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
	igp->zebra = igp->feed.vty = (struct vty){ .fd = -1, .stop_fd = igp->stop_fd };
	pthread_mutex_init(&igp->lock, NULL);
	failure = igp->wake_fd < 0 || igp->stop_fd < 0 || igp->lesson_fd < 0 ?
			  errno :
			  pthread_create(&igp->thread, NULL, run, igp);
	if (failure) {
		error_set_errno(error, failure, "cannot start the IGP thread");
		free_igp(igp);
		return NULL;
	}
	pthread_setname_np(igp->thread, "igp");
	return igp;
}

void igp_await_lesson(const struct igp *igp)
{
	poll(&(struct pollfd){ .fd = igp->lesson_fd, .events = POLLIN }, 1, BRIEFLY_MS);
}

void igp_close(struct igp *igp)
{
	struct timespec deadline;

	if (!igp)
		return;
	pthread_mutex_lock(&igp->lock);
	igp->stopping = true;
	pthread_mutex_unlock(&igp->lock);
	eventfd_write(igp->wake_fd, 1);
	clock_gettime(CLOCK_MONOTONIC, &deadline);
	deadline.tv_sec += BRIEFLY_MS / 1000;
	if (pthread_clockjoin_np(igp->thread, NULL, CLOCK_MONOTONIC, &deadline)) {
		eventfd_write(igp->stop_fd, 1);
		pthread_join(igp->thread, NULL);
	}
	free_igp(igp);
}

bool igp_follows(const struct igp *igp, const struct intent_igp *settings, ipv4_t router_id)
{
	const struct intent_igp *own = &igp->settings;

	return igp->router_id == router_id && own->protocol == settings->protocol &&
	       own->instance == settings->instance && own->has_area == settings->has_area &&
	       own->area == settings->area && strcmp(own->directory, settings->directory) == 0;
}

int igp_fd(const struct igp *igp)
{
	return igp->lesson_fd;
}

struct lesson *igp_take_lesson(struct igp *igp)
{
	struct lesson *lesson;
	eventfd_t count;

	pthread_mutex_lock(&igp->lock);
	eventfd_read(igp->lesson_fd, &count);
	lesson = igp->lesson;
	igp->lesson = NULL;
	pthread_mutex_unlock(&igp->lock);
	return lesson;
}

void igp_advertise(struct igp *igp, const struct link_advertisement *link)
{
	struct own_link *own;

	pthread_mutex_lock(&igp->lock);
	HASH_FIND_STR(igp->links, link->interface, own);
	if (!own) {
		own = xcalloc(1, sizeof(*own));
		own->wanted = *link;
		HASH_ADD_STR(igp->links, wanted.interface, own);
	}
	own->wanted = *link;
	own->due = true;
	pthread_mutex_unlock(&igp->lock);
	eventfd_write(igp->wake_fd, 1);
}

void igp_set_adjacencies(struct igp *igp, struct adjacency_list list)
{
	pthread_mutex_lock(&igp->lock);
	free(igp->adjacencies.each);
	igp->adjacencies = list;
	igp->adjacencies_due = true;
	pthread_mutex_unlock(&igp->lock);
	eventfd_write(igp->wake_fd, 1);
}

void igp_status(struct igp *igp, struct status *status)
{
	struct status_igp *out = &status->igp;

	pthread_mutex_lock(&igp->lock);
	*out = igp->status;
	out->version = igp->version[0] ? arena_text(&status->arena, igp->version) : NULL;
	out->trouble = igp->trouble.text[0] ? arena_text(&status->arena, igp->trouble.text) : NULL;
	out->areas = arena_copy(&status->arena, igp->areas, out->area_count, sizeof(*out->areas));
	out->age_s = (now_ms() - igp->current_ms) / 1000;
	pthread_mutex_unlock(&igp->lock);
}
