// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * What an agent leaves for the next. The first byte of an input chooses between the kept running
 * configuration, the file of records, and one router's records with separators between them. The
 * last have no checksums in the way, and the router is restarted on them in a running network.
 */
#include "base/file.h"
#include "fuzz.h"
#include "host/records.h"
#include "mgmt/journal.h"
#include "model/input.h"
#include "tests/sim/sim.h"

#define SEED_BYTES_MAX 16384

enum form {
	/* Lower numbers are records, and give the router and the scenario's variant. */
	FORM_RECORDS_FILE = SCENARIO_ROUTERS * SCENARIO_VARIANTS,
	FORM_JOURNAL,
	FORM_COUNT,
};

static void read_journal(struct reader input)
{
	struct journal journal;
	struct error error;

	if (journal_read(input_file(JOURNAL_NAME, input.next, input.left), &journal, &error))
		REQUIRE(journal.running.iov_len + journal.previous.iov_len < input.left);
	else
		REQUIRE(!journal.running.iov_base && !journal.previous.iov_base);
	free(journal.running.iov_base);
	free(journal.previous.iov_base);
}

static void read_records_file(struct reader input)
{
	struct sim *sim = sim_new(1, 1);
	const struct router_host host = sim_host(sim->routers);

	input_file("records", input.next, input.left);
	sim->routers->core = router_new(&host, 1, sim->clock.now_ms);
	records_recall(input_directory(), sim->routers->core);
	sim_free(sim);
}

static void restart_on(struct reader input, unsigned int form)
{
	struct sim *sim = scenario_start(form / SCENARIO_ROUTERS);
	struct sim_router *router = &sim->routers[form % SCENARIO_ROUTERS];
	/* Running on until unclaimed entries are swept is slow, so few inputs do. */
	const uint64_t duration_ms = input.left % 16 ? SECONDS : SIM_SWEEP_MS + SECONDS;

	sim->recording = false;
	sim_kill(sim, router->number);
	sim_forget_records(router);
	while (input.left) {
		const struct reader record = input_next_piece(&input);

		sim_host(router).remember(router, record.next, record.left);
	}
	sim_start(sim, router->number);
	sim_run(sim, duration_ms);
	scenario_finish(sim);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct reader input = reader_over(data, size);
	const unsigned int form = read_u8(&input) % FORM_COUNT;

	if (form == FORM_JOURNAL)
		read_journal(input);
	else if (form == FORM_RECORDS_FILE)
		read_records_file(input);
	else
		restart_on(input, form);
	return 0;
}

static void seed_with_file(enum form form, const char *name)
{
	char *path = xasprintf("%s/%s", input_directory(), name);
	struct error error;
	size_t size;
	char *bytes = input_read_file(&(struct source){ path, &error }, &size);
	uint8_t seed[SEED_BYTES_MAX];
	struct writer out = writer_over(seed, sizeof(seed));

	REQUIRE(bytes);
	write_u8(&out, form);
	write_bytes(&out, bytes, size);
	REQUIRE(!out.overrun);
	seed_add("restart", seed, out.length);
	free(bytes);
	free(path);
}

static void seed_with_journal(void)
{
	const struct journal journal = { 1, 2, 3, { "{ }", 3 }, { "{}", 2 } };
	const char *path = input_file(JOURNAL_NAME, "", 0);
	struct error error;

	REQUIRE(journal_stage(path, &journal, &error) && file_publish(path, &error));
	seed_with_file(FORM_JOURNAL, JOURNAL_NAME);
}

static void seed_with_records(struct sim_router *router, unsigned int variant)
{
	struct records *file = records_new(input_directory());
	uint8_t seed[SEED_BYTES_MAX];
	struct writer out = writer_over(seed, sizeof(seed));

	sim_forget_records(router);
	records_maintain(file, router->core, 0);
	write_u8(&out, variant * SCENARIO_ROUTERS + router->number);
	for (const struct sim_record *record = router->records; record; record = record->next) {
		records_append(file, record->bytes, record->length);
		write_bytes(&out, record->bytes, record->length);
		write_bytes(&out, SEPARATOR, SEPARATOR_BYTES);
	}
	records_free(file);
	REQUIRE(router->records && !out.overrun);
	seed_add("restart", seed, out.length);
	seed_with_file(FORM_RECORDS_FILE, "records");
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
	log_set_level(LOG_LEVEL_ERROR);
	seed_with_journal();
	for (unsigned int variant = 0; variant < SCENARIO_VARIANTS; variant++) {
		struct sim *sim = scenario_start(variant);

		for (size_t i = 0; i < sim->router_count; i++)
			seed_with_records(&sim->routers[i], variant);
		scenario_finish(sim);
	}
	return 0;
}
