# Programs that let the pytest suite look inside the C code.

$(BUILD)/tests/rsvp-decode: $(call objects,sanitized,$(CORE) tests/tools/rsvp_decode.c)
	@mkdir -p $(@D)
	@echo "  LD      $@"
	@$(CC) -pthread $(SANITIZE) $(LDFLAGS) $^ -ljansson -o $@

test-programs test-lab: $(BUILD)/tests/rsvp-decode
