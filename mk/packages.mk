# Every Debian package that the project needs, by what needs it.
#
# `make` only says what is missing. The other targets install it, and then build in a
# second make, so nothing here or in another .mk file may need a compiler while make is parsing.

PACKAGES_build := gcc clang libc6-dev linux-libc-dev bpftool libbpf-dev libyang2-dev libyuma-base \
	libnl-3-dev libsystemd-dev libmicrohttpd-dev libcurl4-openssl-dev libjansson-dev uthash-dev \
	libxxhash-dev libssl-dev libnetconf2-dev libssh-dev libnl-genl-3-dev
PACKAGES_demo := $(PACKAGES_build) python3 iproute2 ethtool util-linux
PACKAGES_bench := $(PACKAGES_demo) libigraph-dev
PACKAGES_test := $(PACKAGES_demo) libcriterion-dev curl mount procps tshark python3-pytest \
	python3-pytest-xdist python3-networkx traceroute frr libyang2-tools python3-ncclient \
	openssh-client prometheus graphviz man-db
PACKAGES_deb := $(PACKAGES_build) build-essential debhelper lintian
PACKAGES_vm := $(PACKAGES_deb) python3 qemu-system-x86 mmdebstrap e2fsprogs
PACKAGES_fuzz := $(PACKAGES_demo) libcriterion-dev libclang-rt-dev llvm
PACKAGES_soak := $(PACKAGES_demo) libcriterion-dev curl libfaketime
PACKAGES_lint := $(PACKAGES_build) libcriterion-dev libigraph-dev clang-format clang-tidy flake8 \
	mypy shellcheck

# Uses every core, unless the caller gave -j.
SUBMAKE = $(MAKE) --no-print-directory $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc))

PACKAGE_TARGETS := $(addprefix packages-,demo bench test fuzz lint deb vm soak)
.PHONY: packages-check $(PACKAGE_TARGETS)

packages-check:
	@mk/packages.sh check $(PACKAGES_build)

$(PACKAGE_TARGETS): packages-%:
	@mk/packages.sh install $(PACKAGES_$*)
