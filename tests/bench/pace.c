// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * pace ADDRESS PORT INTERVAL_US SECONDS: sends one UDP datagram on each tick of a clock.
 *
 * Each holds its serial number and its tick's, as two 32-bit words in host order. A tick that was
 * slept through is skipped, never made up for, so a stall here cannot hide an outage.
 */
#include <arpa/inet.h>
#include <err.h>
#include <sched.h>
#include <stdint.h>
#include <stdlib.h>
#include <time.h>

#define NS_PER_S 1000000000ULL

static uint64_t now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (uint64_t)now.tv_sec * NS_PER_S + (uint64_t)now.tv_nsec;
}

static void sleep_until(uint64_t time_ns)
{
	const struct timespec until = { (time_t)(time_ns / NS_PER_S), (long)(time_ns % NS_PER_S) };

	clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL);
}

static uint64_t positive(const char *text)
{
	char *end;
	const uint64_t number = strtoull(text, &end, 10);

	if (*end || !number)
		errx(2, "\"%s\" is not a positive number", text);
	return number;
}

static void send_paced(int fd, const struct sockaddr_in *to, uint64_t interval_ns, uint64_t ticks)
{
	const uint64_t start_ns = now_ns();
	uint32_t serial = 0;

	for (uint64_t tick = 0; tick < ticks; tick = (now_ns() - start_ns) / interval_ns) {
		const uint32_t datagram[] = { serial++, (uint32_t)tick };

		if (sendto(fd, datagram, sizeof(datagram), 0, (const struct sockaddr *)to,
			   sizeof(*to)) < 0)
			err(1, "sendto");
		sleep_until(start_ns + (tick + 1) * interval_ns);
	}
}

int main(int argc, char **argv)
{
	const struct sched_param lowest_real_time = { .sched_priority = 1 };
	struct sockaddr_in to = { .sin_family = AF_INET };
	const int fd = socket(AF_INET, SOCK_DGRAM, 0);
	uint64_t interval_ns;

	if (argc != 5 || inet_pton(AF_INET, argv[1], &to.sin_addr) != 1)
		errx(2, "usage: pace ADDRESS PORT INTERVAL_US SECONDS");
	to.sin_port = htons((uint16_t)positive(argv[2]));
	interval_ns = positive(argv[3]) * 1000;
	if (fd < 0)
		err(1, "socket");
	if (sched_setscheduler(0, SCHED_FIFO, &lowest_real_time) < 0)
		warn("cannot have real-time priority");
	send_paced(fd, &to, interval_ns, positive(argv[4]) * NS_PER_S / interval_ns);
	return 0;
}
