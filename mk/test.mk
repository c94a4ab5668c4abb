# Tests. `make test` runs every suite; `make test-unit` and its kin run one, and pass ARGS on to
# Criterion or pytest: make test-unit ARGS="--filter 'cspf/*'", make test-lab ARGS="-k repair".

C_SUITES := unit sim bpf
SUITES := $(C_SUITES) lab
RUN_SUITES = $(PYTHON) tests/run.py $(BUILD)

# $(call suite,DIRECTORIES): sanitized objects of the core, the common test code and those.
suite = $(call objects,sanitized,$(CORE) $(call sources,tests/support $(1)))

$(BUILD)/tests/unit: $(call suite,tests/unit agent/model) $(call objects,sanitized,$(IGP_READERS))
$(BUILD)/tests/unit: SUITE_LIBS = $(MODEL_LIBS) -ljansson
$(BUILD)/tests/sim: $(call suite,tests/sim)
$(BUILD)/tests/bpf: $(call suite,tests/bpf agent/dataplane) \
	$(call objects,sanitized,$(patsubst %,agent/host/%.c,ethtool link_table netlink sockets))
$(BUILD)/tests/bpf: SUITE_LIBS = -lbpf -lxxhash -lnl-3 -lnl-genl-3

$(addprefix $(BUILD)/tests/,$(C_SUITES)):
	@mkdir -p $(@D)
	@echo "  LD      $@"
	@$(CC) -pthread $(SANITIZE) $(LDFLAGS) $^ $(CORE_LIBS) $(SUITE_LIBS) -lcriterion -lm -o $@

.PHONY: test test-programs $(addprefix test-,$(SUITES))
test-programs: all $(addprefix $(BUILD)/tests/,$(C_SUITES))

test: packages-test
	@$(SUBMAKE) test-programs
	@$(RUN_SUITES) $(SUITES)

$(addprefix test-,$(C_SUITES)): test-%: $(BUILD)/tests/%
	@$(RUN_SUITES) $* -- $(ARGS)

test-lab: all $(BUILD)/tests/sim
	@$(RUN_SUITES) lab -- $(ARGS)
