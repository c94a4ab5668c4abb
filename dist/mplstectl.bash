# shellcheck shell=bash
# Completion for mplstectl. Commands and options come from its help, and names from the agent.

_mplstectl_candidates() {
	local command=$1 position=$2 previous=$3 current=$4
	shift 4

	case $previous in
	--run-dir | --yang-path) compgen -d -- "$current"; return ;;
	--timeout | --count | --confirm | --size | --path | --leaf | --fail) return ;;
	esac
	if [[ $current == -* ]]; then
		{ "$@" help ${command:+"$command"}; echo --json --run-dir; } | grep -o -e '--[a-z-]*' | sort -u
		return
	fi
	case $command:$position in
	: | :0 | help:1) "$@" help | sed -n 's/^  \([a-z-]*\) .*/\1/p' ;;
	show:1) "$@" show 2>&1 | sed 's/.*: //; s/, /\n/g' ;;
	clear:1) printf '%s\n' session neighbor all-sessions all-neighbors ;;
	protection:2) printf '%s\n' manual forced lockout clear freeze unfreeze ;;
	log-level:1) printf '%s\n' error warning info debug ;;
	apply:1 | merge:1 | diff:1 | compute:1 | convert:1 | capture:1) compgen -f -- "$current" ;;
	init:* | flood:1 | capture:2) ls /sys/class/net ;;
	ping:1 | traceroute:1 | wait:1 | protection:1 | reoptimize:1 | resetup:1)
		"$@" show tunnels --json | sed -n 's/^      "name": "\(.*\)",$/\1/p' ;;
	show:2) [[ $previous == tunnels ]] && _mplstectl_candidates ping 1 "" "$current" "$@" ;;
	esac
}

_mplstectl() {
	local program=("$1") command='' position=0 i word

	for ((i = 1; i < COMP_CWORD; i++)); do
		case ${COMP_WORDS[i]} in
		--run-dir) program+=(--run-dir "${COMP_WORDS[++i]}") ;;
		--timeout | --count | --confirm | --size | --path | --leaf | --fail | --yang-path) ((++i)) ;;
		-*) ;;
		*) command=${command:-${COMP_WORDS[i]}}; ((++position)) ;;
		esac
	done
	COMPREPLY=()
	while IFS= read -r word; do
		[[ $word == "$2"* ]] && COMPREPLY+=("$word")
	done < <(_mplstectl_candidates "$command" "$position" "$3" "$2" "${program[@]}" 2>/dev/null)
}

# As file names, the candidates are quoted for the shell.
complete -o filenames -F _mplstectl mplstectl
