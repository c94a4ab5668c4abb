# mplsted and its sanitized twin. To run the lab on the twin:
#   make build/sanitized/mplsted build/sanitized/mplstectl
#   MPLSTED_BUILD=build/sanitized /usr/bin/python3 -m pytest tests/lab

AGENT_SOURCES := agent/main.c $(CORE) \
	$(call sources,agent/model agent/dataplane agent/host agent/igp agent/mgmt)
# The part of agent/igp that only reads text.
IGP_READERS := $(patsubst %,agent/igp/%.c,attributes database graph isis lines ospf)
AGENT_LIBS = $(CORE_LIBS) $(MODEL_LIBS) $(MGMT_LIBS) -lbpf -lnl-3 -lnl-genl-3 -lsystemd
INCLUDES += -isystem /usr/include/libnl3

all: $(BUILD)/mplsted

$(BUILD)/mplsted: $(call objects,obj,$(AGENT_SOURCES))
	@echo "  LD      $@"
	@$(CC) -pthread $(CFLAGS) $(LDFLAGS) $^ $(AGENT_LIBS) -o $@

$(BUILD)/sanitized/mplsted: $(call objects,sanitized,$(AGENT_SOURCES))
	@echo "  LD      $@"
	@$(CC) -pthread $(SANITIZE) $(LDFLAGS) $^ $(AGENT_LIBS) -o $@

# The lab looks for both programs in one directory.
$(BUILD)/sanitized/mplstectl: $(BUILD)/mplstectl
	@mkdir -p $(@D)
	@ln -sf ../mplstectl $@

