#include "daemon/store/database.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/files/file.h"
#include "daemon/store/wal.h"

enum {
    READER_BUSY_TIMEOUT_MS = 5000,
    /* Builds from before the first release counted up to this, without an application id. It is version 1 in all but
     * name, and the earlier ones are salvaged. */
    LAST_UNMARKED_VERSION = 6
};

/* Through SQLite's own descriptor, since closing another would drop its locks. */
bool database_read_header(struct database *database, void *bytes, size_t size)
{
    sqlite3_file *file = NULL;
    memset(bytes, 0, size);
    if (database->connection)
        sqlite3_file_control(database->connection, "main", SQLITE_FCNTL_FILE_POINTER, (void *)&file);
    int result = file && file->pMethods ? file->pMethods->xRead(file, bytes, (int)size, 0) : SQLITE_OK;
    return result == SQLITE_OK || result == SQLITE_IOERR_SHORT_READ;
}

/* Where not even the file's start can be read, the fault is the disk's. One bad sector elsewhere is damage. */
bool database_report_damage(struct database *database, const char *cause, struct diagnostics *diagnostics)
{
    char byte;
    database->fault = database_read_header(database, &byte, 1) ? DATABASE_DAMAGED : DATABASE_OUT_OF_REACH;
    return diag_error(diagnostics, NULL, 0, "%s: %s", database->path,
                      database->fault == DATABASE_DAMAGED ? cause : strerror(EIO));
}

bool database_error(struct database *database, struct diagnostics *diagnostics)
{
    int code = sqlite3_errcode(database->connection);
    /* The statements are fixed, so a plain error means that a table or a column is missing. */
    if (code == SQLITE_CORRUPT || code == SQLITE_NOTADB || code == SQLITE_ERROR ||
        sqlite3_extended_errcode(database->connection) == SQLITE_IOERR_SHORT_READ)
        return database_report_damage(database, sqlite3_errmsg(database->connection), diagnostics);
    database->fault = DATABASE_OUT_OF_REACH;
    /* SQLite's own words hide a disk that is full or read-only. */
    int error = code == SQLITE_IOERR ? sqlite3_system_errno(database->connection) : 0;
    if (code == SQLITE_CANTOPEN && access(database->path, W_OK) != 0)
        error = errno;
    return diag_error(diagnostics, NULL, 0, "%s: %s", database->path,
                      error != 0 ? strerror(error) : sqlite3_errmsg(database->connection));
}

bool database_run(struct database *database, const char *sql, struct diagnostics *diagnostics)
{
    return sqlite3_exec(database->connection, sql, NULL, NULL, NULL) == SQLITE_OK ||
           database_error(database, diagnostics);
}

sqlite3_stmt *database_prepare(struct database *database, const char *sql, struct diagnostics *diagnostics)
{
    sqlite3_stmt *statement = NULL;
    if (sqlite3_prepare_v2(database->connection, sql, -1, &statement, NULL) != SQLITE_OK)
        database_error(database, diagnostics);
    return statement;
}

bool database_end_transaction(struct database *database, bool ok, struct diagnostics *diagnostics)
{
    if (ok && database_run(database, "COMMIT", diagnostics))
        return true;
    /* Some errors have rolled back already. */
    if (!sqlite3_get_autocommit(database->connection))
        database_run(database, "ROLLBACK", diagnostics);
    return false;
}

static bool read_number(struct database *database, const char *sql, unsigned *number, struct diagnostics *diagnostics)
{
    sqlite3_stmt *statement = database_prepare(database, sql, diagnostics);
    bool ok = statement && (sqlite3_step(statement) == SQLITE_ROW || database_error(database, diagnostics));
    if (ok)
        *number = (unsigned)sqlite3_column_int(statement, 0);
    sqlite3_finalize(statement);
    return ok;
}

bool database_read_version(struct database *database, const struct database_layout *layout, size_t *version,
                           struct diagnostics *diagnostics)
{
    /* SQLite would delete the write-ahead log of an empty file. */
    struct stat status;
    if (stat(database->path, &status) == 0 && S_ISREG(status.st_mode) && status.st_size == 0)
        return database_report_damage(database, "the file is empty", diagnostics);
    unsigned number = 0, application_id = 0;
    if (!read_number(database, "PRAGMA user_version", &number, diagnostics) ||
        !read_number(database, "PRAGMA application_id", &application_id, diagnostics))
        return false;
    if (application_id == 0 && layout->application_id != 0 && number == LAST_UNMARKED_VERSION) {
        *version = 1;
        return true;
    }
    *version = number;
    bool may_be_newer = application_id == 0 && number > LAST_UNMARKED_VERSION;
    if (number == 0 || (application_id != layout->application_id && !may_be_newer))
        return database_report_damage(database, "it is not laid out as this file of cutwatch's is", diagnostics);
    if (number <= layout->version)
        return true;
    database->fault = DATABASE_NEWER;
    return diag_error(diagnostics, database->path, 0,
                      "written by a newer cutwatch (schema version %u; this one reads up to %zu); install that "
                      "version again, or choose another data_dir",
                      number, layout->version);
}

static bool take_step(struct database *database, const struct database_layout *layout, const char *statements,
                      size_t new_version, struct diagnostics *diagnostics)
{
    char *sql = text_format("BEGIN IMMEDIATE; %s PRAGMA application_id = %u; PRAGMA user_version = %zu", statements,
                            layout->application_id, new_version);
    bool ok = sql ? database_run(database, sql, diagnostics) : diag_out_of_memory(diagnostics);
    free(sql);
    return database_end_transaction(database, ok, diagnostics);
}

static bool mark_if_unmarked(struct database *database, const struct database_layout *layout,
                             struct diagnostics *diagnostics)
{
    unsigned application_id = 0;
    return read_number(database, "PRAGMA application_id", &application_id, diagnostics) &&
           (application_id == layout->application_id || take_step(database, layout, "", 1, diagnostics));
}

static bool migrate(struct database *database, const struct database_layout *layout, size_t version,
                    struct diagnostics *diagnostics)
{
    for (; version < layout->version; version++)
        if (!take_step(database, layout, layout->migrations[version], version + 1, diagnostics))
            return false;
    return true;
}

static void set_checkpoint_on_close(struct database *database, bool is_wanted)
{
    if (database->connection)
        sqlite3_db_config(database->connection, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, !is_wanted, NULL);
}

void database_close(struct database *database)
{
    sqlite3_close(database->connection);
    free(database->path);
    *database = (struct database){.fault = database->fault};
}

void database_abandon(struct database *database)
{
    set_checkpoint_on_close(database, false);
    database_close(database);
}

/* Always false. A failure that SQLite had no part in is the disk's. */
static bool give_up(struct database *database)
{
    if (database->fault == DATABASE_SOUND)
        database->fault = DATABASE_OUT_OF_REACH;
    database_abandon(database);
    return false;
}

static bool connect_to(struct database *database, const char *path, const char *name_for_sqlite, int flags,
                       int busy_timeout_ms, struct diagnostics *diagnostics)
{
    *database = (struct database){.path = strdup(path)};
    if (!database->path || !name_for_sqlite)
        return diag_out_of_memory(diagnostics);
    if (sqlite3_open_v2(name_for_sqlite, &database->connection, flags, NULL) == SQLITE_OK &&
        sqlite3_busy_timeout(database->connection, busy_timeout_ms) == SQLITE_OK)
        return true;
    int error = sqlite3_system_errno(database->connection);
    return error == 0 ? database_error(database, diagnostics)
                      : diag_error(diagnostics, NULL, 0, "%s: cannot open it: %s", path, strerror(error));
}

static bool make_empty_file(const char *path, mode_t mode, struct diagnostics *diagnostics)
{
    unlink(path);
    int descriptor = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    return (descriptor >= 0 && close(descriptor) == 0) ||
           diag_error(diagnostics, NULL, 0, "%s: cannot make it: %s", path, strerror(errno));
}

bool database_open_draft(struct database *database, const char *path, const struct database_layout *layout,
                         struct diagnostics *diagnostics)
{
    *database = (struct database){0};
    if (file_make_folder_of(path, diagnostics) && make_empty_file(path, layout->mode, diagnostics) &&
        connect_to(database, path, path, SQLITE_OPEN_READWRITE, 0, diagnostics) &&
        database_run(database, "PRAGMA page_size = 4096; PRAGMA journal_mode = MEMORY; PRAGMA synchronous = OFF",
                     diagnostics) &&
        migrate(database, layout, 0, diagnostics))
        return true;
    unlink(path);
    database->fault = DATABASE_OUT_OF_REACH;
    return give_up(database);
}

bool database_finish_draft(struct database *database, bool ok, struct diagnostics *diagnostics)
{
    ok = ok && file_sync(database->path, diagnostics);
    if (!ok)
        unlink(database->path);
    database_close(database);
    return ok;
}

/* Another process may be making it at the same moment. */
static bool make_if_missing(const char *path, const struct database_layout *layout, struct diagnostics *diagnostics)
{
    if (access(path, F_OK) == 0 || errno != ENOENT)
        return true;
    char *draft_path = text_format("%s.%ld.tmp", path, (long)gettid());
    if (!draft_path)
        return diag_out_of_memory(diagnostics);
    struct database draft;
    bool ok = database_open_draft(&draft, draft_path, layout, diagnostics) &&
              database_finish_draft(&draft, true, diagnostics) &&
              (file_rename_to_new(draft_path, path) || errno == EEXIST ||
               diag_error(diagnostics, NULL, 0, "%s: cannot make it: %s", path, strerror(errno)));
    unlink(draft_path);
    free(draft_path);
    return ok;
}

static bool is_writable(struct database *database, struct diagnostics *diagnostics)
{
    if (sqlite3_db_readonly(database->connection, "main") != 1)
        return true;
    return diag_error(diagnostics, NULL, 0, "%s: cannot write it: %s", database->path,
                      strerror(access(database->path, W_OK) != 0 ? errno : EROFS));
}

bool database_open(struct database *database, const char *path, const struct database_layout *layout,
                   struct diagnostics *diagnostics)
{
    *database = (struct database){0};
    bool is_in_memory = strcmp(path, ":memory:") == 0;
    size_t version = 0;
    bool ok = (is_in_memory || make_if_missing(path, layout, diagnostics)) &&
              connect_to(database, path, path, SQLITE_OPEN_READWRITE, layout->busy_timeout_ms, diagnostics) &&
              (is_in_memory || database_read_version(database, layout, &version, diagnostics)) &&
              is_writable(database, diagnostics) && database_run(database, layout->pragmas, diagnostics) &&
              migrate(database, layout, version, diagnostics) && mark_if_unmarked(database, layout, diagnostics);
    return ok || give_up(database);
}

/* Where it can, it takes the right to write: to undo what a crash has left half done, and to migrate. */
bool database_open_existing(struct database *database, const char *path, const struct database_layout *layout,
                            struct diagnostics *diagnostics)
{
    size_t version = 0;
    return (connect_to(database, path, path, SQLITE_OPEN_READWRITE, layout->busy_timeout_ms, diagnostics) &&
            database_read_version(database, layout, &version, diagnostics) &&
            migrate(database, layout, version, diagnostics)) ||
           give_up(database);
}

/* For the caller to free. NULL when memory is short. */
static char *uri_of(const char *path, const char *parameters)
{
    struct text uri = {0};
    text_appendf(&uri, "file:%s", path[0] == '/' ? "//" : "");
    for (const char *at = path; *at; at++)
        text_appendf(&uri, strchr("%?#", *at) ? "%%%02x" : "%c", *at);
    if (!text_appendf(&uri, "?%s", parameters))
        text_free(&uri);
    return uri.bytes;
}

bool database_open_to_read(struct database *database, const char *path, enum reading_manner manner,
                           struct diagnostics *diagnostics)
{
    /* An exclusive reader keeps the log's index in memory, and an immutable file needs no log. */
    bool is_alone = manner == READ_ALONE;
    char *uri = uri_of(path, !is_alone ? "mode=ro" : wal_has_content(path) ? "vfs=unix-none" : "immutable=1");
    bool ok =
        connect_to(database, path, uri, SQLITE_OPEN_READONLY | SQLITE_OPEN_URI, READER_BUSY_TIMEOUT_MS, diagnostics) &&
        (!is_alone || database_run(database, "PRAGMA locking_mode = EXCLUSIVE", diagnostics));
    free(uri);
    set_checkpoint_on_close(database, false);
    return ok || give_up(database);
}
