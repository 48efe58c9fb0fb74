#include "daemon/library/analyst.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/clock.h"
#include "daemon/files/file.h"
#include "daemon/json.h"
#include "daemon/library/folder.h"
#include "daemon/library/job_wire.h"
#include "daemon/log.h"
#include "daemon/thread.h"

enum task_state {
    TASK_NONE,
    TASK_WAITING,
    TASK_WORKING,
    TASK_READY,
    TASK_FAILED
};

struct task {
    struct task *next;
    char id[JOB_ID_SIZE];
    uint64_t version;
    bool option;
    char *folder;
    struct job_entry *entry; /* until it is done */

    enum task_state state;
    bool is_dropped; /* the thread frees it, since that may take the disk */
    double asked_s;
    double progress;
    cJSON *results;
    char *error;
};

struct analyst {
    const struct analyst_kind *kind;
    char *folder;
    struct thread thread;
    pthread_mutex_t lock;
    pthread_cond_t wake;
    struct task *tasks; /* the oldest first */
    unsigned long assigned_count;
    bool closing;
};

static void task_free(struct task *task)
{
    if (task->folder && !file_remove_folder(task->folder))
        log_warning("jobs", "%s: cannot remove it: %s", task->folder, strerror(errno));
    entry_release(task->entry);
    cJSON_Delete(task->results);
    free(task->folder);
    free(task->error);
    free(task);
}

static struct task *find_task(const struct analyst *analyst, const struct job_entry *entry)
{
    uint64_t version = entry ? entry_version(entry) : 0;
    for (struct task *task = analyst->tasks; entry && task; task = task->next)
        if (!task->is_dropped && task->version == version && strcmp(task->id, entry->id) == 0)
            return task;
    return NULL;
}

static struct task *first_waiting(const struct analyst *analyst)
{
    struct task *task = analyst->tasks;
    while (task && (task->is_dropped || task->state != TASK_WAITING))
        task = task->next;
    return task;
}

struct errand {
    struct analyst *analyst;
    struct task *task;
    struct diagnostics messages;
};

static bool on_progress(void *context, double share)
{
    const struct errand *errand = context;
    struct analyst *analyst = errand->analyst;
    struct task *task = errand->task;
    pthread_mutex_lock(&analyst->lock);
    task->progress = share;
    task->is_dropped |= analyst->closing || task->entry->is_withdrawn ||
                        (clock_monotonic_s() - task->asked_s > analyst->kind->patience_s && first_waiting(analyst));
    bool goes_on = !task->is_dropped;
    pthread_mutex_unlock(&analyst->lock);
    return goes_on;
}

/* Kept as text, which takes a fraction of the memory. */
static bool keep_result(struct errand *errand, const char *name, const char *json)
{
    pthread_mutex_lock(&errand->analyst->lock);
    cJSON_DeleteItemFromObject(errand->task->results, name);
    bool ok = json && json_add(errand->task->results, name, cJSON_CreateRaw(json));
    pthread_mutex_unlock(&errand->analyst->lock);
    return ok;
}

/* The other end is in assignment.c. */
static void converse(struct worker *worker, void *context)
{
    struct errand *errand = context;
    const struct job_entry *entry = errand->task->entry;
    struct wire *wire = worker_wire(worker);
    struct spindle spindle = entry->machine ? entry->machine->watch.spindle : (struct spindle){0};
    WIRE_PUT(wire, spindle);
    wire_put_flag(wire, errand->task->option);
    wire_put_text(wire, errand->task->folder);
    wire_put_job(wire, entry->path, &entry->defaults);
    for (char *name; worker_await(worker) && (name = wire_get_text(wire)); free(name)) {
        char *json = wire_get_text(wire);
        wire->failed |= !keep_result(errand, name, json);
        free(json);
    }
    wire_get_messages(wire, &errand->messages);
}

/* Called with the lock, which it lets go of meanwhile. */
static void carry_out(struct analyst *analyst, struct task *task)
{
    task->state = TASK_WORKING;
    pthread_mutex_unlock(&analyst->lock);
    struct errand errand = {.analyst = analyst, .task = task};
    struct worker_order order = {analyst->kind->task, task->entry->path, RANK_BACKGROUND, 0, on_progress, &errand};
    struct workers *workers = task->entry->folder->planning->workers;
    enum worker_fate fate =
        on_progress(&errand, 0) ? workers_run(workers, &order, converse, &errand, &errand.messages) : FATE_CANCELLED;
    bool ok = fate == FATE_SOUND && errand.messages.error_count == 0;
    char *error = ok ? NULL : diag_describe_first_error(&errand.messages);
    if (error && fate > FATE_CANCELLED)
        log_warning(analyst->kind->thread_name, "%s", error);
    diag_free(&errand.messages);
    entry_release(task->entry);
    pthread_mutex_lock(&analyst->lock);
    task->entry = NULL;
    task->error = error;
    task->progress = ok;
    task->state = ok ? TASK_READY : TASK_FAILED;
}

/* With the lock. False where there is none. */
static bool free_one_dropped(struct analyst *analyst)
{
    struct task **link = &analyst->tasks;
    while (*link && !(*link)->is_dropped)
        link = &(*link)->next;
    struct task *task = *link;
    if (!task)
        return false;
    *link = task->next;
    pthread_mutex_unlock(&analyst->lock);
    task_free(task);
    pthread_mutex_lock(&analyst->lock);
    return true;
}

static void *run(void *argument)
{
    struct analyst *analyst = argument;
    if (analyst->folder && !file_remove_folder(analyst->folder))
        log_warning("jobs", "%s: cannot empty it: %s", analyst->folder, strerror(errno));
    pthread_mutex_lock(&analyst->lock);
    while (!analyst->closing) {
        if (free_one_dropped(analyst))
            continue;
        struct task *task = first_waiting(analyst);
        if (task)
            carry_out(analyst, task);
        else
            pthread_cond_wait(&analyst->wake, &analyst->lock);
    }
    pthread_mutex_unlock(&analyst->lock);
    return NULL;
}

struct analyst *analyst_start(const struct analyst_kind *kind, const char *folder, struct diagnostics *diagnostics)
{
    struct analyst *analyst = malloc(sizeof *analyst);
    if (!analyst) {
        diag_out_of_memory(diagnostics);
        return NULL;
    }
    *analyst = (struct analyst){.kind = kind,
                                .folder = folder ? strdup(folder) : NULL,
                                .lock = PTHREAD_MUTEX_INITIALIZER,
                                .wake = PTHREAD_COND_INITIALIZER};
    if ((!folder || analyst->folder || diag_out_of_memory(diagnostics)) &&
        thread_start(&analyst->thread, kind->thread_name, run, analyst, diagnostics))
        return analyst;
    analyst_stop(analyst);
    return NULL;
}

void analyst_stop(struct analyst *analyst)
{
    if (!analyst)
        return;
    pthread_mutex_lock(&analyst->lock);
    analyst->closing = true;
    pthread_cond_signal(&analyst->wake);
    pthread_mutex_unlock(&analyst->lock);
    thread_join(&analyst->thread);
    while (analyst->tasks) {
        struct task *task = analyst->tasks;
        analyst->tasks = task->next;
        task_free(task);
    }
    free(analyst->folder);
    free(analyst);
}

static void drop_tasks_of(struct analyst *analyst, const char *id)
{
    for (struct task *task = analyst->tasks; task; task = task->next)
        task->is_dropped |= strcmp(task->id, id) == 0;
    pthread_cond_signal(&analyst->wake);
}

/* Where the list is full, drops the result that was asked after longest ago. */
static bool make_room(struct analyst *analyst)
{
    size_t count = 0;
    struct task *stalest = NULL;
    for (struct task *task = analyst->tasks; task; task = task->next) {
        count += !task->is_dropped;
        if (!task->is_dropped && task->state >= TASK_READY && (!stalest || task->asked_s < stalest->asked_s))
            stalest = task;
    }
    if (count < analyst->kind->kept_count)
        return true;
    if (stalest)
        stalest->is_dropped = true;
    return stalest != NULL;
}

static bool add_task(struct analyst *analyst, struct job_entry *entry, bool option, struct refusal *refusal)
{
    drop_tasks_of(analyst, entry->id);
    if (!make_room(analyst))
        return refuse(refusal, REFUSED_CONFLICT, "%zu jobs are waiting for this already; try again later",
                      analyst->kind->kept_count);
    struct task *task = malloc(sizeof *task);
    if (!task)
        return refuse_for_memory(refusal);
    *task = (struct task){.version = entry_version(entry),
                          .option = option,
                          .folder = analyst->folder ? text_format("%s/%lu", analyst->folder, ++analyst->assigned_count)
                                                    : NULL,
                          .entry = entry_retain(entry),
                          .state = TASK_WAITING,
                          .asked_s = clock_monotonic_s(),
                          .results = cJSON_CreateObject()};
    memcpy(task->id, entry->id, sizeof task->id);
    task->is_dropped = !task->results || (analyst->folder && !task->folder);
    struct task **link = &analyst->tasks;
    while (*link)
        link = &(*link)->next;
    *link = task;
    pthread_cond_signal(&analyst->wake);
    return !task->is_dropped || refuse_for_memory(refusal);
}

bool analyst_assign(struct analyst *analyst, struct job_entry *entry, bool option, struct refusal *refusal)
{
    pthread_mutex_lock(&analyst->lock);
    const struct task *task = find_task(analyst, entry);
    /* Work that writes files may have failed for want of room, so it may be tried again. */
    bool stands = task && task->option == option && !(task->state == TASK_FAILED && task->folder);
    bool ok = stands || add_task(analyst, entry, option, refusal);
    pthread_mutex_unlock(&analyst->lock);
    return ok;
}

void analyst_forget(struct analyst *analyst, const char *id)
{
    pthread_mutex_lock(&analyst->lock);
    drop_tasks_of(analyst, id);
    pthread_mutex_unlock(&analyst->lock);
}

void analyst_forget_failures(struct analyst *analyst)
{
    pthread_mutex_lock(&analyst->lock);
    for (struct task *task = analyst->tasks; task; task = task->next)
        task->is_dropped |= task->state == TASK_FAILED;
    pthread_cond_signal(&analyst->wake);
    pthread_mutex_unlock(&analyst->lock);
}

cJSON *analyst_to_json(struct analyst *analyst, const struct job_entry *entry)
{
    static const char *const state_names[] = {"none", "waiting", "working", "ready", "failed"};
    pthread_mutex_lock(&analyst->lock);
    struct task none = {0};
    struct task *found = find_task(analyst, entry);
    struct task *task = found ? found : &none;
    task->asked_s = clock_monotonic_s();
    cJSON *json = found ? cJSON_Duplicate(task->results, true) : cJSON_CreateObject();
    bool ok = json_add_text(json, "state", state_names[task->state]) &&
              json_add_number(json, "progress", task->progress) && json_add_text(json, "error", task->error);
    pthread_mutex_unlock(&analyst->lock);
    return json_finish(json, ok);
}

char *analyst_folder_of(struct analyst *analyst, const struct job_entry *entry)
{
    pthread_mutex_lock(&analyst->lock);
    const struct task *task = find_task(analyst, entry);
    char *folder = task && task->state == TASK_READY ? strdup(task->folder) : NULL;
    pthread_mutex_unlock(&analyst->lock);
    return folder;
}
