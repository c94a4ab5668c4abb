// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "te/auto_bandwidth.h"

#include <stdio.h>

#include "te/tunnel.h"

static uint64_t within_bounds(const struct intent_auto_bandwidth *intent, uint64_t kbps)
{
	return MAX(intent->min_kbps, MIN(kbps, intent->max_kbps));
}

uint64_t auto_bandwidth_kbps(const struct tunnel *tunnel)
{
	const struct intent_auto_bandwidth *intent = tunnel->intent.auto_bandwidth;

	if (!intent || intent->collect_only)
		return tunnel->intent.bandwidth_kbps;
	return within_bounds(intent, tunnel->auto_bandwidth.sized ? tunnel->auto_bandwidth.kbps :
								    tunnel->intent.bandwidth_kbps);
}

static bool differs_by(uint64_t kbps, uint64_t reserved_kbps, unsigned int percent)
{
	return (MAX(kbps, reserved_kbps) - MIN(kbps, reserved_kbps)) * 100 >
	       reserved_kbps * percent;
}

static void begin_interval(struct tunnel *tunnel)
{
	struct auto_bandwidth *state = &tunnel->auto_bandwidth;

	state->started_ms = router_now_ms(tunnel->router);
	state->peak_kbps = 0;
	state->overflow = state->underflow = (struct auto_bandwidth_run){ 0 };
}

static void adjust(struct tunnel *tunnel, uint64_t kbps, enum adjustment_reason reason)
{
	struct auto_bandwidth *state = &tunnel->auto_bandwidth;
	char news[128];

	snprintf(news, sizeof(news), "its traffic takes its bandwidth from %s to %s",
		 bandwidth_text(auto_bandwidth_kbps(tunnel)).text, bandwidth_text(kbps).text);
	tunnel_report(tunnel, NULL, LOG_LEVEL_INFO, news);
	state->signalled_kbps = state->signalled_kbps ?: auto_bandwidth_kbps(tunnel);
	state->sized = true;
	state->kbps = kbps;
	state->adjustments++;
	state->last_reason = reason;
	tunnel_reconsider(tunnel);
	begin_interval(tunnel);
}

/* Whether the run is now long enough. */
static bool extend(struct auto_bandwidth_run *run, const struct intent_bandwidth_trigger *trigger,
		   bool on_its_side, uint64_t kbps, uint64_t reserved_kbps)
{
	if (!trigger->count || !on_its_side || !differs_by(kbps, reserved_kbps, trigger->percent)) {
		*run = (struct auto_bandwidth_run){ 0 };
		return false;
	}
	run->peak_kbps = MAX(run->peak_kbps, kbps);
	return ++run->count >= trigger->count;
}

static void judge(struct tunnel *tunnel, bool interval_is_over)
{
	const struct intent_auto_bandwidth *intent = tunnel->intent.auto_bandwidth;
	struct auto_bandwidth *state = &tunnel->auto_bandwidth;
	const uint64_t reserved_kbps = auto_bandwidth_kbps(tunnel);
	const uint64_t kbps = within_bounds(intent, state->rate_kbps);
	const uint64_t peak_kbps = within_bounds(intent, state->peak_kbps);
	const bool over = extend(&state->overflow, &intent->overflow, kbps > reserved_kbps, kbps,
				 reserved_kbps);
	const bool under = extend(&state->underflow, &intent->underflow, kbps < reserved_kbps, kbps,
				  reserved_kbps);

	if (over)
		adjust(tunnel, state->overflow.peak_kbps, ADJUSTMENT_OVERFLOW);
	else if (under)
		adjust(tunnel, state->underflow.peak_kbps, ADJUSTMENT_UNDERFLOW);
	else if (interval_is_over &&
		 differs_by(peak_kbps, reserved_kbps, intent->threshold_percent))
		adjust(tunnel, peak_kbps, ADJUSTMENT_INTERVAL);
}

static timer_handler take_sample;

static void begin_sample(struct tunnel *tunnel, uint64_t bytes)
{
	struct auto_bandwidth *state = &tunnel->auto_bandwidth;

	state->bytes_then = bytes;
	state->sampled_ms = router_now_ms(tunnel->router);
	timer_start(&tunnel->router->timers, &state->sample,
		    tunnel->intent.auto_bandwidth->sample_ms, take_sample);
}

static void take_sample(struct timer *timer)
{
	struct tunnel *tunnel = CONTAINER_OF(timer, struct tunnel, auto_bandwidth.sample);
	const struct intent_auto_bandwidth *intent = tunnel->intent.auto_bandwidth;
	struct auto_bandwidth *state = &tunnel->auto_bandwidth;
	const uint64_t now_ms = router_now_ms(tunnel->router), bytes = tunnel_bytes(tunnel);
	const bool interval_is_over = now_ms - state->started_ms >= intent->adjust_ms;

	/* A tunnel that is down says nothing of the traffic that it would have. */
	if (!tunnel->ingress.installed) {
		begin_interval(tunnel);
		begin_sample(tunnel, bytes);
		return;
	}
	state->rate_kbps = rate_kbps(state->bytes_then, bytes, now_ms - state->sampled_ms);
	state->peak_kbps = MAX(state->peak_kbps, state->rate_kbps);
	if (!intent->collect_only)
		judge(tunnel, interval_is_over);
	if (interval_is_over) {
		state->started_ms = now_ms;
		state->peak_kbps = intent->collect_only ? state->rate_kbps : 0;
	}
	begin_sample(tunnel, bytes);
}

void auto_bandwidth_follow(struct tunnel *tunnel)
{
	const struct intent_auto_bandwidth *intent = tunnel->intent.auto_bandwidth;
	struct auto_bandwidth *state = &tunnel->auto_bandwidth;
	struct timer_queue *timers = &tunnel->router->timers;

	if (!intent || !tunnel->intent.enabled) {
		timer_stop(timers, &state->sample);
		*state = (struct auto_bandwidth){ 0 };
	} else if (!timer_running(&state->sample)) {
		begin_interval(tunnel);
		begin_sample(tunnel, tunnel_bytes(tunnel));
	} else if (timer_remaining_ms(timers, &state->sample) > intent->sample_ms) {
		timer_start(timers, &state->sample, intent->sample_ms, take_sample);
	}
}

bool auto_bandwidth_retreat(struct tunnel *tunnel)
{
	const struct intent_auto_bandwidth *intent = tunnel->intent.auto_bandwidth;
	struct auto_bandwidth *state = &tunnel->auto_bandwidth;

	if (!intent || !state->sized || !state->signalled_kbps ||
	    auto_bandwidth_kbps(tunnel) <= within_bounds(intent, state->signalled_kbps) ||
	    (tunnel->selected && tunnel_path_health(tunnel->selected) == PATH_UP))
		return false;
	state->kbps = state->signalled_kbps;
	tunnel_update_soon(tunnel);
	return true;
}

struct status_auto_bandwidth auto_bandwidth_status(const struct tunnel *tunnel)
{
	const struct intent_auto_bandwidth *intent = tunnel->intent.auto_bandwidth;
	const struct auto_bandwidth *state = &tunnel->auto_bandwidth;
	const uint64_t elapsed_ms = router_now_ms(tunnel->router) - state->started_ms;

	if (!intent || !timer_running(&state->sample))
		return (struct status_auto_bandwidth){ 0 };
	return (struct status_auto_bandwidth){
		.sampling = true,
		.collect_only = intent->collect_only,
		.wanted_kbps = auto_bandwidth_kbps(tunnel),
		.rate_kbps = state->rate_kbps,
		.peak_kbps = state->peak_kbps,
		.adjust_in_s =
			(intent->adjust_ms - MIN(elapsed_ms, intent->adjust_ms) + 999) / 1000,
		.overflows = state->overflow.count,
		.underflows = state->underflow.count,
		.adjustments = state->adjustments,
		.last_reason = state->last_reason,
	};
}
