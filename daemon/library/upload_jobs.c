/* Making, copying and removing uploaded jobs. */
#include <sodium.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "daemon/files/copy.h"
#include "daemon/files/file.h"
#include "daemon/json.h"
#include "daemon/library/upload_files.h"
#include "daemon/library/uploads.h"

/* An upload that is being made. It is nobody's to see until it has its record. */
struct newcomer {
    struct library *library;
    char *id;
    char *folder;
    const struct machine_config *machine;
    const char *user;
    const char *copy_of; /* or NULL */
};

static bool begin(struct newcomer *job, struct refusal *refusal)
{
    struct upload_list *list = &job->library->uploads;
    pthread_mutex_lock(&list->change_lock);
    if (list->count >= UPLOAD_MAX_JOBS)
        return refuse(refusal, REFUSED_CONFLICT, "the limit of %d uploaded jobs is reached; remove some",
                      UPLOAD_MAX_JOBS);
    uint64_t number;
    randombytes_buf(&number, sizeof number);
    version_format(number, job->id);
    job->folder = text_format("%s/%s", list->path, job->id);
    return job->folder ? file_make_folder(job->folder, &refusal->diagnostics) : refuse_for_memory(refusal);
}

/* A new string with the name of the job file, which is written unless `first_file` is one. */
static char *provide_job_file(const struct newcomer *job, const char *first_file, struct refusal *refusal)
{
    const char *dot = strrchr(first_file, '.');
    bool is_job_file = job_is_job_file(first_file);
    char *name =
        is_job_file ? strdup(first_file)
                    : text_format("%.*s.job", (int)(dot ? (size_t)(dot - first_file) : strlen(first_file)), first_file);
    char *path = name ? text_format("%s/%s", job->folder, name) : NULL;
    char *text = text_format("[job]\nprograms = %s\n", first_file);
    if (!(path && text ? is_job_file || file_replace(path, text, strlen(text), &refusal->diagnostics)
                       : refuse_for_memory(refusal)))
        text_replace(&name, NULL);
    free(text);
    free(path);
    return name;
}

static bool enrol(const struct newcomer *job, const char *name, const char *first_file, struct refusal *refusal)
{
    char *job_file = provide_job_file(job, first_file, refusal);
    if (!job_file)
        return false;
    cJSON *record = upload_record_new(name, job_file, job->machine, job->user);
    bool ok = json_add_text(record, "copy_of", job->copy_of)
                  ? upload_list_put(&job->library->uploads, job->id, record, &refusal->diagnostics)
                  : refuse_for_memory(refusal);
    cJSON_Delete(record);
    free(job_file);
    return ok;
}

static bool end(struct newcomer *job, bool is_done, struct refusal *refusal)
{
    if (!is_done && job->folder)
        upload_list_remove(&job->library->uploads, job->id, &refusal->diagnostics);
    pthread_mutex_unlock(&job->library->uploads.change_lock);
    folder_scan_now(job->library->upload_folder);
    free(job->folder);
    return is_done;
}

static bool take_first_file(const struct newcomer *job, const char *name, const char *from, struct refusal *refusal)
{
    if (job_file_is_mesh(name) || job_file_is_table(name))
        return refuse(refusal, REFUSED_INPUT, "a job starts with an NC program or a job file; add %s to it then", name);
    char *path = text_format("%s/%s", job->folder, name);
    bool ok = path ? upload_install(from, path, refusal) : refuse_for_memory(refusal);
    free(path);
    return ok;
}

bool uploads_create(struct library *library, const struct received_file *file, const struct machine_config *machine,
                    const char *user, char id[JOB_ID_SIZE], struct refusal *refusal)
{
    char *name = upload_safe_name(file->name, refusal);
    if (!name)
        return false;
    struct newcomer job = {.library = library, .id = id, .machine = machine, .user = user};
    bool ok =
        begin(&job, refusal) && take_first_file(&job, name, file->path, refusal) && enrol(&job, name, name, refusal);
    free(name);
    return end(&job, ok, refusal);
}

/* A job file goes on naming its files as it did, so only a bare program's name can be made safe. */
static char *name_in_copy(const char *path, const char *job_path, struct refusal *refusal)
{
    if (strcmp(path, job_path) == 0)
        return upload_safe_name(file_base_name(path), refusal);
    char *name = strdup(file_base_name(path));
    if (!name)
        refuse_for_memory(refusal);
    return name;
}

static bool copy_one(const struct newcomer *job, const char *from, const char *name, struct refusal *refusal)
{
    char *path = text_format("%s/%s", job->folder, name);
    if (!path)
        return refuse_for_memory(refusal);
    bool ok = access(path, F_OK) != 0 ? copy_file(from, path, &refusal->diagnostics)
                                      : refuse(refusal, REFUSED_CONFLICT,
                                               "the job has two files called %s, and a copy cannot hold both", name);
    free(path);
    return ok;
}

static bool copy_files(const struct newcomer *job, const struct job_view *view, const char *job_path, bool is_optimized,
                       struct refusal *refusal)
{
    struct job_files files = {0};
    bool ok = job_view_files(view, &files) || refuse_for_memory(refusal);
    for (size_t i = 0; ok && i < files.count; i++) {
        const struct job_file *file = job_files_find(&files, files.items[i].path, refusal);
        char *name = file ? name_in_copy(file->path, job_path, refusal) : NULL;
        bool takes_optimized = name && is_optimized && strstr(file->role, "program");
        char *optimized =
            takes_optimized ? optimized_path(job->library, view, file_base_name(file->path), refusal) : NULL;
        ok =
            name && (optimized || !takes_optimized) && copy_one(job, optimized ? optimized : file->path, name, refusal);
        free(optimized);
        free(name);
    }
    job_files_free(&files);
    return ok;
}

static bool copy_view(struct newcomer *job, const struct job_view *view, bool is_optimized, struct refusal *refusal)
{
    const struct upload *upload = &view->upload;
    const char *job_path = upload->record ? upload->job_path : view->entry->path;
    job->copy_of = upload->record ? upload_text(upload, "name") : view->entry->name;
    if (!job->machine)
        job->machine = upload->record ? upload->machine : view->entry->machine;
    char *first_file = name_in_copy(job_path, job_path, refusal);
    if (!first_file)
        return false;
    char *name = text_format("%s (%s)", file_base_name(job->copy_of), is_optimized ? "optimised" : "copy");
    bool ok = (name || refuse_for_memory(refusal)) && copy_files(job, view, job_path, is_optimized, refusal) &&
              enrol(job, name, first_file, refusal);
    free(name);
    free(first_file);
    return ok;
}

bool uploads_copy(struct library *library, const char *original_id, bool is_optimized,
                  const struct machine_config *machine, const char *user, char id[JOB_ID_SIZE], struct refusal *refusal)
{
    struct newcomer job = {.library = library, .id = id, .machine = machine, .user = user};
    struct job_view view = {0};
    bool ok = begin(&job, refusal) && job_view_open(library, original_id, &view, refusal) &&
              copy_view(&job, &view, is_optimized, refusal);
    job_view_close(&view);
    return end(&job, ok, refusal);
}

static bool check_not_queued(struct library *library, const char *id, struct refusal *refusal)
{
    for (size_t i = 0; i < library->machine_count; i++)
        if (queue_holds(library->queue, library->machines[i], id))
            return refuse(refusal, REFUSED_CONFLICT, "it is queued for %s; take it off the queue first",
                          library->machines[i]->name);
    return true;
}

bool uploads_remove(struct library *library, const char *id, struct refusal *refusal)
{
    struct upload_change change;
    bool ok = upload_change_begin(library, id, &change, refusal) && check_not_queued(library, id, refusal) &&
              upload_list_remove(&library->uploads, id, &refusal->diagnostics);
    upload_change_end(&change, false, refusal);
    if (ok)
        analyst_forget(library->optimizer, id);
    return ok;
}
