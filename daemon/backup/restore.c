/* The backup is copied into a folder within data_dir first, so that what is there gives way only to a whole one. */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <fts.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/backup/backup.h"
#include "daemon/backup/transfer.h"
#include "daemon/files/file.h"
#include "daemon/files/folder_lock.h"

/* A daemon that met a newer database would not start. */
static bool is_understood(const char *folder, const char *name, struct diagnostics *diagnostics)
{
    const struct database_layout *layout = transfer_layout_of(name);
    if (!layout)
        return true;
    char *path = text_format("%s/%s", folder, name);
    struct database database = {0};
    size_t version;
    bool ok = path ? database_open_to_read(&database, path, READ_ALONE, diagnostics) &&
                         database_read_version(&database, layout, &version, diagnostics)
                   : diag_out_of_memory(diagnostics);
    database_close(&database);
    free(path);
    return ok;
}

/* Under sudo the files would otherwise be root's, and the daemon could not write them. */
static bool hand_to_owner(char *staging, const char *data_dir, struct diagnostics *diagnostics)
{
    struct stat owner;
    if (stat(data_dir, &owner) != 0 || owner.st_uid == geteuid())
        return true;
    FTS *walk = fts_open((char *[]){staging, NULL}, FTS_PHYSICAL | FTS_NOCHDIR, NULL);
    bool ok = walk != NULL;
    for (const FTSENT *entry; ok && (entry = fts_read(walk));)
        ok = entry->fts_level == 0 || lchown(entry->fts_path, owner.st_uid, owner.st_gid) == 0;
    if (!ok)
        diag_error(diagnostics, data_dir, 0, "cannot give the files to its owner: %s; run the command with sudo",
                   strerror(errno));
    if (walk)
        fts_close(walk);
    return ok;
}

static bool stage(const char *folder, const struct manifest *manifest, char *staging, const char *data_dir,
                  struct diagnostics *diagnostics)
{
    if (!file_remove_folder(staging) || mkdir(staging, 0700) != 0)
        return diag_error(diagnostics, data_dir, 0, "cannot write to it: %s%s", strerror(errno),
                          errno == EACCES ? "; run the command with sudo" : "");
    bool ok = true;
    for (size_t i = 0; ok && i < manifest->count; i++)
        ok = transfer_listed(&manifest->files[i], folder, staging, diagnostics) &&
             is_understood(folder, manifest->files[i].path, diagnostics);
    return ok && hand_to_owner(staging, data_dir, diagnostics);
}

static bool stays(const char *name, bool keeps_samples)
{
    return strcmp(name, ".") == 0 || strcmp(name, "..") == 0 || strcmp(name, STAGING_FOLDER) == 0 ||
           strcmp(name, "lost+found") == 0 || fnmatch(REPLACED_FOLDER "*", name, 0) == 0 ||
           (keeps_samples && strcmp(name, SAMPLES_FOLDER) == 0);
}

static bool move_entry(const char *from_folder, const char *to_folder, const char *name,
                       struct diagnostics *diagnostics)
{
    char *from = text_format("%s/%s", from_folder, name);
    char *to = text_format("%s/%s", to_folder, name);
    bool ok = from && to ? file_rename_to_new(from, to) ||
                               diag_error(diagnostics, from, 0, "cannot move it to %s: %s", to, strerror(errno))
                         : diag_out_of_memory(diagnostics);
    free(to);
    free(from);
    return ok;
}

static bool move_all(const char *from, const char *to, bool keeps_samples, struct diagnostics *diagnostics)
{
    struct dirent **entries = NULL;
    int count = scandir(from, &entries, NULL, alphasort);
    bool ok = count >= 0 || diag_error(diagnostics, from, 0, "cannot read it: %s", strerror(errno));
    for (int i = 0; i < count; i++) {
        ok = ok && (stays(entries[i]->d_name, keeps_samples) || move_entry(from, to, entries[i]->d_name, diagnostics));
        free(entries[i]);
    }
    free(entries);
    return ok;
}

static char *make_replaced_folder(const char *data_dir, struct diagnostics *diagnostics)
{
    for (unsigned number = 1;; number++) {
        char *path = text_format("%s/" REPLACED_FOLDER ".%u", data_dir, number);
        if (path && mkdir(path, 0700) == 0)
            return path;
        free(path);
        if (errno != EEXIST) {
            diag_error(diagnostics, data_dir, 0, "cannot write to it: %s", strerror(errno));
            return NULL;
        }
    }
}

static bool swap(const char *staging, const char *data_dir, bool keeps_samples, char **replaced,
                 struct diagnostics *diagnostics)
{
    *replaced = make_replaced_folder(data_dir, diagnostics);
    if (!*replaced)
        return false;
    bool ok = move_all(data_dir, *replaced, keeps_samples, diagnostics);
    if (!ok)
        move_all(*replaced, data_dir, false, diagnostics);
    if (rmdir(*replaced) == 0)
        text_replace(replaced, NULL);
    return ok && move_all(staging, data_dir, false, diagnostics) && file_sync(data_dir, diagnostics);
}

bool backup_restore(const char *folder, const struct manifest *manifest, const char *data_dir, char **replaced,
                    struct diagnostics *diagnostics)
{
    *replaced = NULL;
    struct folder_lock *lock = folder_lock_take(data_dir, diagnostics);
    if (!lock)
        return false;
    char *staging = text_format("%s/" STAGING_FOLDER, data_dir);
    bool ok = staging ? stage(folder, manifest, staging, data_dir, diagnostics) &&
                            swap(staging, data_dir, !manifest->has_samples, replaced, diagnostics)
                      : diag_out_of_memory(diagnostics);
    if (staging)
        file_remove_folder(staging);
    free(staging);
    folder_lock_release(lock);
    return ok;
}
