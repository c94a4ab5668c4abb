# Fuzzing: every tests/fuzz/fuzz_*.c, or those that ARGS names: make fuzz ARGS="bfd oam".

FUZZ := $(BUILD)/fuzz
FUZZ_SECONDS ?= 600
FUZZ_JOBS ?= $(shell nproc)
FUZZ_TARGETS := $(patsubst tests/fuzz/%.c,$(FUZZ)/%,$(wildcard tests/fuzz/fuzz_*.c))
FUZZ_LIBRARY := $(CORE) $(IGP_READERS) $(call sources,agent/model agent/mgmt) agent/host/records.c \
	$(filter-out tests/sim/test_%,$(call sources,tests/sim)) tests/fuzz/input.c \
	tests/fuzz/scenario.c tests/fuzz/seed.c

$(FUZZ)/%.o: override CC = clang
$(FUZZ)/%.o: %.c | packages-check
	@mkdir -p $(@D)
	@echo "  CC      $< (for fuzzing)"
	@$(COMPILE) $(SANITIZE) -fsanitize=fuzzer-no-link -c $< -o $@

$(call objects,fuzz,agent/model/model.c): $(BUILD)/generated/yang_modules.inc

$(FUZZ)/library.a: $(call objects,fuzz,$(FUZZ_LIBRARY))
	@rm -f $@
	@$(AR) qcs $@ $^

$(FUZZ_TARGETS): $(FUZZ)/%: $(FUZZ)/tests/fuzz/%.o $(FUZZ)/library.a
	@echo "  LD      $@"
	@clang -pthread $(SANITIZE) -fsanitize=fuzzer $(LDFLAGS) $^ $(AGENT_LIBS) -lm -o $@

# The unit and simulator suites, with tap.c listening to these functions.
FUZZ_TAPPED := sim_send bfd_packet_decode oam_receive document_load_text

$(FUZZ)/tapped-suites: $(call objects,sanitized,$(CORE) tests/fuzz/tap.c tests/fuzz/seed.c \
		$(IGP_READERS) $(call sources,agent/model tests/unit tests/sim))
	@mkdir -p $(@D)
	@echo "  LD      $@"
	@$(CC) -pthread $(SANITIZE) $(LDFLAGS) $(FUZZ_TAPPED:%=-Wl,--wrap=%) $^ $(AGENT_LIBS) \
		-lcriterion -lm -o $@

# A test that fails has still made its inputs, and `make test` is the place to hear of it.
$(FUZZ)/seeded: $(FUZZ)/tapped-suites
	@echo "  SEED    $(FUZZ)/corpus"
	@FUZZ_CORPUS=$(FUZZ)/corpus $< >$@.log 2>&1 || echo "Some tests failed; see $@.log"
	@touch $@

.PHONY: fuzz fuzz-build fuzz-programs
fuzz-programs: $(FUZZ_TARGETS) $(FUZZ)/seeded

fuzz-build: packages-fuzz
	+@$(SUBMAKE) $(FUZZ_TARGETS)

fuzz: packages-fuzz
	+@$(SUBMAKE) fuzz-programs
	@$(PYTHON) -m tests.fuzz.run $(FUZZ_SECONDS) $(FUZZ_JOBS) $(ARGS)
