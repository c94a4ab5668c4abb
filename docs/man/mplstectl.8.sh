#!/bin/sh
# mplstectl.8.sh MPLSTECTL: prints the manual page, whose commands are those of the program's help.
set -eu

cat <<'END'
.TH MPLSTECTL 8 2026-12-21 mplsted
.SH NAME
mplstectl \- inspect and control an MPLS-TE router
.SH SYNOPSIS
.B mplstectl
.RB [ \-\-run\-dir
.IR DIR ]
.RB [ \-\-json ]
.I COMMAND
.SH DESCRIPTION
.B mplstectl
talks to
.BR mplsted (8)
over its control socket, which root and the group
.B mplsted
may use.
.TP
.BI \-\-run\-dir " DIR"
The agent's run directory,
.I /run/mplsted
unless given.
.TP
.B \-\-json
Print JSON in place of text for people.
.SH COMMANDS
END
"$1" help | sed -n 's/^  \([a-z-]*\) .*/\1/p' | while read -r command; do
	"$1" help "$command" | sed -e 's/-/\\-/g' \
		-e '1s/^Usage: mplstectl \(.*\)/.SS "\1"/' -e '2d' -e 's/^$/.PP/' \
		-e 's/^  .*/.EX\n&\n.EE/' -e 's/^Example: \(.*\)/Example: \\fB\1\\fR/'
done
cat <<'END'
.SH EXIT STATUS
0 for success, 1 for refused or failed, 2 for wrong usage.
.SH ENVIRONMENT
.TP
.B NO_COLOR
If not empty, turns colour off on a terminal too.
.SH SEE ALSO
.BR mplsted (8),
.I /usr/share/doc/mplsted
END
