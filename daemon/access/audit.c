#include "daemon/access/audit.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/base/array.h"
#include "daemon/patience.h"
#include "daemon/store/repair.h"
#include "daemon/store/statement.h"

static const char *const migrations[] = {
    "CREATE TABLE IF NOT EXISTS audit ("
    "  id INTEGER PRIMARY KEY AUTOINCREMENT, time REAL NOT NULL, user TEXT NOT NULL, via TEXT NOT NULL, address TEXT,"
    "  deed TEXT NOT NULL);",
};

const struct database_layout AUDIT_LAYOUT = {
    .migrations = migrations,
    .version = ARRAY_LENGTH(migrations),
    .pragmas = "PRAGMA synchronous = FULL",
    .busy_timeout_ms = 5000,
    .mode = 0600,
};

struct audit {
    char *path;
    bool is_suspect;              /* guarded by `file_lock` */
    pthread_mutex_t file_lock;    /* taken first; while it is held, no unsaved entry is freed */
    pthread_mutex_t unsaved_lock; /* never held across the disk */
    struct audit_entry **unsaved;
    size_t unsaved_count;
    size_t unsaved_capacity;
};

struct audit *audit_new(const char *data_dir)
{
    struct audit *audit = malloc(sizeof *audit);
    char *path = text_format("%s/" AUDIT_FILE, data_dir);
    if (!audit || !path) {
        free(audit);
        free(path);
        return NULL;
    }
    *audit = (struct audit){.path = path,
                            .is_suspect = true,
                            .file_lock = PTHREAD_MUTEX_INITIALIZER,
                            .unsaved_lock = PTHREAD_MUTEX_INITIALIZER};
    return audit;
}

static void forget_oldest(struct audit *audit, size_t count)
{
    pthread_mutex_lock(&audit->unsaved_lock);
    for (size_t i = 0; i < count; i++)
        free(audit->unsaved[i]);
    audit->unsaved_count -= count;
    for (size_t i = 0; i < audit->unsaved_count; i++)
        audit->unsaved[i] = audit->unsaved[i + count];
    pthread_mutex_unlock(&audit->unsaved_lock);
}

void audit_free(struct audit *audit)
{
    if (!audit)
        return;
    forget_oldest(audit, audit->unsaved_count);
    free(audit->unsaved);
    free(audit->path);
    free(audit);
}

/* In one block with its texts. */
static struct audit_entry *copy_entry(const struct audit_entry *entry)
{
    const char *const texts[] = {entry->user, entry->via, entry->address, entry->deed};
    size_t size = sizeof *entry;
    for (size_t i = 0; i < ARRAY_LENGTH(texts); i++)
        size += texts[i] ? strlen(texts[i]) + 1 : 0;
    struct audit_entry *copy = malloc(size);
    if (!copy)
        return NULL;
    *copy = (struct audit_entry){.id = -1, .time_s = entry->time_s};
    const char **const places[] = {&copy->user, &copy->via, &copy->address, &copy->deed};
    char *end = (char *)(copy + 1);
    for (size_t i = 0; i < ARRAY_LENGTH(texts); i++) {
        if (!texts[i])
            continue;
        *places[i] = end;
        end = stpcpy(end, texts[i]) + 1;
    }
    return copy;
}

bool audit_add(struct audit *audit, const struct audit_entry *entry)
{
    struct audit_entry *copy = copy_entry(entry);
    pthread_mutex_lock(&audit->unsaved_lock);
    bool ok = copy && audit->unsaved_count < AUDIT_UNSAVED_ENTRIES &&
              ARRAY_RESERVE(audit->unsaved, audit->unsaved_capacity, audit->unsaved_count + 1);
    if (ok)
        audit->unsaved[audit->unsaved_count++] = copy;
    pthread_mutex_unlock(&audit->unsaved_lock);
    if (!ok)
        free(copy);
    return ok;
}

static size_t count_unsaved(struct audit *audit)
{
    pthread_mutex_lock(&audit->unsaved_lock);
    size_t count = audit->unsaved_count;
    pthread_mutex_unlock(&audit->unsaved_lock);
    return count;
}

static const struct audit_entry *unsaved_at(struct audit *audit, size_t index)
{
    pthread_mutex_lock(&audit->unsaved_lock);
    const struct audit_entry *entry = audit->unsaved[index];
    pthread_mutex_unlock(&audit->unsaved_lock);
    return entry;
}

static bool insert_oldest(struct audit *audit, size_t count, struct database *database, struct diagnostics *diagnostics)
{
    struct statement insert = statement_begin(database, "INSERT INTO audit VALUES (NULL, ?, ?, ?, ?, ?)", diagnostics);
    for (size_t i = 0; i < count; i++) {
        const struct audit_entry *entry = unsaved_at(audit, i);
        bind_real(&insert, entry->time_s);
        bind_string(&insert, entry->user);
        bind_string(&insert, entry->via);
        bind_string(&insert, entry->address);
        bind_string(&insert, entry->deed);
        statement_next(&insert);
    }
    return statement_end(&insert);
}

static bool trim(struct database *database, struct diagnostics *diagnostics)
{
    struct statement statement =
        statement_begin(database, "DELETE FROM audit WHERE id <= (SELECT max(id) FROM audit) - ?", diagnostics);
    bind_integer(&statement, AUDIT_KEPT_ENTRIES);
    statement_next(&statement);
    return statement_end(&statement);
}

static void close_file(struct audit *audit, struct database *database)
{
    database_close(database);
    audit->is_suspect |= database->fault == DATABASE_DAMAGED;
}

static bool save_oldest(struct audit *audit, size_t count, struct diagnostics *diagnostics)
{
    struct database database;
    bool ok = database_open(&database, audit->path, &AUDIT_LAYOUT, diagnostics);
    if (ok) {
        ok = database_run(&database, "BEGIN IMMEDIATE", diagnostics) &&
             insert_oldest(audit, count, &database, diagnostics) && trim(&database, diagnostics);
        ok = database_end_transaction(&database, ok, diagnostics);
    }
    close_file(audit, &database);
    if (ok)
        forget_oldest(audit, count);
    return ok;
}

bool audit_save(struct audit *audit, struct diagnostics *diagnostics)
{
    pthread_mutex_lock(&audit->file_lock);
    size_t count = count_unsaved(audit);
    bool ok = count == 0 || save_oldest(audit, count, diagnostics);
    pthread_mutex_unlock(&audit->file_lock);
    return ok;
}

/* Leaves the file under suspicion where it could be neither cleared nor repaired. */
static void repair_if_damaged(struct audit *audit)
{
    struct diagnostics found = {0}, ignored = {0};
    struct database database;
    bool is_sound = database_open_to_read(&database, audit->path, READ_BESIDE_WRITERS, &found) &&
                    repair_check(&database, &AUDIT_LAYOUT, &found);
    database_close(&database);
    bool is_damaged = !is_sound && database.fault == DATABASE_DAMAGED;
    struct repair repair = {audit->path, &AUDIT_LAYOUT, diag_first_error(&found),
                            .outcome = "The new file holds all of the record that could still be read"};
    audit->is_suspect = is_damaged && !repair_database(&repair, &ignored);
    diag_free(&found);
    diag_free(&ignored);
}

void audit_repair(struct audit *audit)
{
    pthread_mutex_lock(&audit->file_lock);
    if (audit->is_suspect) {
        repair_resume(audit->path);
        repair_if_damaged(audit);
    }
    pthread_mutex_unlock(&audit->file_lock);
}

static bool list_saved(struct audit *audit, int64_t before_id, size_t limit,
                       void (*visit)(void *, const struct audit_entry *), void *context,
                       struct diagnostics *diagnostics)
{
    struct database database;
    if (access(audit->path, F_OK) != 0 && errno == ENOENT)
        return true;
    if (!database_open_existing(&database, audit->path, &AUDIT_LAYOUT, diagnostics)) {
        close_file(audit, &database);
        return false;
    }
    struct statement rows = statement_begin(
        &database, "SELECT id, time, user, via, address, deed FROM audit WHERE id < ? ORDER BY id DESC LIMIT ?",
        diagnostics);
    bind_integer(&rows, before_id > 0 ? before_id : INT64_MAX);
    bind_integer(&rows, (int64_t)limit);
    while (statement_next(&rows)) {
        struct audit_entry entry;
        entry.id = read_integer(&rows);
        entry.time_s = read_real(&rows);
        entry.user = read_string(&rows);
        entry.via = read_string(&rows);
        entry.address = read_string(&rows);
        entry.deed = read_string(&rows);
        visit(context, &entry);
    }
    bool ok = statement_end(&rows);
    close_file(audit, &database);
    return ok;
}

bool audit_list(struct audit *audit, int64_t before_id, size_t limit,
                void (*visit)(void *context, const struct audit_entry *entry), void *context,
                struct diagnostics *diagnostics)
{
    if (!patience_lock(&audit->file_lock, diagnostics))
        return false;
    for (size_t index = before_id > 0 ? 0 : count_unsaved(audit); index > 0 && limit > 0; limit--)
        visit(context, unsaved_at(audit, --index));
    bool ok = list_saved(audit, before_id, limit, visit, context, diagnostics);
    pthread_mutex_unlock(&audit->file_lock);
    return ok;
}
