# Programs that let the pytest suite look inside the C code.

$(BUILD)/tests/%-decode: $(call objects,sanitized,$(CORE) tests/tools/%_decode.c)
	@mkdir -p $(@D)
	@echo "  LD      $@"
	@$(CC) -pthread $(SANITIZE) $(LDFLAGS) $^ $(CORE_LIBS) -ljansson -o $@

test-programs test-lab: $(BUILD)/tests/rsvp-decode $(BUILD)/tests/bfd-decode
