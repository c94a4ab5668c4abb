# Builds yang/*.yang into the binaries, as rows of the table in agent/model/model.c.

MODEL_LIBS := -lyang -lxxhash
YANG_MODULES := $(sort $(wildcard yang/*.yang))
YANG_TABLE := $(BUILD)/generated/yang_modules.inc
GENERATED += $(YANG_TABLE)

# The directory is a prerequisite so that removing a module is noticed.
$(YANG_TABLE): $(YANG_MODULES) yang mk/yang.mk
	@mkdir -p $(@D)
	@echo "  EMBED   yang/"
	@for file in $(YANG_MODULES); do \
		echo "{ \"$$(basename $$file .yang)\","; \
		sed 's/[\\"?]/\\&/g; s/.*/"&\\n"/' $$file; \
		echo "},"; \
	done >$@

$(foreach variant,obj sanitized,$(call objects,$(variant),agent/model/model.c)): $(YANG_TABLE)
