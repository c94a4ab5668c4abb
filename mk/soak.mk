# The soaks, which take too long for `make test`. SOAK_SEED repeats one, or tries another.

SOAK_HOURS ?= 24
SOAK_MINUTES ?= 20

# Without sanitizers, under which the short soak runs in `make test`.
$(BUILD)/soak/sim: $(call objects,obj,$(CORE) tests/sim/test_soak.c \
	$(filter-out tests/sim/test_%,$(call sources,tests/sim)))
	@mkdir -p $(@D)
	@echo "  LD      $@"
	@$(CC) -pthread $(CFLAGS) $(LDFLAGS) $^ $(CORE_LIBS) -lcriterion -o $@

.PHONY: soak soak-sim soak-lab
soak: soak-sim soak-lab

soak-sim: packages-soak
	@$(SUBMAKE) $(BUILD)/soak/sim
	@SOAK_HOURS=$(SOAK_HOURS) $(BUILD)/soak/sim --verbose $(ARGS)

$(BUILD)/sanitized/lose.bpf.o: tests/soak/lose.bpf.c
	@mkdir -p $(@D)
	@echo "  BPF     $<"
	@$(BPF_CLANG) $(BPF_CFLAGS) -c $< -o $@

soak-lab: packages-soak
	@$(SUBMAKE) $(addprefix $(BUILD)/sanitized/,mplsted mplstectl lose.bpf.o)
	@MPLSTED_BUILD=$(BUILD)/sanitized /usr/bin/python3 -B -m tests.soak.run $(SOAK_MINUTES) $(ARGS)
