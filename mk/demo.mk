# The demo, and its network left running: vm/demo.py and vm/playground.py.

.PHONY: demo lab lab-down
demo: packages-demo
	@$(SUBMAKE) all
	@$(PYTHON) -m vm.demo

lab: packages-demo
	@$(SUBMAKE) all
	@$(PYTHON) -m vm.playground up

lab-down:
	@$(PYTHON) -m vm.playground down
