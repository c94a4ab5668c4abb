# Benchmarks: every tests/bench/bench_*.py, or those that ARGS names: make bench ARGS=forward.

BENCH_BPF := $(patsubst tests/bench/%.c,$(BUILD)/bench/%.o,$(wildcard tests/bench/*.bpf.c))

$(BUILD)/bench/%.bpf.o: tests/bench/%.bpf.c
	@mkdir -p $(@D)
	@echo "  BPF     $<"
	@$(BPF_CLANG) $(BPF_CFLAGS) -c $< -o $@

$(BUILD)/bench/pace: $(call objects,obj,tests/bench/pace.c)
	@mkdir -p $(@D)
	@echo "  LD      $@"
	@$(CC) $(CFLAGS) $(LDFLAGS) $^ -o $@

INCLUDES += -isystem /usr/include/igraph

$(BUILD)/bench/cspf: $(call objects,obj,tests/bench/cspf.c $(call sources,agent/base agent/path))
	@mkdir -p $(@D)
	@echo "  LD      $@"
	@$(CC) $(CFLAGS) $(LDFLAGS) $^ -ligraph -lm -o $@

.PHONY: bench bench-programs
bench-programs: all $(BENCH_BPF) $(BUILD)/bench/pace $(BUILD)/bench/cspf

bench: packages-bench
	@$(SUBMAKE) bench-programs
	@$(if $(filter guest,$(or $(ARGS),guest)),$(SUBMAKE) packages-vm deb)
	@$(PYTHON) -m tests.bench.run $(ARGS)
