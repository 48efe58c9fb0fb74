#include "daemon/store/schema.h"

#include "core/base/array.h"

/* Kinds, levels and states are stored by their public names, and unknown numbers as NULL. salvage.c tells the rows in a
 * loose page apart by the count and types of their columns, so no two tables may be alike in both. */
static const char *const migrations[] = {
    "CREATE TABLE alarms ("
    "  id INTEGER PRIMARY KEY AUTOINCREMENT, time REAL, machine TEXT NOT NULL, kind TEXT NOT NULL, level TEXT NOT NULL,"
    "  line INTEGER, tool INTEGER, message TEXT NOT NULL, expected_load REAL, actual_load REAL, duration REAL,"
    "  x REAL, y REAL, z REAL, program TEXT, stop TEXT NOT NULL, stop_confirmed_after REAL,"
    "  job_id TEXT, job_revision TEXT, progress REAL, control_alarm TEXT, acknowledged_by TEXT, acknowledged_time REAL,"
    "  false_alarm INTEGER NOT NULL DEFAULT 0, note TEXT, actions TEXT, job_file TEXT);"
    "CREATE INDEX alarms_by_machine ON alarms (machine, id);"
    "CREATE INDEX alarms_by_time ON alarms (time);"
    "CREATE INDEX alarms_unacknowledged ON alarms (level, id) WHERE acknowledged_by IS NULL;"

    /* `signals` has the further ones as a JSON object, or NULL: most machines have few, and a new one needs no step. */
    "CREATE TABLE alarm_samples ("
    "  alarm_id INTEGER NOT NULL REFERENCES alarms, number INTEGER NOT NULL, time REAL, line INTEGER,"
    "  x REAL, y REAL, z REAL, rpm REAL, feed REAL, load REAL, predicted REAL, band_low REAL, band_high REAL,"
    "  actual REAL, friction REAL, signals TEXT, PRIMARY KEY (alarm_id, number)) WITHOUT ROWID;"

    "CREATE TABLE outbox ("
    "  alarm_id INTEGER NOT NULL REFERENCES alarms, notifier TEXT NOT NULL,"
    "  state TEXT NOT NULL CHECK (state IN ('owed', 'delivered', 'refused')),"
    "  PRIMARY KEY (alarm_id, notifier)) WITHOUT ROWID;"
    "CREATE INDEX outbox_owed ON outbox (notifier, alarm_id) WHERE state = 'owed';"

    /* A row for each stop that a notifier may have more to say about. */
    "CREATE TABLE follow_ups ("
    "  alarm_id INTEGER NOT NULL REFERENCES alarms, notifier TEXT NOT NULL, sent_count INTEGER NOT NULL,"
    "  sent_time REAL, told_stop TEXT NOT NULL, receipt TEXT NOT NULL,"
    "  PRIMARY KEY (alarm_id, notifier)) WITHOUT ROWID;"

    /* `quarter` is the start of a quarter of an hour. */
    "CREATE TABLE machine_time ("
    "  quarter INTEGER NOT NULL, machine TEXT NOT NULL, activity TEXT NOT NULL, seconds REAL NOT NULL,"
    "  PRIMARY KEY (quarter, machine, activity)) WITHOUT ROWID;"
    "CREATE TABLE tool_wear ("
    "  quarter INTEGER NOT NULL, machine TEXT NOT NULL, tool INTEGER NOT NULL, time REAL, wear REAL, wear_warn REAL,"
    "  wear_stop REAL, minutes_left REAL, PRIMARY KEY (quarter, machine, tool)) WITHOUT ROWID;",
};

const struct database_layout ALARM_LAYOUT = {
    .migrations = migrations,
    .version = ARRAY_LENGTH(migrations),
    .application_id = 0x43574154, /* "CWAT" */
    .pragmas = "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 0",
    .busy_timeout_ms = 500,
    .mode = 0644,
};
