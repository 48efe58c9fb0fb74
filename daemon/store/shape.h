/* The tables and columns of a database, as SQLite describes them. */
#pragma once

#include "daemon/store/database.h"
#include "daemon/store/pages.h"

struct column_shape {
    char *name;
    char *fallback; /* its default, in SQL */
    int type;       /* SQLITE_INTEGER and so on */
    bool is_id;     /* it is the row's id, and not stored with the rest */
};

struct table_shape {
    char *name;
    bool has_ids;
    struct column_shape columns[PAGE_MAX_COLUMNS]; /* in the order in which they are stored */
    size_t column_count;
};

/* Start from {0}. */
struct shape {
    struct table_shape *tables;
    size_t count;
    size_t capacity;
};

/* Those of a file of the present version. Free the shape whatever it returns. */
bool shape_of_layout(const struct database_layout *layout, struct shape *shape, struct diagnostics *diagnostics);
void shape_free(struct shape *shape);
