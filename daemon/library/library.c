#include "daemon/library/library.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/config/shared_machine.h"
#include "daemon/files/file.h"
#include "daemon/library/state.h"

const char *job_state_name(enum job_state state)
{
    static const char *const names[] = {"none", "ambiguous", "queued", "simulating", "ready", "failed"};
    return names[state];
}

bool library_prepare_for(const struct machine_config *machine, struct diagnostics *diagnostics)
{
    /* On a disk in trouble the machine is still watched, and the fetcher tries again. */
    struct diagnostics failure = {0};
    bool ok = !machine->fetched_folder || file_make_folder(machine->fetched_folder, &failure) ||
              file_is_disk_fault(errno) || errno == EROFS || file_pass_on_error(&failure, diagnostics);
    diag_free(&failure);
    return ok;
}

static void replace_machines(struct library *library, const struct machine_config *const *machines, size_t count)
{
    for (size_t i = 0; i < count || i < library->machine_count; i++)
        machine_config_replace(&library->machines[i], i < count ? machines[i] : NULL);
    library->machine_count = count;
}

bool library_set_machines(struct library *library, const struct machine_config *const *machines, size_t count,
                          struct diagnostics *diagnostics)
{
    bool ok = folders_set_machines(library, machines, count, diagnostics);
    queue_set_machines(library->queue, machines, count);
    upload_list_set_machines(&library->uploads, machines, count);
    replace_machines(library, machines, count);
    return ok;
}

void library_set_limits(struct library *library, const struct worker_limits *limits)
{
    if (!workers_set_limits(library->planning.workers, limits))
        return;
    for (size_t i = 0; i < library->folder_count; i++)
        planner_retry_failures(library->folders[i]);
    analyst_forget_failures(library->reviewer);
}

static bool start_folders(struct library *library, const struct config *config, struct diagnostics *diagnostics)
{
    const struct machine_config *machines[CONFIG_MAX_MACHINES];
    bool ok = upload_list_open(&library->uploads, config->data_dir, diagnostics);
    for (size_t i = 0; ok && i < config->machine_count; i++) {
        machines[i] = &config->machines[i];
        ok = library_prepare_for(machines[i], diagnostics);
    }
    if (!ok)
        return false;
    upload_list_set_machines(&library->uploads, machines, config->machine_count);
    return folders_add_uploads(library, diagnostics) &&
           library_set_machines(library, machines, config->machine_count, diagnostics);
}

struct library *library_start(const struct config *config, struct diagnostics *diagnostics)
{
    struct library *library = calloc(1, sizeof *library);
    if (!library) {
        diag_out_of_memory(diagnostics);
        return NULL;
    }
    pthread_rwlock_init(&library->folders_lock, NULL);
    library->planning.cache_folder = text_format("%s/plans", config->data_dir);
    library->queue = queue_open(config, diagnostics);
    library->texts = text_cache_new();
    struct workers *workers = library->queue ? workers_start(&config->simulation, diagnostics) : NULL;
    library->planning.workers = workers;
    library->reviewer = workers ? reviewer_start(diagnostics) : NULL;
    library->optimizer = library->reviewer ? optimizer_start(config->data_dir, diagnostics) : NULL;
    bool ok = library->optimizer &&
              ((library->planning.cache_folder && library->texts) || diag_out_of_memory(diagnostics)) &&
              start_folders(library, config, diagnostics);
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
    folders_close(library);
    replace_machines(library, NULL, 0);
    workers_stop(library->planning.workers);
    upload_list_close(&library->uploads);
    queue_close(library->queue);
    text_cache_free(library->texts);
    free(library->planning.cache_folder);
    free(library);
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
