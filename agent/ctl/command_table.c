// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "ctl/command_table.h"

#include <stdio.h>

#include "ctl/words.h"

static command_handler command_help;

static const struct command commands[] = {
	{
		.name = "status",
		.synopsis = "status",
		.summary = "Sum up the router",
		.details = "Exits 0 once the agent has applied its configuration.",
		.example = "status",
		.run = command_status,
	},
	{
		.name = "show",
		.synopsis = "show WHAT [NAME] [--dot | --svg]",
		.summary = "Print a table, or one entry of it",
		.details =
			"WHAT is tunnels, lsps, forwarding, routes, interfaces, neighbors, bfd, "
			"igp,\n"
			"topology, performance or counters. For a tunnel, NAME gives its paths, "
			"labels,\n"
			"protection and traffic, or why it is down. --dot draws the topology for "
			"Graphviz,\n"
			"with tunnels, bypasses and link fill, and --svg has Graphviz render that.",
		.example = "show tunnels to-r3",
		.arguments_max = 2,
		.options = OPTION_DOT | OPTION_SVG,
		.run = command_show,
	},
	{
		.name = "state",
		.synopsis = "state [PATH]",
		.summary = "Print configuration and state as JSON",
		.details =
			"The encoding is RFC 7951. PATH is a RESTCONF path; within a key, write\n"
			"/ as %2F, a comma as %2C and % as %25.",
		.example = "state ietf-te:te/tunnels/tunnel=to-r3",
		.arguments_max = 1,
		.run = command_state,
	},
	{
		.name = "wait",
		.synopsis = "wait [TUNNEL] [--timeout SECONDS]",
		.summary = "Wait until tunnels are up and forwarding",
		.details = "Without TUNNEL, waits for every enabled one. Also waits for an agent "
			   "that is\n"
			   "still starting. After the time-out, 60 s unless given, says why and "
			   "exits 1.",
		.example = "wait to-r3 --timeout 10",
		.arguments_max = 1,
		.options = OPTION_TIMEOUT,
		.silent = true,
		.run = command_wait,
	},
	{
		.name = "monitor",
		.synopsis = "monitor [--count N]",
		.summary = "Print notifications as they come",
		.details = "One line for each, until N have come or the agent stops.",
		.example = "monitor --json",
		.options = OPTION_COUNT,
		.run = command_monitor,
	},
	{
		.name = "doctor",
		.synopsis = "doctor",
		.summary = "Find faults, and say how to mend them",
		.details = "Looks at the host's settings, the interfaces, the maps, the neighbours "
			   "and\n"
			   "the tunnels. Changes nothing. Exits 1 if it finds any fault.",
		.example = "doctor",
		.run = command_doctor,
	},
	{
		.name = "ping",
		.synopsis = "ping TUNNEL [--count N]",
		.summary = "Test a tunnel's path with LSP ping",
		.details = "TUNNEL may also be a P2MP tunnel, a bypass, or a static LSP for a "
			   "prefix.\n"
			   "Exits 1 if no reply confirms the path, or the path to some leaf.\n"
			   "  --count N          how many requests; 5 unless given\n"
			   "  --timeout SECONDS  to wait for each reply; 2 unless given\n"
			   "  --size BYTES       pad each IP packet to this\n"
			   "  --path NAME        a path other than the one in use\n"
			   "  --leaf ADDRESS     one leaf of a tree",
		.example = "ping to-r3 --path standby",
		.arguments_min = 1,
		.arguments_max = 1,
		.options = OPTION_COUNT | OPTION_TIMEOUT | OPTION_SIZE | OPTION_PATH | OPTION_LEAF,
		.run = command_ping,
	},
	{
		.name = "traceroute",
		.synopsis = "traceroute TUNNEL",
		.summary = "Check each hop of a tunnel's path",
		.details = "Shows each router's next hop and labels. Where the path breaks, names "
			   "the\n"
			   "hop and exits 1. Takes ping's --timeout, --size, --path and --leaf.",
		.example = "traceroute to-r3",
		.arguments_min = 1,
		.arguments_max = 1,
		.options = OPTION_TIMEOUT | OPTION_SIZE | OPTION_PATH | OPTION_LEAF,
		.run = command_traceroute,
	},
	{
		.name = "capture",
		.synopsis = "capture FILE [INTERFACE] [--dropped]",
		.summary = "Record what XDP forwards or drops",
		.details = "Writes pcapng, with each frame's fate as its comment. FILE is - for\n"
			   "standard output. Ends on Ctrl-C, after --count N frames, or after\n"
			   "--timeout SECONDS. --dropped leaves out all but the drops.",
		.example = "capture - eth1 | tcpdump -n -r -",
		.arguments_min = 1,
		.arguments_max = 2,
		.options = OPTION_COUNT | OPTION_TIMEOUT | OPTION_DROPPED,
		.run = command_capture,
	},
	{
		.name = "log-level",
		.synopsis = "log-level [LEVEL]",
		.summary = "Print or set how much the agent logs",
		.details = "LEVEL is error, warning, info or debug, and holds until the agent "
			   "restarts.",
		.example = "log-level debug",
		.arguments_max = 1,
		.run = command_log_level,
	},
	{
		.name = "init",
		.synopsis = "init [INTERFACE...]",
		.summary = "Print a first configuration for this host",
		.details =
			"Turns on MPLS, RSVP and bypasses on those interfaces, or on every "
			"Ethernet\n"
			"interface that is up with an IPv4 address. Uses FRR's OSPF or IS-IS if\n"
			"that is running. Needs no agent.",
		.example = "init eth1 eth2 >/etc/mplsted/mplsted.json",
		.arguments_max = ARGUMENTS_MAX,
		.run = command_init,
	},
	{
		.name = "convert",
		.synopsis = "convert FILE",
		.summary = "Rewrite mplste in the IETF's models",
		.details = "Prints a configuration that means the same. Needs neither root nor an "
			   "agent.",
		.example = "convert mplste.json >ietf.json",
		.arguments_min = 1,
		.arguments_max = 1,
		.options = OPTION_YANG_PATH,
		.run = command_convert,
	},
	{
		.name = "compute",
		.synopsis = "compute FILE [--fail WHAT]",
		.summary = "Route a file's tunnels offline",
		.details =
			"Routes each tunnel from its source over the file's topology, in order, "
			"reserving\n"
			"as it goes, and tells how full each link gets. Needs neither root nor an "
			"agent.\n"
			"--fail, which may be repeated, takes out a router (by node-id or router "
			"ID), a\n"
			"link (by link-id or an address), or all links between two routers (A,B).\n"
			"--dot and --svg draw the result.\n"
			"--yang-path DIR adds a place to look for YANG modules.",
		.example = "compute plan.json --fail r2,r3",
		.arguments_min = 1,
		.arguments_max = 1,
		.options = OPTION_YANG_PATH | OPTION_FAIL | OPTION_DOT | OPTION_SVG,
		.run = command_compute,
	},
	{
		.name = "diff",
		.synopsis = "diff FILE",
		.summary = "Preview what applying a file would change",
		.details = "FILE is - for standard input. Prints nothing if nothing differs.\n"
			   "Exits 0 either way, and 1 if the file is refused.",
		.example = "diff new.json",
		.arguments_min = 1,
		.arguments_max = 1,
		.run = command_diff,
	},
	{
		.name = "apply",
		.synopsis = "apply FILE [--confirm SECONDS]",
		.summary = "Replace the running configuration",
		.details = "FILE is - for standard input. It is applied whole or not at all.\n"
			   "With --confirm, it is rolled back unless confirmed in that time.",
		.example = "apply new.json --confirm 60",
		.arguments_min = 1,
		.arguments_max = 1,
		.options = OPTION_CONFIRM,
		.silent = true,
		.run = command_apply,
	},
	{
		.name = "merge",
		.synopsis = "merge FILE [--confirm SECONDS]",
		.summary = "Add to the running configuration",
		.details = "As apply, but what FILE does not mention stays as it is.",
		.example = "merge tunnel.json",
		.arguments_min = 1,
		.arguments_max = 1,
		.options = OPTION_CONFIRM,
		.silent = true,
		.run = command_merge,
	},
	{
		.name = "confirm",
		.synopsis = "confirm",
		.summary = "Keep a change made with --confirm",
		.details = "Exits 1 if none is waiting, as when it has already been rolled back.",
		.example = "confirm",
		.silent = true,
		.run = command_confirm,
	},
	{
		.name = "rollback",
		.synopsis = "rollback",
		.summary = "Undo the last change",
		.details = "A second rollback undoes the first, unless the change was unconfirmed.",
		.example = "rollback",
		.silent = true,
		.run = command_rollback,
	},
	{
		.name = "reload",
		.synopsis = "reload",
		.summary = "Apply the start-up file",
		.details = "As SIGHUP does, but waits, and exits 1 if the file is refused.",
		.example = "reload",
		.silent = true,
		.run = command_reload,
	},
	{
		.name = "save",
		.synopsis = "save",
		.summary = "Write the running configuration to the file",
		.details = "Replaces the agent's start-up file. If that fails, the old one stays.",
		.example = "save",
		.silent = true,
		.run = command_save,
	},
	{
		.name = "protection",
		.synopsis = "protection TUNNEL ORDER [PATH]",
		.summary = "Move or hold a tunnel's traffic",
		.details = "ORDER is one of:\n"
			   "  manual    switch to PATH, or the first secondary, if it is sound\n"
			   "  forced    the same, and stay there whenever it is up\n"
			   "  lockout   keep traffic off the secondary paths\n"
			   "  clear     end any of those\n"
			   "  freeze    stay on the present path whatever happens\n"
			   "  unfreeze  end a freeze",
		.example = "protection to-r3 manual standby",
		.arguments_min = 2,
		.arguments_max = 3,
		.silent = true,
		.run = command_protection,
	},
	{
		.name = "reoptimize",
		.synopsis = "reoptimize [TUNNEL]",
		.summary = "Move tunnels to better paths, if any",
		.details = "Without TUNNEL, all of them. Each moves by make-before-break, unless "
			   "it is\n"
			   "locked down.",
		.example = "reoptimize to-r3",
		.arguments_max = 1,
		.silent = true,
		.run = command_reoptimize,
	},
	{
		.name = "resetup",
		.synopsis = "resetup [TUNNEL]",
		.summary = "Signal tunnels anew",
		.details = "Without TUNNEL, all of them. Each gets new LSPs on the best paths "
			   "there are, by\n"
			   "make-before-break, even if it is locked down.",
		.example = "resetup to-r3",
		.arguments_max = 1,
		.silent = true,
		.run = command_resetup,
	},
	{
		.name = "flood",
		.synopsis = "flood [INTERFACE]",
		.summary = "Give the IGP a link's bandwidth now",
		.details =
			"Without INTERFACE, every link's. The flooding thresholds are passed over.",
		.example = "flood eth1",
		.arguments_max = 1,
		.silent = true,
		.run = command_flood,
	},
	{
		.name = "clear",
		.synopsis = "clear WHAT [NAME]",
		.summary = "Tear LSPs down, to be signalled again",
		.details = "Their traffic stops until they are back. WHAT is one of:\n"
			   "  session NAME      a tunnel's name, a signalled name, or\n"
			   "                    ENDPOINT,TUNNEL-ID,EXTENDED-TUNNEL-ID\n"
			   "  neighbor ADDRESS  the LSPs shared with that neighbour\n"
			   "  all-sessions, all-neighbors",
		.example = "clear session to-r3",
		.arguments_min = 1,
		.arguments_max = 2,
		.silent = true,
		.run = command_clear,
	},
	{
		.name = "shutdown",
		.synopsis = "shutdown [--timeout SECONDS]",
		.summary = "Tear everything down and stop the agent",
		.details = "Tears down all LSPs, removes all forwarding state, and returns when "
			   "the agent is\n"
			   "gone. To stop the agent and keep forwarding, send it SIGTERM instead.",
		.example = "shutdown",
		.options = OPTION_TIMEOUT,
		.silent = true,
		.run = command_shutdown,
	},
	{
		.name = "help",
		.synopsis = "help [COMMAND]",
		.summary = "Explain a command",
		.details = "Without COMMAND, lists them all.",
		.example = "help wait",
		.arguments_max = 1,
		.run = command_help,
	},
};

const struct command *command_find(const char *word, struct error *error)
{
	return WORD_FIND(commands, "command", word, error);
}

static void print_overview(void)
{
	puts("Usage: " PROGRAM_NAME " [--run-dir DIR] [--json] COMMAND\n");
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++)
		printf("  %-38s%s\n", commands[i].synopsis, commands[i].summary);
	puts("\nDIR is the agent's run directory, " DEFAULT_RUN_DIR " unless given.\n"
	     "Exit status is 0 for success, 1 for refused or failed, and 2 for wrong usage.");
}

enum exit_status command_print_help(const char *word, struct error *error)
{
	const struct command *command;

	if (!word) {
		print_overview();
		return EXIT_OK;
	}
	command = command_find(word, error);
	if (!command)
		return EXIT_USAGE;
	printf("Usage: " PROGRAM_NAME " %s\n\n%s.\n%s\n\nExample: " PROGRAM_NAME " %s\n",
	       command->synopsis, command->summary, command->details, command->example);
	return EXIT_OK;
}

static enum exit_status command_help(const struct invocation *invocation, struct error *error)
{
	return command_print_help(invocation->arguments[0], error);
}
