#include "daemon/library/upload_list.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/base/array.h"
#include "daemon/clock.h"
#include "daemon/config/compare.h"
#include "daemon/config/shared_machine.h"
#include "daemon/files/file.h"
#include "daemon/json.h"
#include "daemon/log.h"

#define RECORD_PATH "%s/%s/.upload.json"

enum {
    RECORD_VERSION = 1,
    RECORD_LIMIT_BYTES = 16 << 20
};

const char *upload_text(const struct upload *upload, const char *field)
{
    return json_text(upload->record, field);
}

void upload_free(struct upload *upload)
{
    free(upload->folder);
    free(upload->job_path);
    cJSON_Delete(upload->record);
    *upload = (struct upload){0};
}

/* An upload outlives the name of its machine. */
static const struct machine_config *machine_of(const struct upload_list *list, const struct upload *upload)
{
    const struct machine_config *machine =
        machine_config_among(list->machines, list->machine_count, upload_text(upload, "machine"));
    return machine || list->machine_count == 0 ? machine : list->machines[0];
}

static bool make_upload(const struct upload_list *list, const char *id, const cJSON *record, struct upload *upload)
{
    *upload = (struct upload){.folder = text_format("%s/%s", list->path, id), .record = cJSON_Duplicate(record, true)};
    snprintf(upload->id, sizeof upload->id, "%.16s", id);
    upload->machine = machine_of(list, upload);
    if (upload->folder && upload->record)
        upload->job_path = text_format("%s/%s", upload->folder, upload_text(upload, "job_file"));
    if (upload->job_path)
        return true;
    upload_free(upload);
    return false;
}

static struct upload *find(const struct upload_list *list, const char *id)
{
    for (size_t i = 0; i < list->count; i++)
        if (strcmp(list->items[i].id, id) == 0)
            return &list->items[i];
    return NULL;
}

static bool enter(struct upload_list *list, const char *id, const cJSON *record)
{
    struct upload upload;
    if (!make_upload(list, id, record, &upload))
        return false;
    pthread_mutex_lock(&list->lock);
    upload.edition = ++list->last_edition;
    struct upload *place = find(list, id);
    if (place)
        upload_free(place);
    else if (ARRAY_RESERVE(list->items, list->capacity, list->count + 1))
        place = &list->items[list->count++];
    if (place)
        *place = upload;
    else
        upload_free(&upload);
    pthread_mutex_unlock(&list->lock);
    return place != NULL;
}

static bool is_understood(cJSON *record)
{
    const struct upload upload = {.record = record};
    const char *job_file = upload_text(&upload, "job_file");
    return json_whole(record, "version", 0) == RECORD_VERSION && upload_text(&upload, "name") && job_file &&
           job_is_job_file(job_file) && !strchr(job_file, '/') &&
           cJSON_IsArray(cJSON_GetObjectItem(record, "corrections"));
}

/* The record is written last and removed first, so a folder without one is what a crash left of an upload. */
static bool load(struct upload_list *list, const char *id)
{
    char *path = text_format(RECORD_PATH, list->path, id);
    if (!path)
        return false;
    struct text bytes = {0};
    struct diagnostics faults = {0};
    cJSON *record = NULL;
    bool ok = true;
    if (file_is_absent(path)) {
        upload_list_remove(list, id, &faults);
    } else if (file_read(path, RECORD_LIMIT_BYTES, &bytes, &faults)) {
        record = cJSON_ParseWithLength(bytes.bytes, bytes.size);
        if (is_understood(record))
            ok = enter(list, id, record);
        else
            diag_error(&faults, path, 0, "it is damaged or of another version, so this uploaded job is left out");
    }
    log_diagnostics("jobs", &faults);
    cJSON_Delete(record);
    text_free(&bytes);
    free(path);
    return ok;
}

static bool is_id(const char *name)
{
    return strlen(name) == JOB_ID_SIZE - 1 && strspn(name, "0123456789abcdef") == JOB_ID_SIZE - 1;
}

bool upload_list_open(struct upload_list *list, const char *data_dir, struct diagnostics *diagnostics)
{
    *list = (struct upload_list){.path = text_format("%s/uploads", data_dir),
                                 .change_lock = PTHREAD_MUTEX_INITIALIZER,
                                 .lock = PTHREAD_MUTEX_INITIALIZER};
    bool ok = list->path != NULL;
    DIR *stream = ok ? opendir(list->path) : NULL;
    if (ok && !stream && errno != ENOENT)
        log_error("jobs", "%s: cannot read the uploaded jobs: %s", list->path, strerror(errno));
    for (const struct dirent *item = stream ? readdir(stream) : NULL; ok && item; item = readdir(stream))
        ok = !is_id(item->d_name) || load(list, item->d_name);
    if (stream)
        closedir(stream);
    return ok || diag_out_of_memory(diagnostics);
}

void upload_list_close(struct upload_list *list)
{
    for (size_t i = 0; i < list->count; i++)
        upload_free(&list->items[i]);
    free(list->items);
    free(list->path);
}

static bool plan_alike(const struct machine_config *one, const struct machine_config *other)
{
    if (one == other || !one || !other)
        return one == other;
    return job_defaults_equal(&one->job_defaults, &other->job_defaults) && machines_have_same_spindle(one, other);
}

void upload_list_set_machines(struct upload_list *list, const struct machine_config *const *machines, size_t count)
{
    pthread_mutex_lock(&list->lock);
    for (list->machine_count = 0; list->machine_count < count; list->machine_count++)
        list->machines[list->machine_count] = machines[list->machine_count];
    for (size_t i = 0; i < list->count; i++) {
        struct upload *upload = &list->items[i];
        const struct machine_config *machine = machine_of(list, upload);
        if (!plan_alike(upload->machine, machine))
            upload->edition = ++list->last_edition;
        upload->machine = machine;
    }
    pthread_mutex_unlock(&list->lock);
}

bool upload_list_read(struct upload_list *list, struct listing *listing)
{
    pthread_mutex_lock(&list->lock);
    bool ok = ARRAY_RESERVE(listing->files, listing->capacity, list->count);
    for (size_t i = 0; ok && i < list->count; i++) {
        const struct upload *upload = &list->items[i];
        struct listed_file file = {.path = strdup(upload->job_path),
                                   .stamp = upload->edition,
                                   .name = strdup(upload_text(upload, "name")),
                                   .machine = upload->machine};
        memcpy(file.id, upload->id, sizeof file.id);
        ok = file.path && file.name;
        if (ok) {
            machine_config_retain(file.machine);
            listing->files[listing->count++] = file;
        } else {
            free(file.path);
            free(file.name);
        }
    }
    pthread_mutex_unlock(&list->lock);
    listing_sort(listing);
    return ok;
}

bool upload_list_get(struct upload_list *list, const char *id, struct upload *upload)
{
    *upload = (struct upload){0};
    pthread_mutex_lock(&list->lock);
    const struct upload *found = find(list, id);
    bool ok = !found || make_upload(list, id, found->record, upload);
    if (found)
        upload->edition = found->edition;
    pthread_mutex_unlock(&list->lock);
    return ok;
}

cJSON *upload_record_new(const char *name, const char *job_file, const struct machine_config *machine, const char *user)
{
    cJSON *record = cJSON_CreateObject();
    return json_finish(record, json_add_index(record, "version", RECORD_VERSION) &&
                                   json_add_text(record, "name", name) && json_add_text(record, "job_file", job_file) &&
                                   json_add_text(record, "machine", machine ? machine->name : NULL) &&
                                   json_add_text(record, "by", user) &&
                                   json_add_number(record, "time", clock_unix_s()) &&
                                   json_add(record, "corrections", cJSON_CreateArray()));
}

bool upload_list_put(struct upload_list *list, const char *id, const cJSON *record, struct diagnostics *diagnostics)
{
    char *path = text_format(RECORD_PATH, list->path, id);
    char *text = cJSON_PrintUnformatted(record);
    bool ok = (path && text ? file_replace(path, text, strlen(text), diagnostics) : diag_out_of_memory(diagnostics)) &&
              (enter(list, id, record) || diag_out_of_memory(diagnostics));
    free(text);
    free(path);
    return ok;
}

static void forget(struct upload_list *list, const char *id)
{
    pthread_mutex_lock(&list->lock);
    struct upload *upload = find(list, id);
    if (upload) {
        upload_free(upload);
        *upload = list->items[--list->count];
    }
    pthread_mutex_unlock(&list->lock);
}

bool upload_list_remove(struct upload_list *list, const char *id, struct diagnostics *diagnostics)
{
    char *path = text_format(RECORD_PATH, list->path, id);
    if (!path)
        return diag_out_of_memory(diagnostics);
    bool ok = unlink(path) == 0 || errno == ENOENT ||
              diag_error(diagnostics, path, 0, "cannot remove it: %s", strerror(errno));
    *strrchr(path, '/') = '\0';
    if (ok)
        forget(list, id);
    if (ok && !file_remove_folder(path))
        log_warning("jobs", "%s: cannot remove it until the next start: %s", path, strerror(errno));
    free(path);
    return ok;
}
