#include "daemon/backup/transfer.h"

#include <errno.h>
#include <fcntl.h>
#include <sodium.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/access/accounts.h"
#include "daemon/access/audit.h"
#include "daemon/files/file.h"
#include "daemon/files/room.h"
#include "daemon/store/repair.h"
#include "daemon/store/schema.h"

enum {
    BUFFER_BYTES = 65536
};

static bool fail(const char *path, const char *what, struct diagnostics *diagnostics)
{
    return diag_error(diagnostics, path, 0, "cannot %s it: %s", what, strerror(errno));
}

/* A backup onto the daemon's own disk must not take the room of its alarms. */
static bool has_room_for(const char *from, const char *to, struct diagnostics *diagnostics)
{
    struct stat status;
    return stat(from, &status) != 0 || room_suffices(to, (uint64_t)status.st_size) ||
           diag_error(diagnostics, to, 0, "cannot write it: the disk is too full");
}

static FILE *create(const char *path, mode_t mode, struct diagnostics *diagnostics)
{
    if (!file_make_folder_of(path, diagnostics))
        return NULL;
    int descriptor = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    FILE *file = descriptor >= 0 ? fdopen(descriptor, "wb") : NULL;
    if (!file)
        fail(path, "write", diagnostics);
    if (!file && descriptor >= 0)
        close(descriptor);
    return file;
}

struct ends {
    const char *from;
    const char *to;
    int in;
    FILE *out;
};

static bool pump(const struct ends *ends, struct digest *digest, struct diagnostics *diagnostics)
{
    crypto_hash_sha256_state state;
    crypto_hash_sha256_init(&state);
    unsigned char buffer[BUFFER_BYTES];
    digest->bytes = 0;
    for (ssize_t size; (size = read(ends->in, buffer, sizeof buffer)) != 0;) {
        if (size < 0)
            return fail(ends->from, "read", diagnostics);
        if (ends->out && fwrite(buffer, 1, (size_t)size, ends->out) != (size_t)size)
            return fail(ends->to, "write", diagnostics);
        crypto_hash_sha256_update(&state, buffer, (size_t)size);
        digest->bytes += (size_t)size;
    }
    crypto_hash_sha256_final(&state, buffer);
    sodium_bin2hex(digest->sha256, sizeof digest->sha256, buffer, crypto_hash_sha256_BYTES);
    return !ends->out || (fflush(ends->out) == 0 && fsync(fileno(ends->out)) == 0) ||
           fail(ends->to, "write", diagnostics);
}

bool transfer_file(const char *from, const char *to, mode_t mode, struct digest *digest,
                   struct diagnostics *diagnostics)
{
    struct ends ends = {from, to, .in = open(from, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC)};
    if (ends.in < 0)
        return fail(from, "read", diagnostics);
    if (to)
        ends.out = create(to, mode, diagnostics);
    else
        posix_fadvise(ends.in, 0, 0, POSIX_FADV_DONTNEED);
    bool ok = (!to || (ends.out && has_room_for(from, to, diagnostics))) && pump(&ends, digest, diagnostics);
    if (ends.out && fclose(ends.out) != 0 && ok)
        ok = fail(to, "write", diagnostics);
    close(ends.in);
    return ok;
}

bool transfer_listed(const struct listed_copy *file, const char *from_folder, const char *to_folder,
                     struct diagnostics *diagnostics)
{
    char *from = text_format("%s/%s", from_folder, file->path);
    char *to = to_folder ? text_format("%s/%s", to_folder, file->path) : NULL;
    struct digest found = {0};
    bool ok = (from && (to || !to_folder) ? transfer_file(from, to, file->mode, &found, diagnostics)
                                          : diag_out_of_memory(diagnostics)) &&
              (strcmp(found.sha256, file->digest.sha256) == 0 ||
               diag_error(diagnostics, from, 0, "it is damaged: it is not what the backup wrote"));
    free(to);
    free(from);
    return ok;
}

const struct database_layout *transfer_layout_of(const char *name)
{
    if (strcmp(name, ALARM_FILE) == 0)
        return &ALARM_LAYOUT;
    return strcmp(name, ACCOUNTS_FILE) == 0 ? &ACCOUNTS_LAYOUT : strcmp(name, AUDIT_FILE) == 0 ? &AUDIT_LAYOUT : NULL;
}

static bool open_in_manner(struct database *source, const char *path, const struct database_layout *layout,
                           enum reading_manner manner, struct diagnostics *diagnostics)
{
    size_t version;
    if (database_open_to_read(source, path, manner, diagnostics) &&
        database_read_version(source, layout, &version, diagnostics))
        return true;
    database_close(source);
    return false;
}

/* On a disk that is full or read-only it can only be read alone, and nobody else can write to it then. */
static bool open_source(struct database *source, const char *path, const struct database_layout *layout,
                        struct diagnostics *diagnostics)
{
    struct diagnostics ignored = {0};
    bool is_open = open_in_manner(source, path, layout, READ_BESIDE_WRITERS, &ignored);
    diag_free(&ignored);
    return is_open || open_in_manner(source, path, layout, READ_ALONE, diagnostics);
}

static bool copy_pages(struct database *source, struct database *copy, struct diagnostics *diagnostics)
{
    sqlite3_backup *backup = sqlite3_backup_init(copy->connection, "main", source->connection, "main");
    int result = backup ? sqlite3_backup_step(backup, -1) : SQLITE_NOMEM;
    sqlite3_backup_finish(backup);
    return result == SQLITE_DONE ||
           diag_error(diagnostics, source->path, 0, "cannot copy it to %s: %s", copy->path, sqlite3_errstr(result));
}

static bool check_copy(struct database *copy, const char *from, const struct database_layout *layout,
                       struct diagnostics *diagnostics)
{
    struct diagnostics found = {0};
    bool ok = repair_check(copy, layout, &found);
    if (!ok && copy->fault == DATABASE_DAMAGED)
        diag_error(diagnostics, from, 0, "it is damaged; restart cutwatch, which repairs it, and try again");
    else if (!ok)
        file_pass_on_error(&found, diagnostics);
    diag_free(&found);
    return ok;
}

bool transfer_database(const char *from, const char *to, const struct database_layout *layout, mode_t mode,
                       struct diagnostics *diagnostics)
{
    struct database_layout private = *layout;
    private.mode = mode;
    struct database source, copy;
    if (!open_source(&source, from, layout, diagnostics))
        return false;
    bool is_begun = database_open_draft(&copy, to, &private, diagnostics);
    bool ok = is_begun && has_room_for(from, to, diagnostics) && copy_pages(&source, &copy, diagnostics);
    database_close(&source);
    /* Without a write-ahead log the copy is one file, which can be read anywhere. */
    ok = ok && check_copy(&copy, from, layout, diagnostics) &&
         database_run(&copy, "PRAGMA journal_mode = DELETE", diagnostics);
    return is_begun && database_finish_draft(&copy, ok, diagnostics);
}
