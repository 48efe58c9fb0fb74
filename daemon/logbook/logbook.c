#include "daemon/logbook/logbook.h"

#include <pthread.h>
#include <stdlib.h>

#include "core/base/array.h"
#include "daemon/logbook/activity.h"
#include "daemon/patience.h"

struct logbook {
    struct store *store;
    /* Also held while the disk is used, so that a reader sees each second once: in the file, or here. */
    pthread_mutex_t mutex;
    struct logbook_rows unsaved;
    size_t time_capacity;
    size_t wear_capacity;
};

struct logbook *logbook_new(struct store *store)
{
    struct logbook *logbook = malloc(sizeof *logbook);
    if (logbook)
        *logbook = (struct logbook){.store = store, .mutex = PTHREAD_MUTEX_INITIALIZER};
    return logbook;
}

void logbook_free(struct logbook *logbook)
{
    if (!logbook)
        return;
    free(logbook->unsaved.times);
    free(logbook->unsaved.wears);
    free(logbook);
}

static int64_t quarter_of(double unix_s)
{
    return (int64_t)floor(unix_s / LOGBOOK_QUARTER_S) * LOGBOOK_QUARTER_S;
}

/* Time for which memory is short is reported as unknown. */
static void add_time(struct logbook *logbook, struct time_row added)
{
    struct logbook_rows *rows = &logbook->unsaved;
    for (size_t i = rows->time_count; i-- > 0;) {
        struct time_row *row = &rows->times[i];
        if (row->quarter_s == added.quarter_s && text_equal(row->machine, added.machine) &&
            text_equal(row->activity, added.activity)) {
            row->duration_s += added.duration_s;
            return;
        }
    }
    if (ARRAY_RESERVE(rows->times, logbook->time_capacity, rows->time_count + 1))
        rows->times[rows->time_count++] = added;
}

static void set_wear(struct logbook *logbook, struct wear_row measured)
{
    struct logbook_rows *rows = &logbook->unsaved;
    for (size_t i = rows->wear_count; i-- > 0;) {
        struct wear_row *row = &rows->wears[i];
        if (row->quarter_s == measured.quarter_s && row->tool == measured.tool &&
            text_equal(row->machine, measured.machine)) {
            *row = measured;
            return;
        }
    }
    if (ARRAY_RESERVE(rows->wears, logbook->wear_capacity, rows->wear_count + 1))
        rows->wears[rows->wear_count++] = measured;
}

static void note_tool_in_cut(struct logbook *logbook, const struct machine_status *status, double unix_s)
{
    for (size_t i = 0; i < status->tools.count; i++) {
        const struct tool_condition *tool = &status->tools.items[i];
        if (tool->number == status->tool && tool->number >= 0 && !isnan(tool->wear))
            set_wear(logbook, (struct wear_row){quarter_of(unix_s), status->config->name, tool->number, unix_s,
                                                tool->wear, tool->wear_warn, tool->wear_stop, tool->minutes_left});
    }
}

void logbook_note(struct logbook *logbook, const struct machine_status *status, double unix_s, double duration_s)
{
    enum activity activity = activity_of(status);
    double start_s = fmax(0, unix_s - duration_s);
    pthread_mutex_lock(&logbook->mutex);
    for (int64_t quarter_s = quarter_of(start_s); (double)quarter_s < unix_s; quarter_s += LOGBOOK_QUARTER_S) {
        double within_s = fmin(unix_s, (double)quarter_s + LOGBOOK_QUARTER_S) - fmax(start_s, (double)quarter_s);
        add_time(logbook, (struct time_row){quarter_s, status->config->name, activity_name(activity), within_s});
    }
    if (activity <= ACTIVITY_UNPROTECTED)
        note_tool_in_cut(logbook, status, start_s);
    pthread_mutex_unlock(&logbook->mutex);
}

bool logbook_save(struct logbook *logbook, struct diagnostics *diagnostics)
{
    struct logbook_rows *rows = &logbook->unsaved;
    pthread_mutex_lock(&logbook->mutex);
    bool ok = rows->time_count == 0 || store_add_logbook_rows(logbook->store, rows, diagnostics);
    if (ok)
        rows->time_count = rows->wear_count = 0;
    pthread_mutex_unlock(&logbook->mutex);
    return ok;
}

bool logbook_read(struct logbook *logbook, int64_t from_s, int64_t to_s, const struct logbook_visitor *visitor,
                  struct diagnostics *diagnostics)
{
    const struct logbook_rows *rows = &logbook->unsaved;
    if (!patience_lock(&logbook->mutex, diagnostics))
        return false;
    bool ok = store_read_logbook_rows(logbook->store, from_s, to_s, visitor, diagnostics);
    for (size_t i = 0; ok && i < rows->time_count; i++)
        if (rows->times[i].quarter_s >= from_s && rows->times[i].quarter_s < to_s)
            visitor->visit_time(visitor->context, &rows->times[i]);
    for (size_t i = 0; ok && i < rows->wear_count; i++)
        if (rows->wears[i].quarter_s >= from_s && rows->wears[i].quarter_s < to_s)
            visitor->visit_wear(visitor->context, &rows->wears[i]);
    pthread_mutex_unlock(&logbook->mutex);
    return ok;
}
