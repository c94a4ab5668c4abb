# Lint. Each C file has a stamp, so a second run looks only at what changed.
# `make build/lint/agent/main.c.ok` checks one file, and `make format` mends the layout of all.

LINT := $(BUILD)/lint
LINT_C := $(sort $(shell find agent bpf tests -name '*.[ch]' 2>/dev/null))
LINT_BPF := $(filter bpf/%.c %.bpf.c,$(LINT_C))
LINT_HOST := $(filter-out $(LINT_BPF) %.h,$(LINT_C))
LINT_SHELL := .ci/run $(shell find dist docs mk tests vm -name '*.sh' -o -name '*.bash') \
	$(wildcard debian/*.prerm debian/*.postrm)
LINT_FLAGS = -std=gnu11 $(INCLUDES) $(CPPFLAGS) $(WARNINGS) -Werror -O2
LINT_BPF_FLAGS = $(BPF_CFLAGS) -Werror

stamps = $(patsubst %,$(LINT)/%.ok,$(1))

# $(call tidy,FLAGS). It counts the warnings in system headers aloud, so it is heard only on failure.
tidy = /usr/bin/clang-tidy --quiet $< -- $(1) >$@.log 2>&1 || { cat $@.log; exit 1; }

.PHONY: lint lint-c lint-python lint-shell lint-layers format
lint: packages-lint
	@$(SUBMAKE) --keep-going --output-sync lint-python lint-shell lint-layers lint-c
	@echo "lint: no findings"

lint-c: $(call stamps,$(LINT_HOST) $(LINT_BPF))
	@/usr/bin/clang-format --dry-run --Werror $(LINT_C)

.SECONDEXPANSION:
$(call stamps,$(LINT_HOST)): $(LINT)/%.ok: % .clang-tidy Makefile mk/lint.mk | $$(GENERATED)
	@mkdir -p $(@D)
	@echo "  LINT    $<"
	@gcc $(LINT_FLAGS) -MMD -MP -MT $@ -MF $@.d -S $< -o /dev/null
	@clang $(LINT_FLAGS) -fsyntax-only $<
	@$(call tidy,$(LINT_FLAGS))
	@touch $@

$(call stamps,$(LINT_BPF)): $(LINT)/%.ok: % .clang-tidy Makefile mk/lint.mk
	@mkdir -p $(@D)
	@echo "  LINT    $<"
	@$(BPF_CLANG) $(LINT_BPF_FLAGS) -MMD -MP -MT $@ -MF $@.d -S $< -o /dev/null
	@$(call tidy,$(LINT_BPF_FLAGS))
	@touch $@

lint-python:
	@echo "  LINT    Python"
	@/usr/bin/flake8 vm tests
	@/usr/bin/mypy --no-error-summary --cache-dir $(LINT)/mypy vm

lint-shell:
	@echo "  LINT    shell"
	@/usr/bin/shellcheck $(LINT_SHELL)

lint-layers:
	@echo "  LINT    layers"
	@mk/layers.sh

format:
	@/usr/bin/clang-format -i $(LINT_C)
