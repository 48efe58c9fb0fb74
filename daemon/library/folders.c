/* The library's list of folders, which follows the machines through each reload. */
#include <stdlib.h>
#include <string.h>

#include "daemon/config/compare.h"
#include "daemon/config/shared_machine.h"
#include "daemon/library/state.h"

static bool serves(const struct job_folder *folder, const struct machine_config *machine, const char *path)
{
    return !folder->uploads && text_equal(folder->path, path) &&
           job_defaults_equal(&folder->machine->job_defaults, &machine->job_defaults);
}

static struct job_folder *find_folder(struct library *library, const struct machine_config *machine, const char *path)
{
    struct job_folder *found = NULL;
    pthread_rwlock_rdlock(&library->folders_lock);
    for (size_t i = 0; path && !found && i < library->folder_count; i++)
        if (serves(library->folders[i], machine, path))
            found = library->folders[i];
    pthread_rwlock_unlock(&library->folders_lock);
    return found;
}

struct job_folder *library_folder(struct library *library, const struct machine_config *machine)
{
    return find_folder(library, machine, machine->jobs_folder);
}

struct job_folder *library_fetched_folder(struct library *library, const struct machine_config *machine)
{
    return find_folder(library, machine, machine->fetched_folder);
}

struct job_entry *library_find_entry(struct library *library, const char *id)
{
    struct job_entry *entry = NULL;
    pthread_rwlock_rdlock(&library->folders_lock);
    for (size_t i = 0; !entry && i < library->folder_count; i++)
        entry = folder_find_entry(library->folders[i], id);
    pthread_rwlock_unlock(&library->folders_lock);
    return entry;
}

/* It does not wait for the threads: a scanner may hang on a share. */
static void retire(struct library *library, struct job_folder *folder)
{
    pthread_mutex_lock(&folder->lock);
    folder->closing = true;
    pthread_cond_signal(&folder->wake_planner);
    pthread_cond_signal(&folder->wake_scanner);
    pthread_mutex_unlock(&folder->lock);
    folder->next_retired = library->retired;
    library->retired = folder;
}

/* Once its threads have ended. */
static void drop_entries(struct job_folder *folder)
{
    pthread_mutex_lock(&folder->lock);
    struct job_entry **entries = folder->entries;
    size_t count = folder->entry_count;
    folder->entries = NULL;
    folder->entry_count = 0;
    pthread_mutex_unlock(&folder->lock);
    for (size_t i = 0; i < count; i++) {
        entries[i]->is_withdrawn = true;
        entry_release(entries[i]);
    }
    free(entries);
}

static void free_folder(struct job_folder *folder)
{
    machine_config_release(folder->machine);
    free(folder->variant);
    free(folder->error);
    free(folder);
}

bool library_tidy(struct library *library)
{
    for (struct job_folder **link = &library->retired; *link;) {
        struct job_folder *folder = *link;
        bool has_ended = thread_try_join(&folder->scanner) && thread_try_join(&folder->planner);
        if (has_ended)
            drop_entries(folder);
        if (has_ended && folder->live_entry_count == 0) {
            *link = folder->next_retired;
            free_folder(folder);
        } else {
            link = &folder->next_retired;
        }
    }
    return library->retired != NULL;
}

static bool is_variant_taken(const struct library *library, const char *path, const char *variant)
{
    for (size_t i = 0; i < library->folder_count; i++)
        if (text_equal(library->folders[i]->path, path) && text_equal(library->folders[i]->variant, variant))
            return true;
    return false;
}

/* NULL when memory is short. */
static char *choose_variant(const struct library *library, const struct machine_config *machine, const char *path)
{
    char *variant = strdup(machine && is_variant_taken(library, path, "") ? machine->name : "");
    for (int number = 2; machine && variant && is_variant_taken(library, path, variant); number++) {
        free(variant);
        variant = text_format("%s/%d", machine->name, number);
    }
    return variant;
}

/* `machine` is NULL for the uploads. */
static struct job_folder *start_folder(struct library *library, const struct machine_config *machine, const char *path,
                                       struct diagnostics *diagnostics)
{
    struct job_folder *folder = malloc(sizeof *folder);
    if (!folder) {
        diag_out_of_memory(diagnostics);
        return NULL;
    }
    *folder = (struct job_folder){.path = path,
                                  .machine = machine_config_retain(machine),
                                  .uploads = machine ? NULL : &library->uploads,
                                  .variant = choose_variant(library, machine, path),
                                  .planning = &library->planning,
                                  .lock = PTHREAD_MUTEX_INITIALIZER,
                                  .wake_planner = PTHREAD_COND_INITIALIZER,
                                  .wake_scanner = PTHREAD_COND_INITIALIZER};
    if (!(folder->variant || diag_out_of_memory(diagnostics)) ||
        !thread_start(&folder->scanner, "job-scanner", scanner_run, folder, diagnostics) ||
        !thread_start(&folder->planner, "job-planner", planner_run, folder, diagnostics)) {
        retire(library, folder);
        return NULL;
    }
    pthread_rwlock_wrlock(&library->folders_lock);
    library->folders[library->folder_count++] = folder;
    pthread_rwlock_unlock(&library->folders_lock);
    return folder;
}

bool folders_add_uploads(struct library *library, struct diagnostics *diagnostics)
{
    library->upload_folder = start_folder(library, NULL, library->uploads.path, diagnostics);
    return library->upload_folder != NULL;
}

static bool add_folder(struct library *library, const struct machine_config *machine, const char *path,
                       struct diagnostics *diagnostics)
{
    return !path || find_folder(library, machine, path) || start_folder(library, machine, path, diagnostics);
}

static bool is_staying(const struct library *library, const struct machine_config *machine)
{
    for (size_t i = 0; i < library->machine_count; i++)
        if (library->machines[i] == machine)
            return true;
    return false;
}

/* A job's report takes the spindle from the folder's machine, so a new rating wants a new folder. */
static bool is_needed_by(const struct library *library, const struct job_folder *folder,
                         const struct machine_config *machine)
{
    return (serves(folder, machine, machine->jobs_folder) || serves(folder, machine, machine->fetched_folder)) &&
           (is_staying(library, machine) || machines_have_same_spindle(folder->machine, machine));
}

static void retire_at(struct library *library, size_t index)
{
    struct job_folder *folder = library->folders[index];
    pthread_rwlock_wrlock(&library->folders_lock);
    library->folder_count--;
    for (size_t i = index; i < library->folder_count; i++)
        library->folders[i] = library->folders[i + 1];
    pthread_rwlock_unlock(&library->folders_lock);
    retire(library, folder);
}

bool folders_set_machines(struct library *library, const struct machine_config *const *machines, size_t count,
                          struct diagnostics *diagnostics)
{
    for (size_t i = library->folder_count; i-- > 0;) {
        bool is_needed = library->folders[i]->uploads;
        for (size_t k = 0; !is_needed && k < count; k++)
            is_needed = is_needed_by(library, library->folders[i], machines[k]);
        if (!is_needed)
            retire_at(library, i);
    }
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++)
        ok = add_folder(library, machines[i], machines[i]->jobs_folder, diagnostics) &&
             add_folder(library, machines[i], machines[i]->fetched_folder, diagnostics);
    return ok;
}

void folders_close(struct library *library)
{
    while (library->folder_count > 0)
        retire_at(library, library->folder_count - 1);
    for (struct job_folder *folder = library->retired; folder; folder = folder->next_retired) {
        thread_join(&folder->scanner);
        thread_join(&folder->planner);
    }
    library_tidy(library);
}
