#include "daemon/store/rows.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/array.h"
#include "core/sample.h"
#include "daemon/json.h"
#include "daemon/store/delivery_rows.h"

_Static_assert(LINE_UNKNOWN == -1 && TOOL_UNKNOWN == -1, "NULL is read as -1");

/* Only damage makes such an id. To count on from it would leave the numbers that JSON can carry. */
static const int64_t IMPOSSIBLE_ID = INT64_C(1) << 52;

#define ALARM_COLUMNS                                                                                                  \
    "id, time, machine, kind, level, line, tool, message, expected_load, actual_load, duration, x, y, z, program, "    \
    "stop, stop_confirmed_after, job_id, job_revision, progress, control_alarm, acknowledged_by, acknowledged_time, "  \
    "false_alarm, note, actions, job_file"
#define SAMPLE_COLUMNS "time, line, x, y, z, rpm, feed, load, predicted, band_low, band_high, actual, friction, signals"

static bool save_alarm(struct database *database, const struct alarm_record *record, struct diagnostics *diagnostics)
{
    const struct alarm *alarm = &record->alarm;
    struct statement row = statement_begin(
        database,
        "INSERT INTO alarms (" ALARM_COLUMNS ") "
        "VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) "
        "ON CONFLICT (id) DO UPDATE SET stop = excluded.stop, stop_confirmed_after = excluded.stop_confirmed_after, "
        "control_alarm = excluded.control_alarm, acknowledged_by = excluded.acknowledged_by, "
        "acknowledged_time = excluded.acknowledged_time, false_alarm = excluded.false_alarm, note = excluded.note, "
        "actions = excluded.actions",
        diagnostics);
    bind_integer(&row, alarm->id);
    bind_real(&row, alarm->time_s);
    bind_string(&row, alarm->machine);
    bind_string(&row, alarm_kind_name(alarm->kind));
    bind_string(&row, alarm_level_name(alarm->level));
    bind_integer(&row, alarm->line);
    bind_integer(&row, alarm->tool);
    bind_string(&row, alarm->message);
    bind_real(&row, alarm->expected_pct);
    bind_real(&row, alarm->actual_pct);
    bind_real(&row, alarm->duration_s);
    bind_point(&row, alarm->position_mm);
    bind_string(&row, record->program);
    bind_string(&row, stop_outcome_name(record->stop));
    bind_real(&row, record->stop == STOP_CONFIRMED ? record->stop_confirmed_after_s : NAN);
    bind_string(&row, record->job_id);
    bind_string(&row, record->job_revision);
    bind_real(&row, record->progress);
    bind_string(&row, record->control_alarm);
    bind_string(&row, record->acknowledged_by);
    bind_real(&row, record->acknowledged_by ? record->acknowledged_s : NAN);
    bind_integer(&row, record->is_false);
    bind_string(&row, record->note);
    bind_string(&row, record->actions);
    bind_string(&row, record->job_file);
    statement_next(&row);
    return statement_end(&row);
}

static bool save_samples(struct database *database, const struct entry *entry, struct diagnostics *diagnostics)
{
    struct statement old = statement_begin(database, "DELETE FROM alarm_samples WHERE alarm_id = ?", diagnostics);
    bind_integer(&old, entry->record.alarm.id);
    statement_next(&old);
    if (!statement_end(&old))
        return false;

    struct statement row = statement_begin(database,
                                           "INSERT INTO alarm_samples (alarm_id, number, " SAMPLE_COLUMNS ") "
                                           "VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                                           diagnostics);
    bool ok = true;
    for (size_t i = 0; ok && i < entry->sample_count; i++) {
        const struct alarm_sample *sample = &entry->samples[i];
        char *signals = sample->readings.present ? json_into_text(readings_to_json(&sample->readings)) : NULL;
        ok = signals || !sample->readings.present || diag_out_of_memory(diagnostics);
        bind_integer(&row, entry->record.alarm.id);
        bind_integer(&row, (int64_t)i);
        bind_real(&row, sample->time_s);
        bind_integer(&row, sample->line);
        bind_point(&row, sample->position_mm);
        bind_real(&row, sample->rpm);
        bind_real(&row, sample->feed_mm_min);
        bind_real(&row, sample->load_pct);
        bind_real(&row, sample->predicted_pct);
        bind_real(&row, sample->band_low_pct);
        bind_real(&row, sample->band_high_pct);
        bind_real(&row, sample->actual_pct);
        bind_real(&row, sample->friction_pct);
        bind_string(&row, signals);
        statement_next(&row);
        free(signals);
    }
    return statement_end(&row) && ok;
}

bool rows_save(struct database *database, const struct entry *entries, size_t count,
               const struct notifier_names *notifiers, struct diagnostics *diagnostics)
{
    bool ok = database_run(database, "BEGIN IMMEDIATE", diagnostics);
    for (size_t i = 0; ok && i < count; i++)
        ok = save_alarm(database, &entries[i].record, diagnostics) &&
             delivery_rows_save(database, &entries[i], notifiers, diagnostics) &&
             (!entries[i].samples || save_samples(database, &entries[i], diagnostics));
    return database_end_transaction(database, ok, diagnostics);
}

static bool is_named(const char *stored, const char *name)
{
    return stored && strcmp(stored, name) == 0;
}

/* False for a row whose kind or outcome this version has no name for. Such a row stays in the file, unlisted. */
static bool read_record(struct statement *row, struct alarm_record *record)
{
    *record = (struct alarm_record){0};
    struct alarm *alarm = &record->alarm;
    alarm->id = read_integer(row);
    alarm->time_s = read_real(row);
    alarm->machine = read_string(row);
    const char *kind = read_string(row);
    alarm->level = is_named(read_string(row), alarm_level_name(ALARM_STOP)) ? ALARM_STOP : ALARM_WARNING;
    alarm->line = (long)read_integer(row);
    alarm->tool = (int)read_integer(row);
    alarm->message = read_string(row);
    alarm->expected_pct = read_real(row);
    alarm->actual_pct = read_real(row);
    alarm->duration_s = read_real(row);
    alarm->position_mm = read_point(row);
    record->program = read_string(row);
    const char *stop = read_string(row);
    record->stop_confirmed_after_s = read_real(row);
    record->job_id = read_string(row);
    record->job_revision = read_string(row);
    record->progress = read_real(row);
    record->control_alarm = read_string(row);
    record->acknowledged_by = read_string(row);
    record->acknowledged_s = read_real(row);
    record->is_false = read_integer(row) > 0;
    record->note = read_string(row);
    record->actions = read_string(row);
    record->job_file = read_string(row);

    while (alarm->kind < ALARM_KIND_COUNT && !is_named(kind, alarm_kind_name(alarm->kind)))
        alarm->kind++;
    while (record->stop < STOP_OUTCOME_COUNT && !is_named(stop, stop_outcome_name(record->stop)))
        record->stop++;
    return alarm->kind < ALARM_KIND_COUNT && record->stop < STOP_OUTCOME_COUNT;
}

bool rows_last_id(struct database *database, int64_t *id, struct diagnostics *diagnostics)
{
    struct statement row = statement_begin(database,
                                           "SELECT max(id) FROM (SELECT max(id) AS id FROM alarms WHERE id < ?1 UNION "
                                           "SELECT seq FROM sqlite_sequence WHERE name = 'alarms' AND seq < ?1)",
                                           diagnostics);
    bind_integer(&row, IMPOSSIBLE_ID);
    int64_t found = statement_next(&row) ? read_integer(&row) : 0;
    *id = found > 0 ? found : 0;
    return statement_end(&row);
}

bool rows_first_id_to_load(struct database *database, const struct notifier_names *notifiers, int64_t *first_id,
                           struct diagnostics *diagnostics)
{
    struct statement row =
        statement_begin(database, "SELECT id FROM alarms ORDER BY id DESC LIMIT 1 OFFSET ?", diagnostics);
    bind_integer(&row, STORE_RECENT_ALARMS);
    *first_id = statement_next(&row) ? read_integer(&row) : 0;
    *first_id = *first_id > 0 && *first_id < IMPOSSIBLE_ID ? *first_id + 1 : 0;
    return statement_end(&row) && delivery_rows_oldest(database, notifiers, first_id, diagnostics);
}

bool rows_load(struct database *database, const struct notifier_names *notifiers, int64_t first_id,
               bool (*keep)(void *context, const struct entry *entry), void *context, struct diagnostics *diagnostics)
{
    struct delivery_reader deliveries = delivery_reader_begin(database, diagnostics);
    struct statement row = statement_begin(
        database, "SELECT " ALARM_COLUMNS " FROM alarms WHERE id >= ? AND id < ? ORDER BY id", diagnostics);
    bind_integer(&row, first_id);
    bind_integer(&row, IMPOSSIBLE_ID);
    bool ok = true;
    while (ok && statement_next(&row)) {
        struct entry entry = {0};
        if (!read_record(&row, &entry.record))
            continue;
        ok = (delivery_reader_fill(&deliveries, notifiers, &entry) && keep(context, &entry)) ||
             diag_out_of_memory(diagnostics);
        free(entry.follow_ups);
    }
    ok = delivery_reader_end(&deliveries) && ok;
    return statement_end(&row) && ok;
}

/* Narrows the search by what SQLite tests quickly; alarm_query_matches() has the last word. */
static char *selection_for(const struct alarm_query *query)
{
    struct text sql = {0};
    text_appendf(&sql, "SELECT " ALARM_COLUMNS " FROM alarms WHERE id < ?%s%s%s%s%s",
                 query->machine ? " AND machine = ?" : "", query->kind ? " AND kind = ?" : "",
                 query->level ? " AND level = ?" : "", query->stop ? " AND stop = ?" : "",
                 query->has_period ? " AND time >= ? AND time < ?" : "");
    if (query->acknowledged != WANT_EITHER)
        text_appendf(&sql, " AND acknowledged_by IS %s", query->acknowledged == WANT_YES ? "NOT NULL" : "NULL");
    if (query->false_alarm != WANT_EITHER)
        text_appendf(&sql, " AND false_alarm = %d", query->false_alarm == WANT_YES);
    if (!text_appendf(&sql, " ORDER BY id DESC"))
        text_free(&sql);
    return sql.bytes;
}

static void bind_query(struct statement *row, const struct alarm_query *query)
{
    bind_integer(row, query->before_id);
    const char *const names[] = {query->machine, query->kind, query->level, query->stop};
    for (size_t i = 0; i < ARRAY_LENGTH(names); i++)
        if (names[i])
            bind_string(row, names[i]);
    if (query->has_period) {
        bind_real(row, query->from_s);
        bind_real(row, query->to_s);
    }
}

bool rows_list(struct database *database, const struct alarm_query *query, alarm_visitor *visit, void *context,
               struct diagnostics *diagnostics)
{
    char *sql = selection_for(query);
    if (!sql)
        return diag_out_of_memory(diagnostics);
    struct statement row = statement_begin(database, sql, diagnostics);
    free(sql);
    bind_query(&row, query);
    for (size_t count = 0; count < query->limit && statement_next(&row);) {
        struct alarm_record record;
        if (read_record(&row, &record) && alarm_query_matches(query, &record)) {
            visit(context, &record);
            count++;
        }
    }
    return statement_end(&row);
}

bool rows_read(struct database *database, int64_t id, struct entry *entry, struct diagnostics *diagnostics)
{
    struct statement row = statement_begin(database, "SELECT " ALARM_COLUMNS " FROM alarms WHERE id = ?", diagnostics);
    bind_integer(&row, id);
    struct entry found = {0};
    *entry = found;
    bool ok = !statement_next(&row) || !read_record(&row, &found.record) || entry_copy(entry, &found) ||
              diag_out_of_memory(diagnostics);
    return statement_end(&row) && ok;
}

static void read_sample(struct statement *row, struct alarm_sample *sample)
{
    sample->time_s = read_real(row);
    sample->line = (long)read_integer(row);
    sample->position_mm = read_point(row);
    sample->rpm = read_real(row);
    sample->feed_mm_min = read_real(row);
    sample->load_pct = read_real(row);
    sample->predicted_pct = read_real(row);
    sample->band_low_pct = read_real(row);
    sample->band_high_pct = read_real(row);
    sample->actual_pct = read_real(row);
    sample->friction_pct = read_real(row);
    sample->readings = readings_from_text(read_string(row));
}

bool rows_read_samples(struct database *database, int64_t id, struct alarm_sample **samples, size_t *count,
                       struct diagnostics *diagnostics)
{
    struct statement row = statement_begin(
        database, "SELECT " SAMPLE_COLUMNS " FROM alarm_samples WHERE alarm_id = ? ORDER BY number", diagnostics);
    bind_integer(&row, id);
    struct alarm_sample *items = NULL;
    size_t item_count = 0;
    size_t capacity = 0;
    bool ok = true;
    while (ok && statement_next(&row)) {
        ok = ARRAY_RESERVE(items, capacity, item_count + 1);
        if (ok)
            read_sample(&row, &items[item_count++]);
        else
            diag_out_of_memory(diagnostics);
    }
    ok = statement_end(&row) && ok;
    if (!ok)
        free(items);
    *samples = ok ? items : NULL;
    *count = ok ? item_count : 0;
    return ok;
}
