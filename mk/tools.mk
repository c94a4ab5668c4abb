# Programs that let the pytest suite look inside the C code.

TOOLS := $(addprefix $(BUILD)/tests/,rsvp-decode bfd-decode schema-dump intent-digest)

$(BUILD)/tests/rsvp-decode: $(call objects,sanitized,tests/tools/rsvp_decode.c)
$(BUILD)/tests/bfd-decode: $(call objects,sanitized,tests/tools/bfd_decode.c)
$(BUILD)/tests/schema-dump: $(call objects,sanitized,tests/tools/schema_dump.c)
$(BUILD)/tests/intent-digest: $(call objects,sanitized,tests/tools/intent_digest.c)

$(TOOLS): $(call objects,sanitized,$(CORE) $(call sources,agent/model))
	@mkdir -p $(@D)
	@echo "  LD      $@"
	@$(CC) -pthread $(SANITIZE) $(LDFLAGS) $^ $(CORE_LIBS) $(MODEL_LIBS) -ljansson -o $@

test-programs test-lab: $(TOOLS)
test-lab: $(BUILD)/tests/unit
