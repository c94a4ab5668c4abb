// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The UDP ports that the core listens on. Each datagram comes with the time of its arrival. */
#pragma once

#include "base/udp.h"
#include "host/kernel.h"

typedef void udp_receiver(void *context, const char *interface, const struct udp_datagram *datagram,
			  uint64_t received_us);

/* The owner sets the first three. */
struct udp_ports {
	struct kernel *kernel;
	udp_receiver *receive;
	void *context;
	struct udp_port *open;
};

/* As listen(), unlisten() and send_datagram() of struct router_host. */
uint16_t udp_ports_open(struct udp_ports *ports, uint16_t number, struct error *error);
void udp_ports_close(struct udp_ports *ports, uint16_t number);
bool udp_ports_send(const struct udp_ports *ports, const struct udp_datagram *datagram,
		    const char *interface);
void udp_ports_close_all(struct udp_ports *ports);
