# The BPF programs, and the skeleton through which the agent loads them.

BPF_CLANG ?= clang
BPFTOOL ?= $(shell PATH="$$PATH:/usr/sbin:/sbin" command -v bpftool || echo bpftool)

# The BPF target has no include directory of its own for <asm/types.h>.
BPF_CFLAGS = -std=gnu11 -target bpf -mcpu=v3 -O2 -g -ffreestanding -fdebug-prefix-map=$(CURDIR)=. \
	-I. -idirafter /usr/include/$(shell $(CC) -print-multiarch) \
	-Wall -Wextra -Wshadow -Wundef $(if $(WERROR),-Werror)
BPF_SKELETON := $(BUILD)/generated/mplsted.skel.h
GENERATED += $(BPF_SKELETON)

$(BUILD)/bpf/unlinked.o: bpf/mplsted.bpf.c $(wildcard bpf/*.h)
	@mkdir -p $(@D)
	@echo "  BPF     $<"
	@$(BPF_CLANG) $(BPF_CFLAGS) -c $< -o $@

# Linking keeps BTF and leaves DWARF out of the agent.
$(BUILD)/bpf/mplsted.bpf.o: $(BUILD)/bpf/unlinked.o
	@$(BPFTOOL) gen object $@ $<

# The analyser cannot see libbpf free the skeleton, and would report a leak in it.
$(BPF_SKELETON): $(BUILD)/bpf/mplsted.bpf.o
	@mkdir -p $(@D)
	@echo "  SKEL    $@"
	@{ echo "// NOLINTBEGIN" && $(BPFTOOL) gen skeleton $< name mplsted_bpf && \
		echo "// NOLINTEND"; } > $@

$(foreach variant,obj sanitized,$(call objects,$(variant),$(call sources,agent/dataplane))): \
	$(BPF_SKELETON)
