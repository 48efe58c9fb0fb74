#include "daemon/store/shape.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/array.h"
#include "daemon/store/statement.h"

static const char COLUMNS_SQL[] =
    "SELECT t.name, NOT t.wr, c.name, coalesce(c.dflt_value, 'NULL'), c.type,"
    "  NOT t.wr AND c.pk = 1 AND c.type = 'INTEGER' AND"
    "  (SELECT max(pk) FROM pragma_table_info(t.name)) = 1 "
    "FROM pragma_table_list t, pragma_table_info(t.name) c WHERE t.type = 'table' AND t.name NOT LIKE 'sqlite%' "
    "ORDER BY t.name, NOT (t.wr AND c.pk), t.wr * c.pk, c.cid";

static int type_called(const char *name)
{
    if (text_equal(name, "INTEGER"))
        return SQLITE_INTEGER;
    return text_equal(name, "REAL") ? SQLITE_FLOAT : text_equal(name, "TEXT") ? SQLITE_TEXT : SQLITE_BLOB;
}

static bool add_column(struct shape *shape, struct statement *row)
{
    const char *table_name = read_string(row);
    if (shape->count == 0 || !text_equal(shape->tables[shape->count - 1].name, table_name)) {
        if (!table_name || !ARRAY_RESERVE(shape->tables, shape->capacity, shape->count + 1))
            return false;
        shape->tables[shape->count++] = (struct table_shape){.name = strdup(table_name)};
    }
    struct table_shape *table = &shape->tables[shape->count - 1];
    table->has_ids = read_integer(row) > 0;
    const char *name = read_string(row);
    const char *fallback = read_string(row);
    if (!table->name || !name || !fallback || table->column_count == PAGE_MAX_COLUMNS)
        return false;
    struct column_shape *column = &table->columns[table->column_count++];
    column->name = strdup(name);
    column->fallback = strdup(fallback);
    column->type = type_called(read_string(row));
    column->is_id = read_integer(row) > 0;
    return column->name && column->fallback;
}

bool shape_of_layout(const struct database_layout *layout, struct shape *shape, struct diagnostics *diagnostics)
{
    struct database model;
    if (!database_open(&model, ":memory:", layout, diagnostics))
        return false;
    struct statement row = statement_begin(&model, COLUMNS_SQL, diagnostics);
    bool ok = true;
    while (ok && statement_next(&row))
        ok = add_column(shape, &row) || diag_out_of_memory(diagnostics);
    ok &= statement_end(&row);
    database_close(&model);
    return ok;
}

void shape_free(struct shape *shape)
{
    for (size_t i = 0; i < shape->count; i++) {
        for (size_t column = 0; column < shape->tables[i].column_count; column++) {
            free(shape->tables[i].columns[column].name);
            free(shape->tables[i].columns[column].fallback);
        }
        free(shape->tables[i].name);
    }
    free(shape->tables);
    *shape = (struct shape){0};
}
