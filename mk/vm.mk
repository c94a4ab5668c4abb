# tests/vm, in a QEMU guest with Debian's kernel and systemd. ARGS goes to pytest there.

.PHONY: test-vm
test-vm: packages-vm
	@$(SUBMAKE) deb
	@$(PYTHON) -m vm.guest $(DEB) -m pytest -vv --color=no tests/vm $(ARGS)
