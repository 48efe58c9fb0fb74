#include "daemon/plant/herald.h"

#include <stdatomic.h>
#include <stdlib.h>

#include "core/base/array.h"
#include "daemon/clock.h"
#include "daemon/json.h"
#include "daemon/plant/plant.h"
#include "daemon/store/deliveries.h"
#include "daemon/thread.h"

static const double NAP_S = 0.1;
/* A large cell beats more slowly, so that ten of them cost a reader little. */
static const double BEAT_PER_MACHINE_S = 0.05;
static const double SHORTEST_BEAT_S = 2;
static const double LONGEST_BEAT_S = 5;
static const double LOOKS_PER_BEAT = 4;

struct herald {
    struct cell *cell;
    struct thread thread;
    atomic_bool closing;
    struct machine_status status;
    double looked_s;
    double told_s;
    uint64_t told_fingerprint;
    bool owes_second_report; /* which is what the others take for a sign of life */
};

/* Changes with any alarm, and with what a machine is doing; not with its figures. */
static uint64_t fingerprint(struct herald *herald)
{
    const struct cell *cell = herald->cell;
    const struct machine_status *status = &herald->status;
    uint64_t sum = store_news(cell->store);
    for (size_t i = 0; i < cell->machine_count; i++) {
        supervisor_status(cell->machines[i], &herald->status);
        const uint64_t parts[] = {status->online, status->state, status->armed, status->stop_ready,
                                  (uint64_t)status->stopped_by};
        for (size_t part = 0; part < ARRAY_LENGTH(parts); part++)
            sum = sum * 31 + parts[part];
    }
    return sum;
}

static cJSON *machines_to_json(struct herald *herald)
{
    cJSON *array = cJSON_CreateArray();
    bool ok = true;
    for (size_t i = 0; ok && i < herald->cell->machine_count; i++) {
        supervisor_status(herald->cell->machines[i], &herald->status);
        ok = json_append(array, cell_report_trim_machine(machine_status_to_json(&herald->status)));
    }
    return json_finish(array, ok);
}

static void add_alarm(void *array_pointer, const struct alarm_record *record)
{
    cJSON **array = array_pointer;
    *array = json_finish(*array, json_append(*array, cell_report_trim_alarm(alarm_record_to_json(record))));
}

/* Each has a share of its own, so that no run of warnings crowds out a stop. */
static cJSON *alarms_to_json(struct store *store)
{
    static const struct alarm_query queries[] = {
        {.acknowledged = WANT_NO, .level = "stop", .limit = REPORT_OPEN_STOPS, .is_from_memory = true},
        {.acknowledged = WANT_NO, .level = "warning", .limit = REPORT_OPEN_WARNINGS, .is_from_memory = true},
        {.acknowledged = WANT_YES, .limit = REPORT_ACKNOWLEDGED_ALARMS, .is_from_memory = true},
    };
    cJSON *array = cJSON_CreateArray();
    struct diagnostics ignored = {0}; /* only memory can fail, and the next beat tries again */
    bool ok = true;
    for (size_t i = 0; ok && i < ARRAY_LENGTH(queries); i++)
        ok = store_list_alarms(store, &queries[i], add_alarm, (void *)&array, &ignored);
    diag_free(&ignored);
    return json_finish(array, ok);
}

static void look(struct herald *herald)
{
    const struct cell *cell = herald->cell;
    double beat_s = fmin(fmax((double)cell->machine_count * BEAT_PER_MACHINE_S, SHORTEST_BEAT_S), LONGEST_BEAT_S);
    double now_s = clock_monotonic_s();
    if (!cell->plant || now_s - herald->looked_s < beat_s / LOOKS_PER_BEAT)
        return;
    herald->looked_s = now_s;
    uint64_t present = fingerprint(herald);
    if (present == herald->told_fingerprint && now_s - herald->told_s < beat_s && !herald->owes_second_report)
        return;
    herald->owes_second_report = isinf(herald->told_s);
    herald->told_fingerprint = present;
    herald->told_s = now_s;
    plant_publish(cell->plant, cell->config->public_url, machines_to_json(herald), alarms_to_json(cell->store));
}

static void *run(void *argument)
{
    struct herald *herald = argument;
    while (!herald->closing) {
        cell_hold(herald->cell);
        look(herald);
        cell_release(herald->cell);
        clock_sleep(NAP_S);
    }
    return NULL;
}

struct herald *herald_start(struct cell *cell, struct diagnostics *diagnostics)
{
    struct herald *herald = malloc(sizeof *herald);
    if (!herald) {
        diag_out_of_memory(diagnostics);
        return NULL;
    }
    *herald = (struct herald){.cell = cell, .looked_s = -INFINITY, .told_s = -INFINITY};
    if (thread_start(&herald->thread, "herald", run, herald, diagnostics))
        return herald;
    free(herald);
    return NULL;
}

void herald_stop(struct herald *herald)
{
    if (!herald)
        return;
    herald->closing = true;
    thread_join(&herald->thread);
    machine_status_free(&herald->status);
    free(herald);
}
