/* An SQLite file: making it, opening it, bringing its schema up to date, and telling damage from a failing disk. */
#pragma once

#include <sqlite3.h>
#include <sys/types.h>

#include "core/base/diagnostics.h"

enum database_fault {
    DATABASE_SOUND,
    DATABASE_OUT_OF_REACH, /* the disk, a permission or another program's lock is in the way */
    DATABASE_DAMAGED,
    DATABASE_NEWER
};

/* One thread at a time may use a database. */
struct database {
    sqlite3 *connection;
    char *path;
    enum database_fault fault; /* of the last error. It outlasts database_close() */
};

struct database_layout {
    /* Step n takes the schema from version n to n + 1. Steps are only ever appended. */
    const char *const *migrations;
    size_t version;          /* the count of steps */
    unsigned application_id; /* marks a file as being of this layout; may be 0 */
    const char *pragmas;
    int busy_timeout_ms;
    mode_t mode; /* of a new file */
};

/* Makes the file and its folder where they are missing; ":memory:" needs neither. A file gets its name only once it is
 * whole, so an empty one is damaged. One that is refused is left as it was. Other processes may use it meanwhile. */
bool database_open(struct database *database, const char *path, const struct database_layout *layout,
                   struct diagnostics *diagnostics);
/* The same for one that is there and is only to be read, so that it also works on a disk that is read-only. */
bool database_open_existing(struct database *database, const char *path, const struct database_layout *layout,
                            struct diagnostics *diagnostics);
/* A new file that no other process knows of yet. It is on the disk only after database_finish_draft(). */
bool database_open_draft(struct database *database, const char *path, const struct database_layout *layout,
                         struct diagnostics *diagnostics);
/* Closes it, and removes it unless `ok` and all goes well. */
bool database_finish_draft(struct database *database, bool ok, struct diagnostics *diagnostics);

enum reading_manner {
    READ_BESIDE_WRITERS,
    READ_ALONE /* takes no lock and makes no file, so it works on a disk that is full or read-only */
};

/* Only for reading. Nothing is read yet. */
bool database_open_to_read(struct database *database, const char *path, enum reading_manner manner,
                           struct diagnostics *diagnostics);
/* False where the file is empty or no database, or of a newer version. */
bool database_read_version(struct database *database, const struct database_layout *layout, size_t *version,
                           struct diagnostics *diagnostics);
/* Reads the file's first bytes past SQLite's cache. Those that it lacks are 0. False where the disk fails. */
bool database_read_header(struct database *database, void *bytes, size_t size);
void database_close(struct database *database);
/* Closes it without moving its write-ahead log into it, which would write over what a damaged file still holds. */
void database_abandon(struct database *database);

bool database_run(struct database *database, const char *sql, struct diagnostics *diagnostics);
/* NULL after an error. */
sqlite3_stmt *database_prepare(struct database *database, const char *sql, struct diagnostics *diagnostics);
/* Reports the connection's last error, and returns false. */
bool database_error(struct database *database, struct diagnostics *diagnostics);
/* Reports damage that SQLite has no error for, and returns false. */
bool database_report_damage(struct database *database, const char *cause, struct diagnostics *diagnostics);
/* Commits the open transaction if `ok`, and otherwise or on failure rolls it back. True when it was committed. */
bool database_end_transaction(struct database *database, bool ok, struct diagnostics *diagnostics);
