/* A database's write-ahead log, PATH-wal. SQLite drops the rest of a damaged one without a word. `path` is the
 * database's. The format is described at sqlite.org/fileformat2.html. */
#pragma once

#include <stdbool.h>

bool wal_has_content(const char *path);
/* Whether a finished transaction in it cannot be read. One that a crash cut short is no damage. */
bool wal_is_damaged(const char *path);
