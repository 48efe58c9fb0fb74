#include "daemon/store/repair.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/base/array.h"
#include "daemon/files/file.h"
#include "daemon/store/salvage.h"
#include "daemon/store/shape.h"
#include "daemon/store/statement.h"
#include "daemon/trouble.h"

#define DRAFT_PATH "%s.repair.tmp"
#define REPAIRED_PATH "%s.repaired"

static bool has_table(struct database *database, const struct table_shape *table, struct diagnostics *diagnostics)
{
    struct text sql = {0};
    for (size_t i = 0; i < table->column_count; i++)
        text_appendf(&sql, "%s %s", i == 0 ? "SELECT" : ",", table->columns[i].name);
    bool ok = text_appendf(&sql, " FROM %s LIMIT 0", table->name) ? database_run(database, sql.bytes, diagnostics)
                                                                  : diag_out_of_memory(diagnostics);
    text_free(&sql);
    return ok;
}

static bool has_all_tables(struct database *database, const struct database_layout *layout,
                           struct diagnostics *diagnostics)
{
    struct shape shape = {0};
    bool ok = shape_of_layout(layout, &shape, diagnostics);
    for (size_t i = 0; ok && i < shape.count; i++)
        ok = has_table(database, &shape.tables[i], diagnostics);
    shape_free(&shape);
    return ok;
}

bool repair_check(struct database *database, const struct database_layout *layout, struct diagnostics *diagnostics)
{
    size_t version = 0;
    database->fault = DATABASE_SOUND;
    if (!database_read_version(database, layout, &version, diagnostics) ||
        (version == layout->version && !has_all_tables(database, layout, diagnostics)))
        return false;
    struct statement row = statement_begin(database, "PRAGMA integrity_check(1)", diagnostics);
    bool is_sound = statement_next(&row) && text_equal(read_string(&row), "ok");
    return statement_end(&row) && (is_sound || database_report_damage(database, "a page is damaged", diagnostics));
}

static bool can_be_read(const char *path, struct diagnostics *diagnostics)
{
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    char byte;
    bool ok = (descriptor >= 0 ? pread(descriptor, &byte, 1, 0) >= 0 : errno == ENOENT) ||
              diag_error(diagnostics, NULL, 0, "%s: cannot read it: %s", path, strerror(errno));
    if (descriptor >= 0)
        close(descriptor);
    return ok;
}

static bool is_ours_to_repair(const struct repair *repair, struct diagnostics *diagnostics)
{
    struct diagnostics found = {0};
    struct database database;
    size_t version;
    if (database_open_to_read(&database, repair->path, READ_ALONE, &found))
        database_read_version(&database, repair->layout, &version, &found);
    database_close(&database);
    if (database.fault == DATABASE_NEWER)
        file_pass_on_error(&found, diagnostics);
    diag_free(&found);
    return database.fault != DATABASE_NEWER;
}

static bool rename_file(const char *from, const char *to, struct diagnostics *diagnostics)
{
    return rename(from, to) == 0 || diag_error(diagnostics, NULL, 0, "%s: cannot rename it: %s", from, strerror(errno));
}

static bool build(const struct repair *repair, const char *repaired_path, struct diagnostics *diagnostics)
{
    char *draft_path = text_format(DRAFT_PATH, repair->path);
    if (!draft_path)
        return diag_out_of_memory(diagnostics);
    struct database draft;
    bool ok = database_open_draft(&draft, draft_path, repair->layout, diagnostics);
    if (ok) {
        ok = repair->fill ? repair->fill(repair->context, &draft, diagnostics)
                          : salvage_rows(&draft, repair->layout, repair->path, repair->survivor, diagnostics);
        ok = database_finish_draft(&draft, ok, diagnostics) && rename_file(draft_path, repaired_path, diagnostics);
    }
    free(draft_path);
    return ok;
}

/* A log or a journal that stayed would be played into the new file. It follows the old one, so that the sqlite3 command
 * still finds it. */
static bool move_companion(const char *path, const char *ending, const char *kept_as, struct diagnostics *diagnostics)
{
    char *from = text_format("%s%s", path, ending);
    char *to = kept_as ? text_format("%s%s", kept_as, ending) : NULL;
    bool ok = from != NULL;
    if (ok && access(from, F_OK) == 0 && !(to && file_rename_to_new(from, to))) {
        free(to);
        to = file_set_aside(from);
        ok = to != NULL;
    }
    if (!ok)
        diag_error(diagnostics, NULL, 0, "%s%s: cannot set it aside: %s", path, ending, strerror(errno));
    free(to);
    free(from);
    return ok;
}

static bool put_in_place(const char *repaired_path, const char *path, const char *kept_as,
                         struct diagnostics *diagnostics)
{
    char *log_index = text_format("%s-shm", path);
    if (!log_index)
        return diag_out_of_memory(diagnostics);
    unlink(log_index);
    free(log_index);
    return move_companion(path, "-wal", kept_as, diagnostics) &&
           move_companion(path, "-journal", kept_as, diagnostics) && rename_file(repaired_path, path, diagnostics);
}

static void tell_of_repair(const struct repair *repair, const char *kept_as)
{
    static const struct trouble_kind kind = {"database_damaged", "{} was damaged, and has been replaced",
                                             .lasts_s = 24 * 3600};
    trouble_raise(&kind, file_base_name(repair->path),
                  "%s. %s%s. If nobody has touched it, have the disk checked. The cause: %s.", repair->outcome,
                  kept_as ? "The old one is kept as " : "The old one is gone", kept_as ? kept_as : "", repair->damage);
}

bool repair_database(struct repair *repair, struct diagnostics *diagnostics)
{
    repair->is_unreadable = !can_be_read(repair->path, diagnostics);
    if (repair->is_unreadable || !is_ours_to_repair(repair, diagnostics))
        return false;
    char *repaired_path = text_format(REPAIRED_PATH, repair->path);
    if (!repaired_path)
        return diag_out_of_memory(diagnostics);
    bool ok = build(repair, repaired_path, diagnostics);
    char *kept_as = ok ? file_set_aside(repair->path) : NULL;
    if (ok && !kept_as && errno != ENOENT) {
        ok = diag_error(diagnostics, NULL, 0, "%s: cannot set it aside: %s", repair->path, strerror(errno));
        unlink(repaired_path);
    }
    if (ok && repair->survivor)
        database_abandon(repair->survivor);
    ok = ok && put_in_place(repaired_path, repair->path, kept_as, diagnostics);
    if (ok)
        tell_of_repair(repair, kept_as);
    free(kept_as);
    free(repaired_path);
    return ok;
}

void repair_resume(const char *path)
{
    char *repaired_path = text_format(REPAIRED_PATH, path);
    struct diagnostics ignored = {0};
    if (repaired_path && access(path, F_OK) != 0 && errno == ENOENT && access(repaired_path, F_OK) == 0)
        put_in_place(repaired_path, path, NULL, &ignored);
    diag_free(&ignored);
    free(repaired_path);
}
