#include "daemon/store/database.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/array.h"
#include "daemon/files/file.h"

/* Kinds, levels and states are stored by their public names, and unknown numbers as NULL. */
static const char *const migrations[] = {
    "CREATE TABLE alarms ("
    "  id INTEGER PRIMARY KEY AUTOINCREMENT, time REAL, machine TEXT NOT NULL, kind TEXT NOT NULL, level TEXT NOT NULL,"
    "  line INTEGER, tool INTEGER, message TEXT NOT NULL, expected_load REAL, actual_load REAL, duration REAL,"
    "  x REAL, y REAL, z REAL, program TEXT, stop TEXT NOT NULL, stop_confirmed_after REAL);"
    "CREATE INDEX alarms_by_machine ON alarms (machine, id);"
    "CREATE TABLE outbox ("
    "  alarm_id INTEGER NOT NULL REFERENCES alarms, notifier TEXT NOT NULL,"
    "  state TEXT NOT NULL CHECK (state IN ('owed', 'delivered', 'refused')),"
    "  PRIMARY KEY (alarm_id, notifier)) WITHOUT ROWID;"
    "CREATE INDEX outbox_owed ON outbox (notifier, alarm_id) WHERE state = 'owed';"
    "CREATE TABLE alarm_samples ("
    "  alarm_id INTEGER NOT NULL REFERENCES alarms, number INTEGER NOT NULL, time REAL, line INTEGER,"
    "  x REAL, y REAL, z REAL, rpm REAL, feed REAL, load REAL, predicted REAL, band_low REAL, band_high REAL,"
    "  actual REAL, friction REAL, PRIMARY KEY (alarm_id, number)) WITHOUT ROWID;",
    /* The further signals as a JSON object, or NULL: most machines have few, and a new one needs no new step. */
    "ALTER TABLE alarm_samples ADD COLUMN signals TEXT;",
    "ALTER TABLE alarms ADD COLUMN job_id TEXT; ALTER TABLE alarms ADD COLUMN job_revision TEXT;"
    "ALTER TABLE alarms ADD COLUMN progress REAL; ALTER TABLE alarms ADD COLUMN control_alarm TEXT;"
    "ALTER TABLE alarms ADD COLUMN acknowledged_by TEXT; ALTER TABLE alarms ADD COLUMN acknowledged_time REAL;"
    "ALTER TABLE alarms ADD COLUMN false_alarm INTEGER NOT NULL DEFAULT 0;"
    "ALTER TABLE alarms ADD COLUMN note TEXT; ALTER TABLE alarms ADD COLUMN actions TEXT;"
    "CREATE INDEX alarms_by_time ON alarms (time);"
    "CREATE INDEX alarms_unacknowledged ON alarms (level, id) WHERE acknowledged_by IS NULL;",
    /* `quarter` is the start of a quarter of an hour. */
    "CREATE TABLE machine_time ("
    "  quarter INTEGER NOT NULL, machine TEXT NOT NULL, activity TEXT NOT NULL, seconds REAL NOT NULL,"
    "  PRIMARY KEY (quarter, machine, activity)) WITHOUT ROWID;"
    "CREATE TABLE tool_wear ("
    "  quarter INTEGER NOT NULL, machine TEXT NOT NULL, tool INTEGER NOT NULL, time REAL, wear REAL, wear_warn REAL,"
    "  wear_stop REAL, minutes_left REAL, PRIMARY KEY (quarter, machine, tool)) WITHOUT ROWID;",
    /* A row for each stop that a notifier may have more to say about. */
    "CREATE TABLE follow_ups ("
    "  alarm_id INTEGER NOT NULL REFERENCES alarms, notifier TEXT NOT NULL, sent_count INTEGER NOT NULL,"
    "  sent_time REAL, told_stop TEXT NOT NULL, receipt TEXT NOT NULL, PRIMARY KEY (alarm_id, notifier)) WITHOUT "
    "ROWID;",
    "ALTER TABLE alarms ADD COLUMN job_file TEXT;",
};

static const struct database_layout alarm_layout = {
    .migrations = migrations,
    .version = ARRAY_LENGTH(migrations),
    .pragmas = "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL",
    .busy_timeout_ms = 500,
};

bool database_error(const struct database *database, struct diagnostics *diagnostics)
{
    return diag_error(diagnostics, NULL, 0, "%s: %s", database->path, sqlite3_errmsg(database->connection));
}

bool database_run(struct database *database, const char *sql, struct diagnostics *diagnostics)
{
    return sqlite3_exec(database->connection, sql, NULL, NULL, NULL) == SQLITE_OK ||
           database_error(database, diagnostics);
}

sqlite3_stmt *database_prepare(struct database *database, const char *sql, struct diagnostics *diagnostics)
{
    sqlite3_stmt *statement = NULL;
    if (sqlite3_prepare_v2(database->connection, sql, -1, &statement, NULL) != SQLITE_OK)
        database_error(database, diagnostics);
    return statement;
}

bool database_end_transaction(struct database *database, bool ok, struct diagnostics *diagnostics)
{
    if (ok && database_run(database, "COMMIT", diagnostics))
        return true;
    /* Some errors have rolled back already. */
    if (!sqlite3_get_autocommit(database->connection))
        database_run(database, "ROLLBACK", diagnostics);
    return false;
}

static bool read_version(struct database *database, size_t newest, size_t *version, struct diagnostics *diagnostics)
{
    sqlite3_stmt *statement = database_prepare(database, "PRAGMA user_version", diagnostics);
    bool ok = statement && (sqlite3_step(statement) == SQLITE_ROW || database_error(database, diagnostics));
    if (ok)
        *version = (unsigned)sqlite3_column_int(statement, 0);
    sqlite3_finalize(statement);
    if (ok && *version > newest)
        return diag_error(diagnostics, database->path, 0,
                          "written by a newer cutwatch (schema version %zu; this one reads up to %zu); install that "
                          "version again, or choose another data_dir",
                          *version, newest);
    return ok;
}

static bool migrate(struct database *database, const struct database_layout *layout, size_t version,
                    struct diagnostics *diagnostics)
{
    for (; version < layout->version; version++) {
        char *sql =
            text_format("BEGIN IMMEDIATE; %s PRAGMA user_version = %zu", layout->migrations[version], version + 1);
        bool ok = sql ? database_run(database, sql, diagnostics) : diag_out_of_memory(diagnostics);
        free(sql);
        if (!database_end_transaction(database, ok, diagnostics))
            return false;
    }
    return true;
}

static bool connect_to_file(struct database *database, const struct database_layout *layout,
                            struct diagnostics *diagnostics)
{
    if (sqlite3_open(database->path, &database->connection) != SQLITE_OK ||
        sqlite3_busy_timeout(database->connection, layout->busy_timeout_ms) != SQLITE_OK)
        return database_error(database, diagnostics);
    if (sqlite3_db_readonly(database->connection, "main") == 1)
        return diag_error(diagnostics, database->path, 0, "cannot be written by this user");
    size_t version = 0;
    return read_version(database, layout->version, &version, diagnostics) &&
           database_run(database, layout->pragmas, diagnostics) && migrate(database, layout, version, diagnostics);
}

bool database_open(struct database *database, const char *data_dir, struct diagnostics *diagnostics)
{
    *database = (struct database){.path = data_dir ? text_format("%s/cutwatch.db", data_dir) : strdup(":memory:")};
    bool ok = (database->path || diag_out_of_memory(diagnostics)) &&
              (!data_dir || file_make_folder(data_dir, diagnostics)) &&
              connect_to_file(database, &alarm_layout, diagnostics);
    if (!ok)
        database_close(database);
    return ok;
}

bool database_open_file(struct database *database, const char *path, const struct database_layout *layout,
                        struct diagnostics *diagnostics)
{
    *database = (struct database){.path = strdup(path)};
    bool ok = database->path ? connect_to_file(database, layout, diagnostics) : diag_out_of_memory(diagnostics);
    if (!ok)
        database_close(database);
    return ok;
}

void database_close(struct database *database)
{
    sqlite3_close(database->connection);
    free(database->path);
    *database = (struct database){0};
}
