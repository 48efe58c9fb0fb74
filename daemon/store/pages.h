/* Finds the rows in the pages of an SQLite file without following its trees, so that it also works where the header,
 * the schema or a table's root is gone. The format is described at sqlite.org/fileformat2.html. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    PAGE_MAX_COLUMNS = 64
};

struct found_value {
    int type; /* SQLITE_NULL and so on */
    int64_t integer;
    double real;
    const unsigned char *bytes;
    size_t size;
};

/* A row without an id is one of a table WITHOUT ROWID, with its key first, or an entry of an index. */
struct found_row {
    bool has_id;
    int64_t id;
    struct found_value values[PAGE_MAX_COLUMNS];
    size_t count;
};

/* Passes over all that cannot be read or makes no sense. It ends, with false, where `visit` returns that. */
bool pages_scan(int descriptor, bool (*visit)(void *context, const struct found_row *row), void *context);
