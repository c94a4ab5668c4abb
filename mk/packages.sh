#!/bin/sh
# packages.sh check|install PACKAGE...: names the Debian packages that are missing, or installs them.
set -eu

action=$1
shift

# Elsewhere the packages have other names, and the compiler will say what it lacks.
command -v dpkg-query >/dev/null || exit 0

installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' "$@" 2>/dev/null || true)
missing=
for package; do
	echo "$installed" | grep -qxF "installed $package" || missing="$missing $package"
done
[ -n "$missing" ] || exit 0

if [ "$action" = check ] || [ "$(id -u)" != 0 ]; then
	echo "Packages are missing. As root, run:" >&2
	echo "  apt-get install --no-install-recommends$missing" >&2
	exit 1
fi

echo "Installing missing packages:$missing"

# A policy that answers 101 keeps packages from starting services. The host's own is left alone.
policy=/usr/sbin/policy-rc.d
if [ ! -e $policy ]; then
	trap 'rm -f $policy' EXIT
	trap 'exit 1' HUP INT TERM
	printf '#!/bin/sh\nexit 101\n' >$policy
	chmod +x $policy
fi

export DEBIAN_FRONTEND=noninteractive
apt-get -qq update || echo "The package lists could not be updated; trying those at hand." >&2
# shellcheck disable=SC2086 # one word for each package
apt-get -qq -o Dpkg::Use-Pty=0 -o DPkg::Lock::Timeout=120 install --no-install-recommends \
	$missing </dev/null >/dev/null
