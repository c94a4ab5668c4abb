# mplstectl, and the libraries that agent/mgmt needs.

MGMT_LIBS := -lmicrohttpd -ljansson -lnetconf2 -lssh
CTL_SOURCES := $(call sources,agent/ctl agent/model agent/base agent/path) \
	agent/te/bandwidth.c agent/te/intent.c agent/te/status.c

all: $(BUILD)/mplstectl

$(BUILD)/mplstectl: $(call objects,obj,$(CTL_SOURCES))
	@echo "  LD      $@"
	@$(CC) -pthread $(CFLAGS) $(LDFLAGS) $^ $(MODEL_LIBS) -lcurl -ljansson -lm -o $@
