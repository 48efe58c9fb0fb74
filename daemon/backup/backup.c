#include "daemon/backup/backup.h"

#include <errno.h>
#include <fnmatch.h>
#include <fts.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/base/array.h"
#include "daemon/backup/transfer.h"
#include "daemon/clock.h"
#include "daemon/files/file.h"
#include "daemon/store/schema.h"

/* All else is taken, so that a new kind of file is not forgotten. */
static const char *const LEFT_OUT[] = {
    /* clang-format off */
    /* Made again. */
    "plans", "optimized-jobs", "incoming",
    /* Would bring back logins that have ended, and stale notices. */
    "sessions.txt", "notices.json",
    /* Half written, or part of a database. */
    "*.tmp", "machines/*/*.tmp", "*.db-wal", "*.db-shm", "*.db-journal", "*.db.repaired",
    /* Not in use. */
    (ALARM_FILE ".unread*"), (ALARM_FILE "-wal.unread*"), (REPLACED_FOLDER "*"), "lost+found", MANIFEST_FILE,
    /* clang-format on */
};

struct making {
    const char *draft;
    struct manifest *manifest;
    struct diagnostics *diagnostics;
};

static bool is_left_out(const struct making *making, const char *path)
{
    for (size_t i = 0; i < ARRAY_LENGTH(LEFT_OUT); i++)
        if (fnmatch(LEFT_OUT[i], path, FNM_PATHNAME) == 0)
            return true;
    return !making->manifest->has_samples && strcmp(path, SAMPLES_FOLDER) == 0;
}

/* The daemon deletes old samples and jobs meanwhile, so a file that has gone is no error. */
static bool take_file(struct making *making, const char *from, const char *path, mode_t mode)
{
    char *to = text_format("%s/%s", making->draft, path);
    if (!to)
        return diag_out_of_memory(making->diagnostics);
    const struct database_layout *layout = transfer_layout_of(path);
    struct diagnostics failure = {0};
    struct digest digest;
    bool ok = layout
                  ? transfer_database(from, to, layout, mode, &failure) && transfer_file(to, NULL, 0, &digest, &failure)
                  : transfer_file(from, to, mode, &digest, &failure);
    if (ok)
        ok = manifest_add(making->manifest, path, mode, &digest) || diag_out_of_memory(making->diagnostics);
    else
        ok = (!layout && access(from, F_OK) != 0 && errno == ENOENT) ||
             file_pass_on_error(&failure, making->diagnostics);
    diag_free(&failure);
    free(to);
    return ok;
}

static bool take_entry(struct making *making, const FTSENT *entry, const char *path)
{
    switch (entry->fts_info) {
    case FTS_F:
        return take_file(making, entry->fts_path, path, entry->fts_statp->st_mode & ACCESSPERMS);
    case FTS_DNR:
    case FTS_ERR:
    case FTS_NS:
        return entry->fts_errno == ENOENT ||
               diag_error(making->diagnostics, entry->fts_path, 0, "cannot read it: %s%s", strerror(entry->fts_errno),
                          entry->fts_errno == EACCES ? "; run the command with sudo" : "");
    case FTS_SL:
    case FTS_SLNONE:
        diag_warning(making->diagnostics, entry->fts_path, 0, "this is a link, so it is not in the backup");
        return true;
    default:
        return true;
    }
}

static int compare_names(const FTSENT **one, const FTSENT **other)
{
    return strcmp((*one)->fts_name, (*other)->fts_name);
}

static bool take_all(struct making *making, char *root)
{
    FTS *walk = fts_open((char *[]){root, NULL}, FTS_PHYSICAL | FTS_NOCHDIR, compare_names);
    if (!walk)
        return diag_error(making->diagnostics, root, 0, "cannot read it: %s", strerror(errno));
    bool ok = true;
    FTSENT *entry;
    while (ok && (entry = fts_read(walk))) {
        const char *path = entry->fts_path + strlen(root) + (entry->fts_level > 0);
        if (is_left_out(making, path))
            fts_set(walk, entry, FTS_SKIP);
        else
            ok = take_entry(making, entry, path);
    }
    ok = ok && (errno == 0 || diag_error(making->diagnostics, root, 0, "cannot read it: %s", strerror(errno)));
    fts_close(walk);
    return ok && (making->manifest->count > 0 ||
                  diag_error(making->diagnostics, root, 0, "there is nothing in it yet to back up"));
}

bool backup_check(const char *folder, const struct manifest *manifest, struct diagnostics *diagnostics)
{
    bool ok = true;
    for (size_t i = 0; i < manifest->count; i++)
        ok &= transfer_listed(&manifest->files[i], folder, NULL, diagnostics);
    return ok;
}

static bool is_outside(const char *draft, const char *root, const char *folder, struct diagnostics *diagnostics)
{
    char *real = realpath(draft, NULL);
    bool is_inside = real && strncmp(real, root, strlen(root)) == 0 && real[strlen(root)] == '/';
    free(real);
    return !is_inside || diag_error(diagnostics, folder, 0, "this lies in data_dir; name a place outside it");
}

static bool refuse_existing(const char *folder, struct diagnostics *diagnostics)
{
    return diag_error(diagnostics, folder, 0,
                      "it exists, and a backup never replaces anything; name a new folder, such as "
                      "cutwatch-$(date +%%F) in the place where backups are kept");
}

static bool fill_and_name(char *root, const char *draft, const char *folder, struct manifest *manifest,
                          struct diagnostics *diagnostics)
{
    manifest->time_s = clock_unix_s();
    if (!is_outside(draft, root, folder, diagnostics) ||
        !take_all(&(struct making){draft, manifest, diagnostics}, root) ||
        !backup_check(draft, manifest, diagnostics) || !manifest_write(manifest, draft, diagnostics))
        return false;
    if (file_rename_to_new(draft, folder))
        return file_sync(folder, diagnostics);
    return errno == EEXIST ? refuse_existing(folder, diagnostics)
                           : diag_error(diagnostics, folder, 0, "cannot make it: %s", strerror(errno));
}

/* Beside the folder, and for its owner alone. */
static char *make_draft(const char *folder, struct diagnostics *diagnostics)
{
    size_t length = strlen(folder);
    while (length > 1 && folder[length - 1] == '/')
        length--;
    char *draft = text_format("%.*s.unfinished-XXXXXX", (int)length, folder);
    if (!draft)
        diag_out_of_memory(diagnostics);
    else if (mkdtemp(draft))
        return draft;
    else
        diag_error(diagnostics, folder, 0, "cannot make it: %s", strerror(errno));
    free(draft);
    return NULL;
}

bool backup_make(const char *data_dir, const char *folder, struct manifest *manifest, struct diagnostics *diagnostics)
{
    struct stat status;
    if (lstat(folder, &status) == 0)
        return refuse_existing(folder, diagnostics);
    char *root = realpath(data_dir, NULL);
    if (!root)
        return diag_error(diagnostics, data_dir, 0, "cannot read it: %s", strerror(errno));
    char *draft = make_draft(folder, diagnostics);
    bool ok = draft && fill_and_name(root, draft, folder, manifest, diagnostics);
    if (draft && !ok)
        file_remove_folder(draft);
    free(draft);
    free(root);
    return ok;
}
