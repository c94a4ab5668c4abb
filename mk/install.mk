# `make install`, and the Debian package, which is built from a copy of the tree in $(BUILD)/package.

UNIT_DIR ?= $(PREFIX)/lib/systemd/system
VERSION := $(shell sed -n 's/.*MPLSTED_VERSION "\(.*\)"/\1/p' agent/base/version.h)
DEB = $(BUILD)/mplsted_$(VERSION)_$(shell dpkg --print-architecture).deb
SHIPPED := Makefile README.md LICENSE agent bpf debian dist docs mk yang

$(BUILD)/mplstectl.8: docs/man/mplstectl.8.sh $(BUILD)/mplstectl
	@echo "  MAN     $@"
	@$< $(BUILD)/mplstectl >$@

# $(call put,MODE,DIRECTORY,FILES)
put = install -D -m $(1) -t "$(DESTDIR)$(2)" $(3)

.PHONY: install deb
install: all $(BUILD)/mplstectl.8
	$(call put,755,$(PREFIX)/sbin,$(BUILD)/mplsted)
	$(call put,755,$(PREFIX)/bin,$(BUILD)/mplstectl)
	$(call put,644,$(PREFIX)/share/mplsted/yang,yang/*.yang)
	$(call put,644,$(PREFIX)/share/man/man8,docs/man/mplsted.8 $(BUILD)/mplstectl.8)
	$(call put,644,$(PREFIX)/share/doc/mplsted,docs/*.md docs/*.svg)
	$(call put,644,$(PREFIX)/share/doc/mplsted/examples,docs/examples/*.json)
	$(call put,755,$(PREFIX)/share/doc/mplsted/examples,docs/examples/*.sh)
	install -D -m 644 dist/mplstectl.bash \
		"$(DESTDIR)$(PREFIX)/share/bash-completion/completions/mplstectl"
	install -D -m 644 dist/sysusers.conf "$(DESTDIR)$(PREFIX)/lib/sysusers.d/mplsted.conf"
	install -D -m 644 dist/tmpfiles.conf "$(DESTDIR)$(PREFIX)/lib/tmpfiles.d/mplsted.conf"
	sed 's|@PREFIX@|$(PREFIX)|' dist/mplsted.service >$(BUILD)/mplsted.service
	$(call put,644,$(UNIT_DIR),$(BUILD)/mplsted.service)

# The copy keeps its times and its own build directory, so a second package is soon made.
deb: packages-deb
	@mkdir -p $(BUILD)/package/mplsted
	@cd $(BUILD)/package/mplsted && rm -rf $(SHIPPED) ../*.deb
	@cp -a $(SHIPPED) $(BUILD)/package/mplsted
	@cd $(BUILD)/package/mplsted && env -u MAKEFLAGS -u MAKELEVEL -u BUILD \
		dpkg-buildpackage --build=binary --no-pre-clean --no-sign
	@cp $(BUILD)/package/$(notdir $(DEB)) $(DEB)
	@lintian --allow-root --fail-on error,warning $(DEB)
	@echo "The package is $(DEB)"
