#include "daemon/reporter.h"

#include <stdatomic.h>
#include <stdlib.h>

#include "daemon/clock.h"
#include "daemon/json.h"
#include "daemon/thread.h"

static const double ROUND_S = 0.1;
static const double BROWSER_INTERVAL_S = 0.45;
static const double TICK_INTERVAL_S = 1;
static const double BROKER_INTERVAL_S = 5;

/* What an audience was last told of a machine. */
struct told {
    unsigned long revision;
    double time_s;
};

struct report {
    struct machine_status status;
    struct told browsers;
    struct told broker;
    uint64_t sample_cursor;
};

struct reporter {
    const struct cell *cell;
    struct thread thread;
    atomic_bool closing;
    struct text batch; /* the events of one round */
    double ticked_s;
    unsigned long cell_revision;
    struct report reports[CONFIG_MAX_MACHINES]; /* by seat */
};

static bool take_turn(struct told *told, unsigned long revision, double interval_s)
{
    double now_s = clock_monotonic_s();
    if (told->revision == revision && now_s - told->time_s < interval_s)
        return false;
    *told = (struct told){revision, now_s};
    return true;
}

static void report_status(struct reporter *reporter, struct report *report, struct supervisor *machine,
                          bool has_browsers, bool has_new_browser)
{
    const struct machine_status *status = &report->status;
    unsigned long revision = supervisor_status_revision(machine);
    bool to_browsers = has_browsers && take_turn(&report->browsers, revision, has_new_browser ? 0 : BROWSER_INTERVAL_S);
    bool to_broker = take_turn(&report->broker, revision, BROKER_INTERVAL_S);
    if (to_browsers || to_broker)
        supervisor_status(machine, &report->status);
    char *json = to_browsers || to_broker ? json_into_text(machine_status_to_json(status)) : NULL;
    if (json && to_browsers)
        events_gather(&reporter->batch, "machine", json);
    if (json && to_broker)
        outbox_set_status(reporter->cell->outbox, status->config->name, json);
    free(json);
}

static void report_samples(struct reporter *reporter, struct report *report, struct history *history)
{
    size_t count;
    struct alarm_sample *samples = history_read(history, &report->sample_cursor, -INFINITY, &count);
    cJSON *json = count > 0 ? cJSON_CreateObject() : NULL;
    char *text = json_into_text(json_finish(json, json && json_add_text(json, "machine", report->status.config->name) &&
                                                      json_add(json, "samples", samples_to_json(samples, count))));
    if (text)
        events_gather(&reporter->batch, "samples", text);
    free(text);
    free(samples);
}

/* A page takes a silent stream for a lost one, and with no machine there would be nothing else to hear. */
static void report_time(struct reporter *reporter, bool has_new_browser)
{
    if (!has_new_browser && clock_monotonic_s() - reporter->ticked_s < TICK_INTERVAL_S)
        return;
    reporter->ticked_s = clock_monotonic_s();
    char *json = text_format("{\"time\":%.3f}", clock_unix_s());
    if (json)
        events_gather(&reporter->batch, "tick", json);
    free(json);
}

static void report_names(struct reporter *reporter)
{
    const struct cell *cell = reporter->cell;
    cJSON *names = cJSON_CreateArray();
    bool ok = true;
    for (size_t i = 0; ok && i < cell->machine_count; i++)
        ok = json_append(names, cJSON_CreateString(cell->machine_configs[i]->name));
    char *text = json_into_text(json_finish(names, ok));
    if (text)
        events_gather(&reporter->batch, "machines", text);
    free(text);
}

/* A seat may have another supervisor now, and a broker may be new, so everything is told afresh. False where
 * nothing has changed. */
static bool follow_reload(struct reporter *reporter)
{
    const struct cell *cell = reporter->cell;
    if (reporter->cell_revision == cell->revision)
        return false;
    reporter->cell_revision = cell->revision;
    for (size_t i = 0; i < cell->machine_count; i++) {
        struct report *report = &reporter->reports[cell->seats[i].number];
        uint64_t end = history_end(supervisor_history(cell->machines[i]));
        report->sample_cursor = report->sample_cursor < end ? report->sample_cursor : end;
        report->browsers.time_s = report->broker.time_s = -INFINITY;
    }
    return true;
}

static void *run(void *argument)
{
    struct reporter *reporter = argument;
    const struct cell *cell = reporter->cell;
    unsigned long greeted_count = 0;
    while (!reporter->closing) {
        unsigned long join_count = events_join_count(cell->events);
        bool has_browsers = events_have_readers(cell->events);
        cell_hold(cell);
        bool has_changed = follow_reload(reporter);
        for (size_t i = 0; i < cell->machine_count; i++) {
            struct report *report = &reporter->reports[cell->seats[i].number];
            struct history *history = supervisor_history(cell->machines[i]);
            report_status(reporter, report, cell->machines[i], has_browsers, join_count != greeted_count);
            if (has_browsers)
                report_samples(reporter, report, history);
            else
                report->sample_cursor = history_end(history);
        }
        if (has_browsers && cell->machine_count == 0)
            report_time(reporter, join_count != greeted_count);
        if (has_changed)
            report_names(reporter);
        cell_release(cell);
        events_publish_batch(cell->events, &reporter->batch);
        greeted_count = join_count;
        clock_sleep(ROUND_S);
    }
    return NULL;
}

struct reporter *reporter_start(const struct cell *cell, struct diagnostics *diagnostics)
{
    struct reporter *reporter = calloc(1, sizeof *reporter);
    if (!reporter) {
        diag_out_of_memory(diagnostics);
        return NULL;
    }
    reporter->cell = cell;
    if (thread_start(&reporter->thread, "reporter", run, reporter, diagnostics))
        return reporter;
    free(reporter);
    return NULL;
}

void reporter_stop(struct reporter *reporter)
{
    if (!reporter)
        return;
    reporter->closing = true;
    thread_join(&reporter->thread);
    for (size_t i = 0; i < CONFIG_MAX_MACHINES; i++)
        machine_status_free(&reporter->reports[i].status);
    text_free(&reporter->batch);
    free(reporter);
}
