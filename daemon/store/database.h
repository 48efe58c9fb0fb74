/* The SQLite file: opening it, and bringing its schema up to date. */
#pragma once

#include <sqlite3.h>

#include "core/base/diagnostics.h"

/* One thread at a time may use a database. */
struct database {
    sqlite3 *connection;
    char *path;
};

struct database_layout {
    /* Step n takes the schema from version n to n + 1. Steps are only ever appended. */
    const char *const *migrations;
    size_t version; /* the count of steps */
    const char *pragmas;
    int busy_timeout_ms;
};

/* Opens cutwatch.db in the folder, or with NULL a database in memory. A file that is refused is left as it was. */
bool database_open(struct database *database, const char *data_dir, struct diagnostics *diagnostics);
/* Opens or makes another file, which other processes may use at the same time. */
bool database_open_file(struct database *database, const char *path, const struct database_layout *layout,
                        struct diagnostics *diagnostics);
void database_close(struct database *database);

bool database_run(struct database *database, const char *sql, struct diagnostics *diagnostics);
/* NULL after an error. */
sqlite3_stmt *database_prepare(struct database *database, const char *sql, struct diagnostics *diagnostics);
/* Reports the connection's last error, and returns false. */
bool database_error(const struct database *database, struct diagnostics *diagnostics);
/* Commits the open transaction if `ok`, and otherwise or on failure rolls it back. True when it was committed. */
bool database_end_transaction(struct database *database, bool ok, struct diagnostics *diagnostics);
