#include "daemon/library/library.h"

#include <stdlib.h>
#include <string.h>

#include "daemon/files/file.h"
#include "daemon/library/state.h"

const char *job_state_name(enum job_state state)
{
    static const char *const names[] = {"none", "ambiguous", "queued", "simulating", "ready", "failed"};
    return names[state];
}

static struct job_folder *find_folder(struct library *library, const struct machine_config *machine, const char *path)
{
    for (size_t i = 0; path && i < library->folder_count; i++)
        if (!library->folders[i].uploads && strcmp(library->folders[i].path, path) == 0 &&
            job_defaults_equal(&library->folders[i].machine->job_defaults, &machine->job_defaults))
            return &library->folders[i];
    return NULL;
}

struct job_folder *library_folder(struct library *library, const struct machine_config *machine)
{
    return find_folder(library, machine, machine->jobs_folder);
}

struct job_folder *library_fetched_folder(struct library *library, const struct machine_config *machine)
{
    return find_folder(library, machine, machine->fetched_folder);
}

/* Its threads are not started yet. */
static struct job_folder *new_folder(struct library *library, const char *path)
{
    struct job_folder *folder = &library->folders[library->folder_count++];
    *folder = (struct job_folder){.path = path,
                                  .planning = &library->planning,
                                  .lock = PTHREAD_MUTEX_INITIALIZER,
                                  .wake_planner = PTHREAD_COND_INITIALIZER,
                                  .wake_scanner = PTHREAD_COND_INITIALIZER};
    return folder;
}

static bool start_folder(struct job_folder *folder, struct diagnostics *diagnostics)
{
    return thread_start(&folder->scanner, "job-scanner", scanner_run, folder, diagnostics) &&
           thread_start(&folder->planner, "job-planner", planner_run, folder, diagnostics);
}

static bool add_folder(struct library *library, const struct machine_config *machine, const char *path,
                       struct diagnostics *diagnostics)
{
    if (!path || find_folder(library, machine, path))
        return true;
    bool is_repeated = false;
    for (size_t i = 0; i < library->folder_count; i++)
        is_repeated |= strcmp(library->folders[i].path, path) == 0;
    struct job_folder *folder = new_folder(library, path);
    folder->machine = machine;
    folder->variant = is_repeated ? machine->name : "";
    return start_folder(folder, diagnostics);
}

static bool add_uploads(struct library *library, struct diagnostics *diagnostics)
{
    if (!upload_list_open(&library->uploads, library->config, diagnostics))
        return false;
    library->upload_folder = new_folder(library, library->uploads.path);
    library->upload_folder->uploads = &library->uploads;
    return start_folder(library->upload_folder, diagnostics);
}

struct library *library_start(const struct config *config, struct diagnostics *diagnostics)
{
    struct library *library = calloc(1, sizeof *library);
    if (!library) {
        diag_out_of_memory(diagnostics);
        return NULL;
    }
    library->config = config;
    library->planning.cache_folder = text_format("%s/plans", config->data_dir);
    library->queue = queue_open(config, diagnostics);
    library->texts = text_cache_new();
    struct workers *workers = library->queue ? workers_start(&config->simulation, diagnostics) : NULL;
    library->planning.workers = workers;
    library->reviewer = workers ? reviewer_start(diagnostics) : NULL;
    library->optimizer = library->reviewer ? optimizer_start(config->data_dir, diagnostics) : NULL;
    bool ok = library->optimizer &&
              ((library->planning.cache_folder && library->texts) || diag_out_of_memory(diagnostics)) &&
              add_uploads(library, diagnostics);
    const struct machine_config *end = config->machines + config->machine_count;
    for (const struct machine_config *each = config->machines; ok && each < end; each++)
        ok = add_folder(library, each, each->jobs_folder, diagnostics) &&
             (!each->fetched_folder || file_make_folder(each->fetched_folder, diagnostics)) &&
             add_folder(library, each, each->fetched_folder, diagnostics);
    if (ok)
        return library;
    library_stop(library);
    return NULL;
}

void library_stop(struct library *library)
{
    if (!library)
        return;
    analyst_stop(library->reviewer);
    analyst_stop(library->optimizer);
    struct job_folder *end = library->folders + library->folder_count;
    for (struct job_folder *folder = library->folders; folder < end; folder++) {
        pthread_mutex_lock(&folder->lock);
        folder->closing = true;
        pthread_cond_signal(&folder->wake_planner);
        pthread_cond_signal(&folder->wake_scanner);
        pthread_mutex_unlock(&folder->lock);
    }
    for (struct job_folder *folder = library->folders; folder < end; folder++) {
        thread_join(&folder->scanner);
        thread_join(&folder->planner);
        for (size_t i = 0; i < folder->entry_count; i++)
            entry_release(folder->entries[i]);
        free(folder->entries);
        free(folder->error);
    }
    workers_stop(library->planning.workers);
    upload_list_close(&library->uploads);
    queue_close(library->queue);
    text_cache_free(library->texts);
    free(library->planning.cache_folder);
    free(library);
}

struct job_entry *library_find_entry(struct library *library, const char *id)
{
    struct job_entry *entry = NULL;
    for (size_t i = 0; !entry && i < library->folder_count; i++)
        entry = folder_find_entry(&library->folders[i], id);
    return entry;
}

struct workers *library_workers(struct library *library)
{
    return library->planning.workers;
}

char *library_revision(struct library *library, const char *id)
{
    struct job_entry *entry = library_find_entry(library, id);
    char *revision = entry ? strdup(entry->fingerprint) : NULL;
    entry_release(entry);
    return revision;
}

struct job_match library_hold(struct library *library, const char *id)
{
    struct job_entry *entry = library_find_entry(library, id);
    struct job_match match = entry ? entry_hold(entry, 0) : (struct job_match){0};
    entry_release(entry);
    return match;
}
