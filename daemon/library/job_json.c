/* Jobs as the API lists them. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/files/file.h"
#include "daemon/json.h"
#include "daemon/library/browse.h"
#include "daemon/library/state.h"
#include "daemon/library/upload_files.h"

typedef bool machine_test(struct library *library, const struct machine_config *machine, const struct job_view *view);

static const char *id_of(const struct job_view *view)
{
    return view->upload.record ? view->upload.id : view->entry->id;
}

static bool watches(struct library *library, const struct machine_config *machine, const struct job_view *view)
{
    return !view->upload.record && (library_folder(library, machine) == view->entry->folder ||
                                    library_fetched_folder(library, machine) == view->entry->folder);
}

static bool has_queued(struct library *library, const struct machine_config *machine, const struct job_view *view)
{
    return queue_holds(library->queue, machine, id_of(view));
}

static bool may_queue(struct library *library, const struct machine_config *machine, const struct job_view *view)
{
    return view->entry && queue_may_take(library, machine, view->entry);
}

static cJSON *machines_to_json(struct library *library, const struct job_view *view, machine_test *fits)
{
    cJSON *array = cJSON_CreateArray();
    bool ok = true;
    for (size_t i = 0; ok && i < library->machine_count; i++)
        if (fits(library, library->machines[i], view))
            ok = json_append(array, cJSON_CreateString(library->machines[i]->name));
    return json_finish(array, ok);
}

static cJSON *programs_to_json(const struct job_entry *entry)
{
    cJSON *array = cJSON_CreateArray();
    bool ok = true;
    for (size_t i = 0; ok && entry && i < entry->main_count; i++) {
        cJSON *json = cJSON_CreateObject();
        ok = json_append(array, json) && json_add_text(json, "name", file_base_name(entry->programs[i].path)) &&
             json_add_index(json, "number", entry->programs[i].identity.number);
    }
    return json_finish(array, ok);
}

static cJSON *upload_to_json(const struct upload *upload)
{
    if (!upload->record)
        return cJSON_CreateNull();
    cJSON *json = cJSON_CreateObject();
    return json_finish(
        json, json_add_text(json, "by", upload_text(upload, "by")) &&
                  json_add_number(json, "time", cJSON_GetNumberValue(cJSON_GetObjectItem(upload->record, "time"))) &&
                  json_add_text(json, "machine", upload->machine ? upload->machine->name : NULL) &&
                  json_add_text(json, "copy_of", upload_text(upload, "copy_of")));
}

/* An upload that has not been read since it changed counts as waiting, whatever is known of its last edition. */
static bool add_state(cJSON *json, const struct job_view *view)
{
    const struct job_entry *entry =
        view->is_current ? view->entry : &(const struct job_entry){.state = JOB_QUEUED, .seconds = NAN};
    char version[FILE_VERSION_SIZE];
    if (view->is_current) {
        version_format(entry_version(entry), version);
        pthread_mutex_lock(&entry->folder->lock);
    }
    bool ok = json_add_text(json, "version", view->is_current ? version : NULL) &&
              json_add_text(json, "revision",
                            entry->state == JOB_FAILED || entry->is_provisional ? NULL : entry->fingerprint) &&
              json_add_text(json, "state", job_state_name(entry->state)) &&
              json_add_number(json, "progress", entry->progress) && json_add_number(json, "seconds", entry->seconds) &&
              json_add(json, "messages", json_from_diagnostics(&entry->messages));
    if (view->is_current)
        pthread_mutex_unlock(&entry->folder->lock);
    return ok;
}

static cJSON *view_to_json(struct library *library, const struct job_view *view)
{
    const struct upload *upload = &view->upload;
    cJSON *json = cJSON_CreateObject();
    return json_finish(
        json, json_add_text(json, "id", id_of(view)) &&
                  json_add_text(json, "name", upload->record ? upload_text(upload, "name") : view->entry->name) &&
                  json_add_text(json, "path", upload->record ? upload->job_path : view->entry->path) &&
                  json_add(json, "machines", machines_to_json(library, view, watches)) &&
                  json_add(json, "queued_for", machines_to_json(library, view, has_queued)) &&
                  json_add(json, "programs", programs_to_json(view->entry)) &&
                  json_add(json, "upload", upload_to_json(upload)) && add_state(json, view));
}

/* Works from a copy of the list, so that a machine never waits for all of it to be written. */
static bool append_folder(struct library *library, struct job_folder *folder, cJSON *array)
{
    pthread_mutex_lock(&folder->lock);
    struct job_entry **entries = calloc(folder->entry_count + 1, sizeof(struct job_entry *));
    size_t count = entries ? folder->entry_count : 0;
    for (size_t i = 0; i < count; i++)
        entries[i] = entry_retain(folder->entries[i]);
    pthread_mutex_unlock(&folder->lock);

    bool ok = entries != NULL;
    for (size_t i = 0; i < count; i++) {
        ok = ok &&
             json_append(array, view_to_json(library, &(struct job_view){.entry = entries[i], .is_current = true}));
        entry_release(entries[i]);
    }
    free(entries);
    return ok;
}

static bool append_uploads(struct library *library, cJSON *array)
{
    struct listing listing = {0};
    bool ok = upload_list_read(&library->uploads, &listing);
    for (size_t i = 0; ok && i < listing.count; i++) {
        struct job_view view;
        struct refusal refusal = {0};
        ok = job_view_open(library, listing.files[i].id, &view, &refusal)
                 ? json_append(array, view_to_json(library, &view))
                 : refusal.kind == REFUSED_MISSING;
        job_view_close(&view);
        diag_free(&refusal.diagnostics);
    }
    listing_free(&listing);
    return ok;
}

cJSON *library_to_json(struct library *library)
{
    cJSON *array = cJSON_CreateArray();
    bool ok = true;
    for (size_t i = 0; ok && i < library->folder_count; i++)
        ok = library->folders[i]->uploads || append_folder(library, library->folders[i], array);
    return json_finish(array, ok && append_uploads(library, array));
}

static cJSON *file_to_json(const struct job_view *view, const struct job_file *file)
{
    struct stat status = {0};
    bool exists = stat(file->path, &status) == 0;
    char version[FILE_VERSION_SIZE];
    version_format(file_stamp_of(&status), version);
    char *first = view->upload.record ? upload_first_edition(file->path) : NULL;
    cJSON *json = cJSON_CreateObject();
    bool ok = json_add_text(json, "name", file_base_name(file->path)) && json_add_text(json, "path", file->path) &&
              json_add_text(json, "role", file->role) &&
              json_add_number(json, "bytes", exists ? (double)status.st_size : NAN) &&
              json_add_text(json, "version", version) && json_add_flag(json, "is_shown", !file->is_outside) &&
              json_add_flag(json, "is_changed", first && strcmp(first, file->path) != 0);
    free(first);
    return json_finish(json, ok);
}

static cJSON *files_to_json(const struct job_view *view)
{
    struct job_files files = {0};
    cJSON *array = cJSON_CreateArray();
    bool ok = job_view_files(view, &files);
    for (size_t i = 0; ok && i < files.count; i++)
        ok = json_append(array, file_to_json(view, &files.items[i]));
    job_files_free(&files);
    return json_finish(array, ok);
}

cJSON *browse_job(struct library *library, const char *id, struct refusal *refusal)
{
    struct job_view view;
    cJSON *json = NULL;
    if (job_view_open(library, id, &view, refusal)) {
        cJSON *corrections = cJSON_DetachItemFromObject(view.upload.record, "corrections");
        json = view_to_json(library, &view);
        json = json_finish(json, (json_add(json, "corrections", corrections ? corrections : cJSON_CreateArray()) &&
                                  json_add(json, "can_queue_for", machines_to_json(library, &view, may_queue)) &&
                                  json_add(json, "files", files_to_json(&view))) ||
                                     refuse_for_memory(refusal));
    }
    job_view_close(&view);
    return json;
}
