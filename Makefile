# mplsted. The README lists the targets; mk/ holds the rules, one file for each job.

BUILD ?= build
PREFIX ?= /usr/local
CFLAGS ?= -O2 -g

WARNINGS := -Wall -Wextra -Wshadow -Wformat=2 -Wstrict-prototypes -Wmissing-prototypes -Wundef \
	-Wvla -Wno-unused-parameter $(if $(WERROR),-Werror)
INCLUDES := -D_GNU_SOURCE -Iagent -I. -isystem $(BUILD)/generated
COMPILE = $(CC) -std=gnu11 -pthread $(INCLUDES) $(CPPFLAGS) $(WARNINGS) $(CFLAGS) -MMD -MP
SANITIZE := -O1 -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
PYTHON = MPLSTED_BUILD=$(BUILD) /usr/bin/python3 -B

# $(call sources,DIRECTORIES) and $(call objects,VARIANT,SOURCES), VARIANT being obj or sanitized.
sources = $(sort $(wildcard $(addsuffix /*.c,$(1))))
objects = $(patsubst %.c,$(BUILD)/$(1)/%.o,$(2))

# The protocol core: no system calls, and no library but libcrypto and libm.
CORE := $(call sources,agent/base agent/path agent/rsvp agent/te agent/bfd agent/oam agent/measure)
CORE_LIBS := -lcrypto -lm

.DELETE_ON_ERROR:
.SECONDARY:
.PHONY: all clean
all: packages-check

$(BUILD)/obj/%.o: %.c | packages-check
	@mkdir -p $(@D)
	@echo "  CC      $<"
	@$(COMPILE) -c $< -o $@

$(BUILD)/sanitized/%.o: %.c | packages-check
	@mkdir -p $(@D)
	@echo "  CC      $< (sanitized)"
	@$(COMPILE) $(SANITIZE) -c $< -o $@

include $(sort $(wildcard mk/*.mk))
-include $(shell find $(BUILD) -name package -prune -o -name '*.d' -print 2>/dev/null)

clean:
	rm -rf $(BUILD)
