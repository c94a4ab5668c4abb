# The demo: vm/demo.py.

.PHONY: demo
demo: packages-demo
	@$(SUBMAKE) all
	@$(PYTHON) -m vm.demo
