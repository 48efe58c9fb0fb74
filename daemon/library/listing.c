#include "daemon/library/listing.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/array.h"
#include "daemon/config/shared_machine.h"
#include "daemon/files/file.h"
#include "daemon/files/obstacle.h"

/* Programs are saved with any ending or none, so it is the other files that are listed: copies under way, backups,
 * drawings, models, documents, and the daemon's own. */
static const char *const OTHER_ENDINGS[] = {
    ".tmp", ".temp", ".part", ".partial", ".filepart", ".crdownload", ".bak",  ".old",  ".orig",   ".swp", "~",
    ".pdf", ".png",  ".jpg",  ".jpeg",    ".bmp",      ".gif",        ".svg",  ".dxf",  ".dwg",    ".stl", ".step",
    ".stp", ".igs",  ".iges", ".x_t",     ".sldprt",   ".f3d",        ".mcam", ".doc",  ".docx",   ".xls", ".xlsx",
    ".csv", ".htm",  ".html", ".xml",     ".json",     ".md",         ".log",  ".zip",  ".gz",     ".7z",  ".exe",
    ".lnk", ".ini",  ".conf", ".db",      "-wal",      "-shm",        ".plan", ".lock", ".sqlite", ".tbl", ".tsv",
};

bool listing_may_be_job(const char *name)
{
    for (size_t i = 0; i < ARRAY_LENGTH(OTHER_ENDINGS); i++)
        if (file_has_ending(name, OTHER_ENDINGS[i]))
            return false;
    return name[0] != '.' && name[0] != '~' && name[0] != '#';
}

/* Leaves out the inode's number, which some network shares make up anew at each look. */
uint64_t file_stamp_of(const struct stat *status)
{
    const int64_t parts[] = {status->st_size, status->st_mtim.tv_sec, status->st_mtim.tv_nsec, status->st_ctim.tv_sec,
                             status->st_ctim.tv_nsec};
    uint64_t stamp = 1;
    for (size_t i = 0; i < ARRAY_LENGTH(parts); i++)
        stamp = (stamp ^ (uint64_t)parts[i]) * 0x9e3779b97f4a7c15U;
    return stamp;
}

uint64_t file_stamp(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 ? file_stamp_of(&status) : 0;
}

static bool read_folder(const char *folder, int depth, struct listing *listing, struct diagnostics *diagnostics);

/* Takes `path` over. */
static bool add_path(char *path, int depth, struct listing *listing, struct diagnostics *diagnostics)
{
    struct stat status;
    bool exists = stat(path, &status) == 0;
    bool ok = true;
    if (exists && S_ISDIR(status.st_mode) && depth < LISTING_MAX_DEPTH) {
        ok = read_folder(path, depth + 1, listing, diagnostics);
    } else if (exists && S_ISREG(status.st_mode) && status.st_size > 0) {
        if (listing->count == LISTING_MAX_FILES) {
            ok = diag_error(diagnostics, path, 0, "a watched folder may hold at most %d files", LISTING_MAX_FILES);
        } else if (ARRAY_RESERVE(listing->files, listing->capacity, listing->count + 1)) {
            listing->files[listing->count++] = (struct listed_file){.path = path, .stamp = file_stamp_of(&status)};
            return true;
        } else {
            ok = diag_out_of_memory(diagnostics);
        }
    }
    free(path);
    return ok;
}

static bool read_folder(const char *folder, int depth, struct listing *listing, struct diagnostics *diagnostics)
{
    DIR *stream = opendir(folder);
    if (!stream) /* a subfolder such as lost+found may well be closed to us */
        return depth > 0 || obstacle_report(folder, "cannot read the jobs folder", errno, diagnostics);
    bool ok = true;
    while (ok) {
        errno = 0;
        const struct dirent *item = readdir(stream);
        if (!item) {
            ok = errno == 0 || diag_error(diagnostics, folder, 0, "cannot read the jobs folder: %s", strerror(errno));
            break;
        }
        if (!listing_may_be_job(item->d_name))
            continue;
        char *path = text_format("%s/%s", folder, item->d_name);
        ok = path ? add_path(path, depth, listing, diagnostics) : diag_out_of_memory(diagnostics);
    }
    closedir(stream);
    return ok;
}

static int compare_paths(const void *one, const void *other)
{
    return strcmp(((const struct listed_file *)one)->path, ((const struct listed_file *)other)->path);
}

void listing_sort(struct listing *listing)
{
    if (listing->count > 0)
        qsort(listing->files, listing->count, sizeof *listing->files, compare_paths);
}

bool listing_read(const char *folder, struct listing *listing, struct diagnostics *diagnostics)
{
    bool ok = read_folder(folder, 0, listing, diagnostics);
    listing_sort(listing);
    return ok;
}

const struct listed_file *listing_find(const struct listing *listing, const char *path)
{
    const struct listed_file key = {.path = (char *)path};
    return listing->count > 0 ? bsearch(&key, listing->files, listing->count, sizeof key, compare_paths) : NULL;
}

void listing_free(struct listing *listing)
{
    for (size_t i = 0; i < listing->count; i++) {
        free(listing->files[i].path);
        free(listing->files[i].name);
        machine_config_release(listing->files[i].machine);
    }
    free(listing->files);
    *listing = (struct listing){0};
}
