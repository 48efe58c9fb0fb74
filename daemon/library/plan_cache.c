/* A file holds one line of JSON, {"version": 1, "warnings": [{"file": INDEX, "line": N, "message": "..."}]}, and then
 * the encoded plan. Files go by their index, because the same job may come again under other names. */
#include "daemon/library/plan_cache.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/base/array.h"
#include "daemon/files/file.h"
#include "daemon/json.h"
#include "daemon/patience.h"

enum {
    CACHE_VERSION = 1,
    MAX_FILE_BYTES = 1 << 30
};

/* A cache is not worth waiting for: a job must get its plan also while the disk hangs. */
static const double LONGEST_WAIT_S = 2;
static const double SLOWEST_BYTES_PER_S = 2e6;

/* One file on its way from or to the disk. */
struct cached_bytes {
    char *path;
    struct text bytes;
    size_t size_on_disk;
    struct diagnostics errors;
};

static void discard(void *job)
{
    struct cached_bytes *file = job;
    free(file->path);
    text_free(&file->bytes);
    diag_free(&file->errors);
    free(file);
}

static struct cached_bytes *new_file(const char *folder, const char *key)
{
    struct cached_bytes *file = calloc(1, sizeof *file);
    if (file)
        file->path = text_format("%s/%s.plan", folder, key);
    if (file && file->path)
        return file;
    free(file);
    return NULL;
}

/* Gives the file back, or NULL where the disk has kept it. */
static struct cached_bytes *use_disk(void (*run)(void *), struct cached_bytes *file, size_t size)
{
    return patience_run((struct disk_errand){run, discard, file}, LONGEST_WAIT_S + (double)size / SLOWEST_BYTES_PER_S)
               ? file
               : NULL;
}

static void measure(void *job)
{
    struct cached_bytes *file = job;
    struct stat status;
    file->size_on_disk = stat(file->path, &status) == 0 ? (size_t)status.st_size : 0;
}

static void load(void *job)
{
    struct cached_bytes *file = job;
    if (!file_read(file->path, MAX_FILE_BYTES, &file->bytes, &file->errors))
        text_free(&file->bytes);
}

static void mark_as_used(void *job)
{
    utimensat(AT_FDCWD, ((struct cached_bytes *)job)->path, NULL, 0);
}

static void save(void *job)
{
    struct cached_bytes *file = job;
    if (file_make_folder_of(file->path, &file->errors))
        file_replace(file->path, file->bytes.bytes, file->bytes.size, &file->errors);
}

static double number_in(const cJSON *object, const char *name)
{
    return cJSON_GetNumberValue(cJSON_GetObjectItem(object, name));
}

static void restore_warnings(const cJSON *heading, const struct setup *setup, struct diagnostics *warnings)
{
    const cJSON *list = cJSON_GetObjectItem(heading, "warnings");
    for (const cJSON *item = list ? list->child : NULL; item; item = item->next) {
        double file = number_in(item, "file");
        double line = number_in(item, "line");
        const char *message = json_text(item, "message");
        if (message && line >= 0 && line <= UINT32_MAX)
            diag_warning(warnings,
                         file >= 0 && file < (double)setup->file_count ? setup->files[(size_t)file].name : NULL,
                         (long)line, "%s", message);
    }
}

static struct plan *decode(const char *path, const struct text *bytes, const struct setup *setup,
                           struct diagnostics *warnings)
{
    const char *line_end = memchr(bytes->bytes, '\n', bytes->size);
    size_t heading_size = line_end ? (size_t)(line_end + 1 - bytes->bytes) : 0;
    cJSON *heading = cJSON_ParseWithLength(bytes->bytes, heading_size);
    struct diagnostics ignored = {0};
    struct plan *plan = number_in(heading, "version") == CACHE_VERSION
                            ? plan_decode(path, bytes->bytes + heading_size, bytes->size - heading_size, &ignored)
                            : NULL;
    if (plan)
        restore_warnings(heading, setup, warnings);
    diag_free(&ignored);
    cJSON_Delete(heading);
    return plan;
}

struct plan *plan_cache_read(const char *folder, const char *key, const struct setup *setup,
                             struct diagnostics *warnings)
{
    struct cached_bytes *file = new_file(folder, key);
    if (file)
        file = use_disk(measure, file, 0);
    if (file && file->size_on_disk > 0)
        file = use_disk(load, file, file->size_on_disk);
    struct plan *plan = file && file->bytes.size > 0 ? decode(file->path, &file->bytes, setup, warnings) : NULL;
    if (plan)
        file = use_disk(mark_as_used, file, 0);
    if (file)
        discard(file);
    return plan;
}

static cJSON *warning_to_json(const struct diagnostic *warning, const struct setup *setup)
{
    long file = -1;
    for (size_t i = 0; warning->file && i < setup->file_count; i++)
        if (strcmp(setup->files[i].name, warning->file) == 0)
            file = (long)i;
    cJSON *json = cJSON_CreateObject();
    return json_finish(json, json_add_index(json, "file", file) && json_add_index(json, "line", warning->line) &&
                                 json_add_text(json, "message", warning->message));
}

static char *make_heading(const struct diagnostics *warnings, const struct setup *setup)
{
    cJSON *json = cJSON_CreateObject();
    cJSON *list = json_add_index(json, "version", CACHE_VERSION) ? cJSON_AddArrayToObject(json, "warnings") : NULL;
    bool ok = list != NULL;
    for (size_t i = 0; ok && i < warnings->count; i++)
        ok = json_append(list, warning_to_json(&warnings->items[i], setup));
    return json_into_text(json_finish(json, ok));
}

bool plan_cache_write(const char *folder, const char *key, const struct setup *setup, const struct plan *plan,
                      const struct diagnostics *warnings, struct diagnostics *diagnostics)
{
    struct cached_bytes *file = new_file(folder, key);
    char *heading = make_heading(warnings, setup);
    bool ok = (file && heading && text_appendf(&file->bytes, "%s\n", heading) && plan_encode(plan, &file->bytes)) ||
              diag_out_of_memory(diagnostics);
    free(heading);
    if (ok) {
        file = use_disk(save, file, file->bytes.size);
        ok = file ? file->errors.error_count == 0 || file_pass_on_error(&file->errors, diagnostics)
                  : diag_error(diagnostics, folder, 0, "the disk is very slow, or does not answer");
    }
    if (file)
        discard(file);
    return ok;
}

struct cached_file {
    char *name;
    time_t used;
    size_t size;
};

static int compare_newest_first(const void *one, const void *other)
{
    time_t one_used = ((const struct cached_file *)one)->used;
    time_t other_used = ((const struct cached_file *)other)->used;
    return (one_used < other_used) - (one_used > other_used);
}

void plan_cache_prune(const char *folder, size_t limit_bytes)
{
    DIR *stream = opendir(folder);
    if (!stream)
        return;
    struct cached_file *files = NULL;
    size_t count = 0;
    size_t capacity = 0;
    for (const struct dirent *item = readdir(stream); item; item = readdir(stream)) {
        struct stat status;
        if (strstr(item->d_name, ".plan") && fstatat(dirfd(stream), item->d_name, &status, 0) == 0 &&
            ARRAY_RESERVE(files, capacity, count + 1))
            files[count++] = (struct cached_file){strdup(item->d_name), status.st_mtime, (size_t)status.st_size};
    }
    if (count > 0)
        qsort(files, count, sizeof *files, compare_newest_first);
    size_t total_bytes = 0;
    for (size_t i = 0; i < count; i++) {
        total_bytes += files[i].size;
        if (total_bytes > limit_bytes && i > 0 && files[i].name)
            unlinkat(dirfd(stream), files[i].name, 0);
        free(files[i].name);
    }
    free(files);
    closedir(stream);
}
