// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "te/measurement.h"

#include <utlist.h>

#include "te/tunnel.h"

struct monitor {
	struct router *router;
	struct interface *interface; /* one of these two is set */
	struct tunnel_lsp *lsp;
	ipv4_t peer; /* 0 while a link has no neighbour */
	struct meter meter;
	struct timer probe, interval;
	uint64_t started_ms; /* the interval */
	uint64_t bytes_then;
	struct performance measured, advertised;
	uint64_t advertised_ms;
	UT_hash_handle hh;
};

static const struct intent_measurement *settings_of(const struct router *router)
{
	return &router->intent->measurement;
}

static struct twamp_probe next_probe(const struct monitor *monitor)
{
	return meter_probe(&monitor->meter, router_wall_clock_us(monitor->router),
			   settings_of(monitor->router)->synchronised);
}

/* A segment has one set of figures, so one neighbour stands for all. */
static void choose_peer(struct monitor *monitor)
{
	const struct neighbor *peer = neighbor_find(monitor->interface, monitor->peer);

	if (peer && peer->up)
		return;
	for (peer = monitor->interface->neighbors; peer && (peer->remote || !peer->up);)
		peer = peer->hh.next;
	monitor->peer = peer ? peer->address : 0;
	monitor->meter = (struct meter){ .session = monitor->meter.session };
}

static bool probe_link(struct monitor *monitor, struct udp_datagram *datagram)
{
	const struct router_host *host = &monitor->router->host;

	datagram->source = interface_address_toward(monitor->interface, monitor->peer);
	return host->send_datagram(host->context, datagram, monitor->interface->name);
}

static bool probe_lsp(struct monitor *monitor, struct udp_datagram *datagram)
{
	const struct router_host *host = &monitor->router->host;
	uint8_t packet[UDP_OVERHEAD + TWAMP_BYTES];
	struct writer out = writer_over(packet, sizeof(packet));
	struct fwd_path path;

	if (!tunnel_lsp_is_up(monitor->lsp))
		return false;
	path = lsp_forwarding(monitor->lsp->lsp);
	datagram->source = monitor->router->intent->router_id;
	udp_write(&out, datagram);
	return host->send_labelled(host->context, &path.primary, UINT8_MAX, packet, out.length);
}

static void send_probe(struct timer *timer)
{
	struct monitor *monitor = CONTAINER_OF(timer, struct monitor, probe);
	struct router *router = monitor->router;
	const uint32_t interval_ms = settings_of(router)->probe_ms;
	uint8_t payload[TWAMP_BYTES];
	struct udp_datagram datagram = { .source_port = router->measurement.sender_port,
					 .destination_port = TWAMP_PORT,
					 .ttl = UINT8_MAX,
					 .payload = payload,
					 .length = sizeof(payload) };
	struct twamp_probe probe;

	timer_start(&router->timers, timer, interval_ms, send_probe);
	if (monitor->interface)
		choose_peer(monitor);
	if (!monitor->peer || !datagram.source_port)
		return;
	datagram.destination = monitor->peer;
	probe = next_probe(monitor);
	twamp_write_probe(payload, &probe);
	if (monitor->interface ? probe_link(monitor, &datagram) : probe_lsp(monitor, &datagram))
		meter_count_sent(&monitor->meter, interval_ms);
}

static uint64_t count_bytes(const struct monitor *monitor)
{
	const struct router_host *host = &monitor->router->host;

	return monitor->interface ? host->count_link(host->context, monitor->interface->name) :
				    tunnel_bytes(monitor->lsp->path->tunnel);
}

/* What the signalled LSPs that leave by `interface` have carried since the last look. */
static uint64_t reserved_bytes(const struct interface *interface)
{
	uint64_t total = 0;
	struct lsp *lsp;

	for (const struct neighbor *each = interface->neighbors; each; each = each->hh.next) {
		DL_FOREACH2(each->downstream_of, lsp, downstream.next) {
			const struct tunnel_lsp *ours = tunnel_lsp_of(lsp);
			const struct router_host *host = &interface->router->host;
			uint64_t bytes = lsp->counted_bytes;

			if (ours && tunnel_active_lsp(ours->path->tunnel) == lsp)
				bytes = tunnel_bytes(ours->path->tunnel);
			else if (lsp->installed)
				bytes = host->count(
					host->context,
					(struct fwd_key){ FWD_KEY_LABEL, lsp->in_label });
			total += bytes - MIN(bytes, lsp->counted_bytes);
			lsp->counted_bytes = bytes;
		}
	}
	return total;
}

/* RFC 7471 sections 4.5 to 4.7. */
static void add_link_bandwidth(const struct interface *interface, uint64_t elapsed_ms,
			       struct performance *now)
{
	const uint64_t whole_kbps = interface_capacity_kbps(interface);
	const uint64_t held_kbps = bandwidth_held(&interface->pool.book, PRIORITY_WORST);
	const uint64_t residual_kbps = whole_kbps - MIN(held_kbps, whole_kbps);
	const uint64_t used_kbps = now->values[MEASURE_UTILIZED];
	const uint64_t reserved_kbps = rate_kbps(0, reserved_bytes(interface), elapsed_ms);
	const uint64_t other_kbps = used_kbps - MIN(reserved_kbps, used_kbps);

	if (whole_kbps == BANDWIDTH_UNLIMITED)
		return;
	performance_set(now, MEASURE_RESIDUAL, residual_kbps);
	performance_set(now, MEASURE_AVAILABLE, residual_kbps - MIN(other_kbps, residual_kbps));
}

static void add_lsp_bandwidth(const struct tunnel_lsp *lsp, struct performance *now)
{
	struct tunnel *tunnel = lsp->path->tunnel;

	if (tunnel->selected != lsp->path)
		performance_set(now, MEASURE_UTILIZED, 0);
	network_add_bottlenecks(tunnel->router, &lsp->route, now);
}

static void report_normality(const struct monitor *monitor, uint32_t before)
{
	const uint32_t now = monitor->measured.abnormal;

	if (!now != !before)
		router_report(monitor->router, now ? LOG_LEVEL_WARNING : LOG_LEVEL_INFO,
			      "%s \"%s\": its performance is %s",
			      monitor->interface ? "interface" : "tunnel",
			      monitor->interface ? monitor->interface->name :
						   monitor->lsp->path->tunnel->name,
			      now ? "beyond a threshold" : "normal again");
}

static void advertise_if_due(struct monitor *monitor)
{
	struct router *router = monitor->router;
	const uint64_t now_ms = router_now_ms(router);

	if (!throttle_admits(&settings_of(router)->throttle, &monitor->advertised,
			     now_ms - monitor->advertised_ms, &monitor->measured))
		return;
	monitor->advertised = monitor->measured;
	monitor->advertised_ms = now_ms;
	flooding_note(monitor->interface);
	router_rebuild_soon(router);
}

static timer_handler end_interval;

static void begin_interval(struct monitor *monitor, uint64_t bytes)
{
	monitor->started_ms = router_now_ms(monitor->router);
	monitor->bytes_then = bytes;
	timer_start(&monitor->router->timers, &monitor->interval,
		    settings_of(monitor->router)->throttle.measure_ms, end_interval);
}

static void end_interval(struct timer *timer)
{
	struct monitor *monitor = CONTAINER_OF(timer, struct monitor, interval);
	const struct throttle *throttle = &settings_of(monitor->router)->throttle;
	const uint64_t elapsed_ms = router_now_ms(monitor->router) - monitor->started_ms;
	const struct performance before = monitor->measured;
	const uint64_t bytes = count_bytes(monitor);
	struct performance now = { 0 };

	meter_read(&monitor->meter, throttle->delay_offset_us, &now);
	performance_set(&now, MEASURE_UTILIZED, rate_kbps(monitor->bytes_then, bytes, elapsed_ms));
	if (monitor->interface)
		add_link_bandwidth(monitor->interface, elapsed_ms, &now);
	else
		add_lsp_bandwidth(monitor->lsp, &now);
	throttle_judge(throttle, &before, &now);
	monitor->measured = now;
	report_normality(monitor, before.abnormal);
	if (monitor->interface)
		advertise_if_due(monitor);
	begin_interval(monitor, bytes);
}

/* NULL if every session number is in use. */
static struct monitor *start(struct router *router, struct interface *interface,
			     struct tunnel_lsp *lsp)
{
	struct monitor *monitor;
	uint32_t session;

	if (!id_pool_take(&router->measurement.sessions, 1, UINT16_MAX, &session))
		return NULL;
	monitor = xcalloc(1, sizeof(*monitor));
	monitor->router = router;
	monitor->interface = interface;
	monitor->lsp = lsp;
	monitor->peer = lsp ? lsp->terms.destination : 0;
	monitor->meter.session = session;
	HASH_ADD(hh, router->measurement.monitors, meter.session, sizeof(uint16_t), monitor);
	timer_start(&router->timers, &monitor->probe,
		    random_between(&router->random, 1, settings_of(router)->probe_ms), send_probe);
	begin_interval(monitor, count_bytes(monitor));
	return monitor;
}

void measurement_stop(struct monitor **monitor)
{
	struct router *router = *monitor ? (*monitor)->router : NULL;

	if (!router)
		return;
	timer_stop(&router->timers, &(*monitor)->probe);
	timer_stop(&router->timers, &(*monitor)->interval);
	id_pool_release(&router->measurement.sessions, (*monitor)->meter.session);
	HASH_DEL(router->measurement.monitors, *monitor);
	free(*monitor);
	*monitor = NULL;
}

void measurement_follow_interface(struct interface *interface)
{
	if (!settings_of(interface->router)->enabled || !interface_can_signal(interface)) {
		measurement_stop(&interface->monitor);
	} else if (!interface->monitor) {
		interface->monitor = start(interface->router, interface, NULL);
		reserved_bytes(interface);
	}
}

void measurement_follow_lsp(struct tunnel_lsp *lsp)
{
	const struct tunnel *tunnel = lsp->path->tunnel;
	const struct intent_measurement *settings = settings_of(tunnel->router);

	if (!settings->enabled || !settings->tunnels || tunnel->automatic)
		measurement_stop(&lsp->monitor);
	else if (!lsp->monitor)
		lsp->monitor = start(tunnel->router, NULL, lsp);
}

const struct performance *monitor_measured(const struct monitor *monitor)
{
	return monitor && monitor->measured.known ? &monitor->measured : NULL;
}

const struct performance *monitor_advertised(const struct monitor *monitor)
{
	return monitor && monitor->advertised.known ? &monitor->advertised : NULL;
}

/* `number` is 0 for any port. */
static void keep_open(struct router *router, uint16_t *port, uint16_t number, bool wanted)
{
	struct error error;

	if (!wanted && *port) {
		router->host.unlisten(router->host.context, *port);
		*port = 0;
	} else if (wanted && !*port) {
		*port = router->host.listen(router->host.context, number, &error);
		if (!*port)
			router_report(router, LOG_LEVEL_WARNING, "probes cannot be %s: %s",
				      number ? "answered" : "sent", error.text);
	}
}

void measurement_apply(struct router *router)
{
	struct measurement *measurement = &router->measurement;
	const struct intent_measurement *settings = settings_of(router);

	keep_open(router, &measurement->reflector_port, TWAMP_PORT, settings->enabled);
	keep_open(router, &measurement->sender_port, 0, settings->enabled);
	if (!settings->enabled)
		reflector_clear(&measurement->reflector);
	for (struct monitor *each = measurement->monitors; each; each = each->hh.next) {
		if (timer_remaining_ms(&router->timers, &each->probe) > settings->probe_ms)
			timer_start(&router->timers, &each->probe, settings->probe_ms, send_probe);
		if (timer_remaining_ms(&router->timers, &each->interval) >
		    settings->throttle.measure_ms)
			timer_start(&router->timers, &each->interval, settings->throttle.measure_ms,
				    end_interval);
	}
}

static void reflect(struct router *router, const struct udp_datagram *probe, uint64_t received_us)
{
	uint8_t payload[TWAMP_BYTES];
	const struct udp_datagram answer = {
		probe->destination,	   probe->source, TWAMP_PORT,
		probe->source_port,	   UINT8_MAX,	  payload,
		.length = sizeof(payload),
	};
	struct twamp_reflection reflection;

	if (!router_owns_address(router, probe->destination) ||
	    !reflector_answer(&router->measurement.reflector, probe, received_us,
			      router_now_ms(router), &reflection))
		return;
	reflection.reflected =
		twamp_stamp(reflection.reflected.sequence, router_wall_clock_us(router),
			    settings_of(router)->synchronised);
	twamp_write_reflection(payload, &reflection);
	router->host.send_datagram(router->host.context, &answer, NULL);
}

static void take_reflection(struct router *router, const struct udp_datagram *datagram,
			    uint64_t received_us)
{
	struct twamp_reflection reflection;
	struct monitor *monitor;
	uint16_t session;

	if (!twamp_read_reflection(reader_over(datagram->payload, datagram->length), &reflection))
		return;
	session = reflection.sent.sequence >> 16;
	HASH_FIND(hh, router->measurement.monitors, &session, sizeof(session), monitor);
	if (monitor && monitor->peer == datagram->source)
		meter_take(&monitor->meter, &reflection, received_us);
}

void router_receive_datagram(struct router *router, const char *name,
			     const struct udp_datagram *datagram, uint64_t received_us)
{
	const struct interface *interface = interface_find(router, name);

	if (datagram->destination_port == router->measurement.sender_port)
		take_reflection(router, datagram, received_us);
	else if (datagram->destination_port == router->measurement.reflector_port && interface &&
		 interface->intent)
		reflect(router, datagram, received_us);
}
