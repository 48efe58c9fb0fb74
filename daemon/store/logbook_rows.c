#include "daemon/store/logbook_rows.h"

#include "daemon/store/state.h"
#include "daemon/store/statement.h"

static bool add_times(struct database *database, const struct logbook_rows *rows, struct diagnostics *diagnostics)
{
    struct statement row =
        statement_begin(database,
                        "INSERT INTO machine_time (quarter, machine, activity, seconds) VALUES (?, ?, ?, ?) "
                        "ON CONFLICT (quarter, machine, activity) DO UPDATE SET seconds = seconds + excluded.seconds",
                        diagnostics);
    for (size_t i = 0; i < rows->time_count; i++) {
        const struct time_row *time = &rows->times[i];
        bind_integer(&row, time->quarter_s);
        bind_string(&row, time->machine);
        bind_string(&row, time->activity);
        bind_real(&row, time->duration_s);
        statement_next(&row);
    }
    return statement_end(&row);
}

#define WEAR_COLUMNS "quarter, machine, tool, time, wear, wear_warn, wear_stop, minutes_left"

static bool add_wears(struct database *database, const struct logbook_rows *rows, struct diagnostics *diagnostics)
{
    struct statement row = statement_begin(
        database, "INSERT OR REPLACE INTO tool_wear (" WEAR_COLUMNS ") VALUES (?, ?, ?, ?, ?, ?, ?, ?)", diagnostics);
    for (size_t i = 0; i < rows->wear_count; i++) {
        const struct wear_row *wear = &rows->wears[i];
        bind_integer(&row, wear->quarter_s);
        bind_string(&row, wear->machine);
        bind_integer(&row, wear->tool);
        bind_real(&row, wear->time_s);
        bind_real(&row, wear->wear);
        bind_real(&row, wear->wear_warn);
        bind_real(&row, wear->wear_stop);
        bind_real(&row, wear->minutes_left);
        statement_next(&row);
    }
    return statement_end(&row);
}

bool store_add_logbook_rows(struct store *store, const struct logbook_rows *rows, struct diagnostics *diagnostics)
{
    struct database *database = store_borrow_writable_database(store, diagnostics);
    if (!database)
        return false;
    bool ok = database_run(database, "BEGIN IMMEDIATE", diagnostics) && add_times(database, rows, diagnostics) &&
              add_wears(database, rows, diagnostics);
    ok = database_end_transaction(database, ok, diagnostics);
    store_return_database(store);
    return ok;
}

static bool read_times(struct statement *row, const struct logbook_visitor *visitor)
{
    while (statement_next(row)) {
        struct time_row time;
        time.quarter_s = read_integer(row);
        time.machine = read_string(row);
        time.activity = read_string(row);
        time.duration_s = read_real(row);
        if (time.machine && time.activity)
            visitor->visit_time(visitor->context, &time);
    }
    return statement_end(row);
}

static bool read_wears(struct statement *row, const struct logbook_visitor *visitor)
{
    while (statement_next(row)) {
        struct wear_row wear;
        wear.quarter_s = read_integer(row);
        wear.machine = read_string(row);
        wear.tool = (int)read_integer(row);
        wear.time_s = read_real(row);
        wear.wear = read_real(row);
        wear.wear_warn = read_real(row);
        wear.wear_stop = read_real(row);
        wear.minutes_left = read_real(row);
        if (wear.machine)
            visitor->visit_wear(visitor->context, &wear);
    }
    return statement_end(row);
}

static struct statement select_period(struct database *database, const char *sql, int64_t from_s, int64_t to_s,
                                      struct diagnostics *diagnostics)
{
    struct statement row = statement_begin(database, sql, diagnostics);
    bind_integer(&row, from_s);
    bind_integer(&row, to_s);
    return row;
}

bool store_read_logbook_rows(struct store *store, int64_t from_s, int64_t to_s, const struct logbook_visitor *visitor,
                             struct diagnostics *diagnostics)
{
    struct database *database = store_borrow_database(store, diagnostics);
    if (!database)
        return false;
    struct statement times = select_period(
        database, "SELECT quarter, machine, activity, seconds FROM machine_time WHERE quarter >= ? AND quarter < ?",
        from_s, to_s, diagnostics);
    bool ok = read_times(&times, visitor);
    if (ok) {
        struct statement wears =
            select_period(database, "SELECT " WEAR_COLUMNS " FROM tool_wear WHERE quarter >= ? AND quarter < ?", from_s,
                          to_s, diagnostics);
        ok = read_wears(&wears, visitor);
    }
    store_return_database(store);
    return ok;
}
