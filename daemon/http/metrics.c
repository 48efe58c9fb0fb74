#include "daemon/http/metrics.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/array.h"
#include "daemon/clock.h"
#include "daemon/plant/plant.h"
#include "daemon/process_usage.h"
#include "daemon/trouble.h"

struct metric {
    const char *name;
    const char *type;
    const char *help;
};

enum machine_metric {
    CONNECTED,
    RUNNING,
    ARMED,
    WATCHING,
    PROTECTING,
    PROTECTED,
    STOP_READY,
    FALLBACK_READY,
    CONTROL_ALARM,
    LOAD,
    WEAR,
    STOPPED,
    LOOP_AGE,
    SAMPLE_AGE,
    SAMPLES,
    HOLDS,
    MACHINE_METRIC_COUNT
};

static const struct metric MACHINE_METRICS[MACHINE_METRIC_COUNT] = {
    [CONNECTED] = {"machine_connected", "gauge", "1 while samples arrive"},
    [RUNNING] = {"machine_running", "gauge", "1 while the control runs a program"},
    [ARMED] = {"machine_armed", "gauge", "1 in armed mode"},
    [WATCHING] = {"machine_watching", "gauge", "1 while the tool's place on a plan is known"},
    [PROTECTING] = {"machine_protecting", "gauge", "1 while a fault would be noticed"},
    [PROTECTED] = {"machine_protected", "gauge", "1 while a fault would be noticed and would stop the machine"},
    [STOP_READY] = {"machine_stop_ready", "gauge", "1 while the stop answers"},
    [FALLBACK_READY] = {"machine_fallback_ready", "gauge", "1 while the second stop answers"},
    [CONTROL_ALARM] = {"machine_control_alarm", "gauge", "1 while the control shows an alarm of its own"},
    [LOAD] = {"machine_load_percent", "gauge", "Spindle load as the meter shows it"},
    [WEAR] = {"machine_wear_ratio", "gauge", "Rise in cutting load over the fresh tool"},
    [STOPPED] = {"machine_stopped", "gauge", "1 from a stop by cutwatch until the machine runs again"},
    [LOOP_AGE] = {"machine_loop_age_seconds", "gauge", "Time since the loop that watches the machine last turned"},
    [SAMPLE_AGE] = {"machine_sample_age_seconds", "gauge", "Time since the last sample"},
    [SAMPLES] = {"samples_total", "counter", "Samples judged"},
    [HOLDS] = {"holds_total", "counter", "Feed holds sent, without repeats"},
};

static double age_s(double monotonic_s)
{
    return round((clock_monotonic_s() - monotonic_s) * 1000) / 1000;
}

static double machine_value(const struct machine_status *status, enum machine_metric metric)
{
    const char *control_alarm = status->texts[STATUS_CONTROL_ALARM];
    const double values[MACHINE_METRIC_COUNT] = {
        [CONNECTED] = status->online,
        [RUNNING] = status->state == RUN_RUNNING,
        [ARMED] = status->armed,
        [WATCHING] = status->watching,
        [PROTECTING] = status->protecting,
        [PROTECTED] = status->protecting && status->armed && status->stop_ready,
        [STOP_READY] = status->config->stop.url ? (double)status->stop_ready : NAN,
        [FALLBACK_READY] = status->has_fallback ? (double)status->fallback_ready : NAN,
        [CONTROL_ALARM] = control_alarm ? (double)(control_alarm[0] != '\0') : NAN,
        [LOAD] = status->load_pct,
        [WEAR] = status->wear,
        [STOPPED] = status->stopped_by > 0,
        [LOOP_AGE] = age_s(status->loop_s),
        [SAMPLE_AGE] = age_s(status->sample_s),
        [SAMPLES] = (double)status->sample_count,
        [HOLDS] = (double)status->hold_count,
    };
    return values[metric];
}

static void write_heading(struct text *out, const struct metric *metric)
{
    text_appendf(out, "# HELP cutwatch_%s %s.\n# TYPE cutwatch_%s %s\n", metric->name, metric->help, metric->name,
                 metric->type);
}

/* It may be a file's name. For one byte that is not UTF-8, Prometheus would refuse the whole page. */
static void write_label_text(struct text *out, const char *text)
{
    char *valid = text_to_utf8(text, strlen(text));
    out->failed |= !valid;
    for (const char *at = valid; at && *at; at++)
        text_appendf(out, "%s%c", strchr("\"\\\n", *at) ? "\\" : "", *at == '\n' ? 'n' : *at);
    free(valid);
}

/* A value that is unknown has no line. `kind` is a second label, or NULL. */
static void write_value(struct text *out, const struct metric *metric, const char *label, const char *name,
                        const char *kind, double value)
{
    if (!isfinite(value))
        return;
    text_appendf(out, "cutwatch_%s{%s=\"", metric->name, label);
    write_label_text(out, name);
    if (kind)
        text_appendf(out, "\",kind=\"%s", kind);
    text_appendf(out, "\"} %.15g\n", value);
}

/* One that has no label. */
static void write_single(struct text *out, struct metric metric, double value)
{
    write_heading(out, &metric);
    if (isfinite(value))
        text_appendf(out, "cutwatch_%s %.15g\n", metric.name, value);
}

static void write_gauge(struct text *out, const char *name, const char *help, double value)
{
    write_single(out, (struct metric){name, "gauge", help}, value);
}

static void write_counter(struct text *out, const char *name, const char *help, double value)
{
    write_single(out, (struct metric){name, "counter", help}, value);
}

static void write_machines(struct text *out, const struct machine_status *statuses, size_t count)
{
    for (int metric = 0; metric < MACHINE_METRIC_COUNT; metric++) {
        write_heading(out, &MACHINE_METRICS[metric]);
        for (size_t i = 0; i < count; i++)
            write_value(out, &MACHINE_METRICS[metric], "machine", statuses[i].config->name, NULL,
                        machine_value(&statuses[i], metric));
    }
    static const struct metric alarms = {"alarms_total", "counter", "Alarms raised"};
    write_heading(out, &alarms);
    for (size_t i = 0; i < count; i++)
        for (int kind = 0; kind < ALARM_KIND_COUNT; kind++)
            write_value(out, &alarms, "machine", statuses[i].config->name, alarm_kind_name(kind),
                        (double)statuses[i].alarm_counts[kind]);
}

static void write_readings(struct text *out, const struct machine_status *statuses, size_t count)
{
    static const struct metric signal = {"machine_signal", "gauge", "A further signal of the control, in its own unit"};
    write_heading(out, &signal);
    for (size_t i = 0; i < count; i++)
        for (int reading = 0; reading < READING_COUNT; reading++)
            write_value(out, &signal, "machine", statuses[i].config->name, reading_name(reading),
                        round(readings_get(&statuses[i].readings, reading) * 1000) / 1000);
}

static void write_notifiers(struct text *out, struct outbox *outbox)
{
    static const struct metric owed = {"notifier_owed", "gauge", "Alarms still to be delivered"};
    static const struct metric healthy = {"notifier_healthy", "gauge", "1 while the notifier reports no error"};
    const struct metric *const metrics[] = {&owed, &healthy};
    for (size_t metric = 0; metric < ARRAY_LENGTH(metrics); metric++) {
        write_heading(out, metrics[metric]);
        for (size_t i = 0; i < outbox_count(outbox); i++) {
            struct notifier_health health = outbox_health(outbox, i);
            write_value(out, metrics[metric], "notifier", health.name, NULL,
                        metrics[metric] == &owed ? (double)health.owed_count : !health.error);
            notifier_health_free(&health);
        }
    }
}

static void write_archive(struct text *out, struct archive *archive)
{
    struct archive_health health = archive_health(archive);
    write_gauge(out, "archive_bytes", "The size of the stored samples and trends", (double)health.bytes);
    write_gauge(out, "archive_healthy", "1 while samples are being stored", !health.error);
    write_counter(out, "archive_lost_samples_total", "Samples that could not be stored", (double)health.lost_count);
    write_gauge(out, "disk_free_bytes", "Room left on the disk that holds data_dir", health.disk_free_bytes);
    write_gauge(out, "disk_size_bytes", "The size of that disk", health.disk_size_bytes);
    free(health.error);
}

static void write_reloads(struct text *out, const struct reload_record *reloads)
{
    static const struct metric count = {"reloads_total", "counter", "Reloads of the configuration"};
    write_heading(out, &count);
    write_value(out, &count, "result", "taken", NULL, (double)reloads->taken_count);
    write_value(out, &count, "result", "refused", NULL, (double)reloads->refused_count);
}

static void write_troubles(struct text *out)
{
    static const struct metric each = {"trouble", "gauge", "1 for each of those"};
    struct troubles troubles = troubles_present();
    write_gauge(out, "troubles", "How many troubles the daemon itself has", (double)troubles.count);
    write_heading(out, &each);
    for (size_t i = 0; i < troubles.count; i++) {
        const struct trouble *trouble = &troubles.items[i];
        write_value(out, &each, "subject", trouble->subject ? trouble->subject : "", trouble->kind->name, 1);
    }
    troubles_free(&troubles);
}

static void write_process(struct text *out)
{
    struct process_usage usage = process_usage_read();
    write_gauge(out, "process_resident_memory_bytes", "Memory in use, without the simulations'", usage.resident_bytes);
    write_counter(out, "process_cpu_seconds_total", "Processor time, without the simulations'", usage.cpu_s);
    write_gauge(out, "process_uptime_seconds", "Time since the daemon started", usage.uptime_s);
    write_gauge(out, "process_threads", "Threads", usage.thread_count);
    write_gauge(out, "process_open_fds", "Open file descriptors", usage.descriptor_count);
    write_gauge(out, "process_max_fds", "The most that may be open", usage.descriptor_limit);
}

static void write_plant(struct text *out, struct plant *plant)
{
    static const struct metric cells = {"plant_cells", "gauge", "Other cells on the broker"};
    struct plant_health health = plant_health(plant);
    write_gauge(out, "plant_connected", "1 while the other cells can be heard", health.is_connected);
    write_counter(out, "plant_refused_messages_total", "Messages that were malformed or beyond a limit",
                  (double)health.refused_count);
    write_heading(out, &cells);
    for (int state = 0; state < CELL_STATE_COUNT; state++)
        write_value(out, &cells, "state", cell_state_name(state), NULL, (double)health.cell_counts[state]);
}

void metrics_write(const struct cell *cell, struct text *out)
{
    struct machine_status statuses[CONFIG_MAX_MACHINES] = {0};
    size_t count = cell->machine_count;
    for (size_t i = 0; i < count; i++)
        supervisor_status(cell->machines[i], &statuses[i]);
    write_machines(out, statuses, count);
    write_readings(out, statuses, count);
    for (size_t i = 0; i < count; i++)
        machine_status_free(&statuses[i]);
    write_notifiers(out, cell->outbox);

    struct store_health store = store_health(cell->store);
    write_gauge(out, "store_unsaved", "Alarms that are not on disk yet", (double)store.unsaved_count);
    free(store.error);
    write_archive(out, cell->archive);
    write_troubles(out);
    write_process(out);
    if (cell->plant)
        write_plant(out, cell->plant);
    write_reloads(out, &cell->reloads);

    static const struct metric build = {"build_info", "gauge", "The running version"};
    write_heading(out, &build);
    write_value(out, &build, "version", CUTWATCH_VERSION, NULL, 1);
}
