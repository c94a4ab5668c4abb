#!/bin/sh
# Checks every #include in agent/ against the table of layers in docs/architecture.md.
# A library is barred from a layer if another layer's row names it and this one's does not.
set -eu
cd "$(dirname "$0")/.."

# shellcheck disable=SC2016 # The backticks are the table's.
find agent -mindepth 2 -name '*.[ch]' -exec awk -F '|' '
function begins_with_any(text, prefixes,    each, i) {
	for (i = split(prefixes, each, " "); i > 0; i--)
		if (index(text, each[i]) == 1)
			return 1
	return 0
}

FILENAME ~ /\.md$/ {
	if ($2 ~ /^ `agent\/[a-z]+` $/) {
		gsub(/[ `]|agent\//, "", $2)
		gsub(/[`,]/, "", $4)
		allowed[$2] = $2 "/ base/ " $4
		named = named $4
	}
	next
}

/^#include/ {
	split(FILENAME, path, "/")
	header = substr($0, length("#include ") + 1)
	ours = sub(/^"/, "", header)
	if (header ~ /\.inc"|\.skel\.h/)
		next
	if (!(path[2] in allowed) ||
	    (ours || begins_with_any(header, named)) && !begins_with_any(header, allowed[path[2]])) {
		printf "%s:%d: docs/architecture.md does not let agent/%s have %s\n", FILENAME, FNR,
			path[2], $0
		failed = 1
	}
}

END { exit failed }
' docs/architecture.md {} +
