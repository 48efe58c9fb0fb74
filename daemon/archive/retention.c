#include "daemon/archive/retention.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/base/array.h"
#include "daemon/archive/block.h"

enum {
    /* The trend gives way to the samples only where it takes more than one part in so many of the limit. */
    TREND_SHARE = 4,
    DAYS_KEPT_ON_A_FULL_DISK = 2
};

struct stored_file {
    char *path;
    int64_t start_s;
    uint64_t bytes;
    bool is_of_today;
};

/* A tier's files, oldest first. */
struct shelf {
    struct stored_file *files;
    size_t count;
    size_t capacity;
    size_t deleted_count;
    uint64_t bytes;
};

static bool add_file(struct shelf *shelves, const char *folder, DIR *listing, const char *name)
{
    enum tier tier;
    int64_t start_s;
    struct stat status;
    if (!tier_file_parse(name, &tier, &start_s) || fstatat(dirfd(listing), name, &status, 0) != 0 ||
        !S_ISREG(status.st_mode))
        return true;
    struct shelf *shelf = &shelves[tier];
    char *path =
        ARRAY_RESERVE(shelf->files, shelf->capacity, shelf->count + 1) ? text_format("%s/%s", folder, name) : NULL;
    if (!path)
        return false;
    shelf->files[shelf->count++] = (struct stored_file){path, start_s, (uint64_t)status.st_size, false};
    shelf->bytes += (uint64_t)status.st_size;
    return true;
}

/* What is no folder, or not there, counts as empty. */
static bool open_folder(const char *path, DIR **listing, struct diagnostics *diagnostics)
{
    *listing = opendir(path);
    return *listing || errno == ENOENT || errno == ENOTDIR ||
           diag_error(diagnostics, path, 0, "cannot read the folder: %s", strerror(errno));
}

static bool list_machine(struct shelf *shelves, const char *root, const char *name, struct diagnostics *diagnostics)
{
    char *folder = text_format("%s/%s", root, name);
    DIR *listing = NULL;
    bool ok = folder ? open_folder(folder, &listing, diagnostics) : diag_out_of_memory(diagnostics);
    for (const struct dirent *entry; ok && listing && (entry = readdir(listing));)
        ok = add_file(shelves, folder, listing, entry->d_name) || diag_out_of_memory(diagnostics);
    if (listing)
        closedir(listing);
    free(folder);
    return ok;
}

static int compare_starts(const void *one, const void *other)
{
    const struct stored_file *first = one, *second = other;
    if (first->is_of_today != second->is_of_today)
        return first->is_of_today ? 1 : -1;
    return (first->start_s > second->start_s) - (first->start_s < second->start_s);
}

static void sort_shelf(struct shelf *shelf, double now_s)
{
    for (size_t i = 0; i < shelf->count; i++)
        shelf->files[i].is_of_today = shelf->files[i].start_s / SECONDS_PER_DAY == (int64_t)now_s / SECONDS_PER_DAY;
    if (shelf->count > 0)
        qsort(shelf->files, shelf->count, sizeof *shelf->files, compare_starts);
}

/* Goes on past a folder that cannot be read, so that the others are still kept within the limit. */
static void list_files(struct shelf *shelves, const char *root, struct diagnostics *diagnostics)
{
    DIR *listing;
    if (!open_folder(root, &listing, diagnostics) || !listing)
        return;
    for (const struct dirent *entry; (entry = readdir(listing));)
        if (entry->d_name[0] != '.')
            list_machine(shelves, root, entry->d_name, diagnostics);
    closedir(listing);
}

/* How many files are older than the latest day and so many before it. */
static size_t count_older(const struct shelf *shelf, int days)
{
    size_t count = shelf->count;
    for (int kept = 0; kept <= days && count > 0; kept++) {
        int64_t day = shelf->files[count - 1].start_s / SECONDS_PER_DAY;
        while (count > 0 && shelf->files[count - 1].start_s / SECONDS_PER_DAY == day)
            count--;
    }
    return count;
}

static void delete_oldest(struct shelf *shelf, struct diagnostics *diagnostics)
{
    const struct stored_file *file = &shelf->files[shelf->deleted_count++];
    if (unlink(file->path) == 0 || errno == ENOENT)
        shelf->bytes -= file->bytes;
    else if (diagnostics->error_count == 0)
        diag_error(diagnostics, file->path, 0, "cannot delete it: %s", strerror(errno));
}

static void delete_files(struct shelf *samples, struct shelf *trend, const struct retention *retention,
                         struct diagnostics *diagnostics)
{
    uint64_t bytes_before = samples->bytes;
    for (size_t count = count_older(samples, retention->sample_days); samples->deleted_count < count;)
        delete_oldest(samples, diagnostics);
    for (size_t count = count_older(trend, retention->trend_days); trend->deleted_count < count;)
        delete_oldest(trend, diagnostics);
    for (size_t count = count_older(samples, DAYS_KEPT_ON_A_FULL_DISK);
         samples->deleted_count < count && bytes_before - samples->bytes < retention->wanted_bytes;)
        delete_oldest(samples, diagnostics);

    while (samples->bytes + trend->bytes > retention->most_bytes) {
        bool has_samples = samples->deleted_count < samples->count;
        bool has_trend = trend->deleted_count < trend->count;
        if (!has_samples && !has_trend)
            break;
        bool is_trends_turn = has_trend && (!has_samples || trend->bytes > retention->most_bytes / TREND_SHARE);
        delete_oldest(is_trends_turn ? trend : samples, diagnostics);
    }
}

bool retention_apply(const char *root, const struct retention *retention, uint64_t *bytes,
                     struct diagnostics *diagnostics)
{
    size_t errors_before = diagnostics->error_count;
    struct shelf shelves[TIER_COUNT] = {0};
    list_files(shelves, root, diagnostics);
    for (int tier = 0; tier < TIER_COUNT; tier++)
        sort_shelf(&shelves[tier], retention->now_s);
    delete_files(&shelves[TIER_SAMPLES], &shelves[TIER_TREND], retention, diagnostics);
    *bytes = 0;
    for (int tier = 0; tier < TIER_COUNT; tier++) {
        *bytes += shelves[tier].bytes;
        for (size_t i = 0; i < shelves[tier].count; i++)
            free(shelves[tier].files[i].path);
        free(shelves[tier].files);
    }
    return diagnostics->error_count == errors_before;
}
