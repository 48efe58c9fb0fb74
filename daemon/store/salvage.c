#include "daemon/store/salvage.h"

#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "daemon/store/shape.h"

struct target {
    const struct table_shape *table;
    sqlite3_stmt *insert;
    bool is_whole; /* it was read to its end */
};

struct salvage {
    struct database *draft;
    struct diagnostics *diagnostics;
    struct target *targets;
    size_t count;
};

/* A row that is there already, or breaks a rule of the table, is left out. So the better source goes first. */
static bool prepare_insert(struct salvage *salvage, struct target *target)
{
    const struct table_shape *table = target->table;
    struct text sql = {0};
    text_appendf(&sql, "INSERT OR IGNORE INTO %s", table->name);
    for (size_t i = 0; i < table->column_count; i++)
        text_appendf(&sql, "%s%s", i == 0 ? " (" : ", ", table->columns[i].name);
    for (size_t i = 0; i < table->column_count; i++)
        text_appendf(&sql, "%s", i == 0 ? ") VALUES (?" : ", ?");
    if (text_appendf(&sql, ")"))
        target->insert = database_prepare(salvage->draft, sql.bytes, salvage->diagnostics);
    else
        diag_out_of_memory(salvage->diagnostics);
    text_free(&sql);
    return target->insert != NULL;
}

static bool fits(const struct table_shape *table, const struct found_row *row)
{
    if (row->has_id != table->has_ids || row->count != table->column_count)
        return false;
    for (size_t i = 0; i < row->count; i++) {
        int found = row->values[i].type, wanted = table->columns[i].type;
        if (found != wanted && found != SQLITE_NULL && !(found == SQLITE_INTEGER && wanted == SQLITE_FLOAT))
            return false;
    }
    return true;
}

static int bind_value(sqlite3_stmt *insert, int parameter, const struct found_value *value)
{
    switch (value->type) {
    case SQLITE_INTEGER:
        return sqlite3_bind_int64(insert, parameter, value->integer);
    case SQLITE_FLOAT:
        return sqlite3_bind_double(insert, parameter, value->real);
    case SQLITE_TEXT:
        return sqlite3_bind_text(insert, parameter, value->size > 0 ? (const char *)value->bytes : "", (int)value->size,
                                 SQLITE_STATIC);
    case SQLITE_BLOB:
        return sqlite3_bind_blob(insert, parameter, value->bytes, (int)value->size, SQLITE_STATIC);
    default:
        return sqlite3_bind_null(insert, parameter);
    }
}

static bool insert_row(struct salvage *salvage, const struct target *target, const struct found_row *row)
{
    const struct found_value id = {.type = SQLITE_INTEGER, .integer = row->id};
    bool ok = true;
    for (size_t i = 0; ok && i < row->count; i++)
        ok = bind_value(target->insert, (int)i + 1, target->table->columns[i].is_id ? &id : &row->values[i]) ==
             SQLITE_OK;
    ok = (ok && sqlite3_step(target->insert) == SQLITE_DONE) || database_error(salvage->draft, salvage->diagnostics);
    sqlite3_reset(target->insert);
    return ok;
}

/* A column that the source lacks gets its default. NULL where it lacks the table. */
static sqlite3_stmt *select_all(sqlite3 *source, const struct table_shape *table)
{
    struct text sql = {0};
    for (size_t i = 0; i < table->column_count; i++) {
        const char *name = table->columns[i].name;
        bool is_there =
            sqlite3_table_column_metadata(source, "main", table->name, name, NULL, NULL, NULL, NULL, NULL) == SQLITE_OK;
        text_appendf(&sql, "%s %s", i == 0 ? "SELECT" : ",", is_there ? name : table->columns[i].fallback);
    }
    sqlite3_stmt *select = NULL;
    if (text_appendf(&sql, " FROM %s NOT INDEXED", table->name))
        sqlite3_prepare_v2(source, sql.bytes, -1, &select, NULL);
    text_free(&sql);
    return select;
}

static void read_selected(sqlite3_stmt *select, const struct table_shape *table, struct found_row *row)
{
    row->has_id = table->has_ids;
    row->id = 0;
    row->count = table->column_count;
    for (int i = 0; i < (int)row->count; i++) {
        struct found_value *value = &row->values[i];
        *value = (struct found_value){.type = sqlite3_column_type(select, i)};
        if (value->type == SQLITE_INTEGER) {
            value->integer = sqlite3_column_int64(select, i);
        } else if (value->type == SQLITE_FLOAT) {
            value->real = sqlite3_column_double(select, i);
        } else {
            value->bytes = sqlite3_column_blob(select, i);
            value->size = (size_t)sqlite3_column_bytes(select, i);
        }
        if (table->columns[i].is_id)
            row->id = value->integer;
    }
}

static bool copy_table(struct salvage *salvage, struct target *target, sqlite3 *source)
{
    sqlite3_stmt *select = select_all(source, target->table);
    bool ok = true;
    int result = SQLITE_ERROR;
    while (ok && select && (result = sqlite3_step(select)) == SQLITE_ROW) {
        struct found_row row;
        read_selected(select, target->table, &row);
        ok = !fits(target->table, &row) || insert_row(salvage, target, &row);
    }
    target->is_whole = result == SQLITE_DONE;
    sqlite3_finalize(select);
    return ok;
}

static bool copy_tables(struct salvage *salvage, sqlite3 *source)
{
    /* With the first, a file that is shorter than its header says is still read. */
    sqlite3_db_config(source, SQLITE_DBCONFIG_WRITABLE_SCHEMA, 1, NULL);
    sqlite3_exec(source, "PRAGMA cell_size_check = ON", NULL, NULL, NULL);
    bool ok = true;
    for (size_t i = 0; ok && i < salvage->count; i++)
        ok = copy_table(salvage, &salvage->targets[i], source);
    return ok;
}

static bool take_found_row(void *context, const struct found_row *row)
{
    struct salvage *salvage = context;
    for (const struct target *target = salvage->targets; target < salvage->targets + salvage->count; target++)
        if (fits(target->table, row))
            return target->is_whole || insert_row(salvage, target, row);
    return true;
}

/* SQLite goes first, since only it knows the write-ahead log. Its reading of a table ends at the first bad page. */
static bool copy_from_file(struct salvage *salvage, const char *path)
{
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return true;
    struct diagnostics ignored = {0};
    struct database source = {0};
    bool ok = true;
    for (size_t i = 0; i < salvage->count; i++)
        salvage->targets[i].is_whole = false;
    if (lseek(descriptor, 0, SEEK_END) > 0 && database_open_to_read(&source, path, READ_ALONE, &ignored))
        ok = copy_tables(salvage, source.connection);
    database_close(&source);
    diag_free(&ignored);
    ok = ok && pages_scan(descriptor, take_found_row, salvage);
    close(descriptor);
    return ok;
}

static bool copy_all(struct salvage *salvage, const struct shape *shape, const char *path, struct database *survivor)
{
    bool ok = database_run(salvage->draft, "BEGIN", salvage->diagnostics);
    for (; ok && salvage->count < shape->count; salvage->count++) {
        salvage->targets[salvage->count].table = &shape->tables[salvage->count];
        ok = prepare_insert(salvage, &salvage->targets[salvage->count]);
    }
    ok = ok && (!survivor || copy_tables(salvage, survivor->connection)) && copy_from_file(salvage, path);
    for (size_t i = 0; i < salvage->count; i++)
        sqlite3_finalize(salvage->targets[i].insert);
    return database_end_transaction(salvage->draft, ok, salvage->diagnostics);
}

bool salvage_rows(struct database *draft, const struct database_layout *layout, const char *path,
                  struct database *survivor, struct diagnostics *diagnostics)
{
    struct shape shape = {0};
    bool ok = shape_of_layout(layout, &shape, diagnostics);
    struct salvage salvage = {draft, diagnostics, .targets = calloc(shape.count + 1, sizeof *salvage.targets)};
    ok = ok && (salvage.targets ? copy_all(&salvage, &shape, path, survivor) : diag_out_of_memory(diagnostics));
    free(salvage.targets);
    shape_free(&shape);
    return ok;
}
