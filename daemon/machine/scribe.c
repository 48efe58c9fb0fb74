#include "daemon/machine/scribe.h"

#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

#include "daemon/clock.h"
#include "daemon/disk_trouble.h"
#include "daemon/files/file.h"
#include "daemon/log.h"
#include "daemon/thread.h"

static const double RETRY_S = 2;
static const double LONGEST_FLUSH_S = 5;

struct task {
    STAILQ_ENTRY(task) next;
    char *path;
    struct text bytes;
    double due_s; /* 0 until it has failed */
};

struct scribe {
    struct thread thread;
    pthread_mutex_t lock;
    pthread_cond_t wake;
    STAILQ_HEAD(, task) tasks; /* at most one for each path */
    bool closing;
    pthread_cond_t done;
    bool is_writing;
};

static void free_task(struct task *task)
{
    text_free(&task->bytes);
    free(task->path);
    free(task);
}

static struct task *find_task(struct scribe *scribe, const char *path)
{
    struct task *task = STAILQ_FIRST(&scribe->tasks);
    while (task && strcmp(task->path, path) != 0)
        task = STAILQ_NEXT(task, next);
    return task;
}

static struct task *earliest_task(struct scribe *scribe)
{
    struct task *earliest = STAILQ_FIRST(&scribe->tasks);
    for (struct task *task = earliest; task; task = STAILQ_NEXT(task, next))
        earliest = task->due_s < earliest->due_s ? task : earliest;
    return earliest;
}

static bool has_failed_task(struct scribe *scribe)
{
    for (const struct task *task = STAILQ_FIRST(&scribe->tasks); task; task = STAILQ_NEXT(task, next))
        if (task->due_s > 0)
            return true;
    return false;
}

/* Called with the lock, which it lets go of meanwhile. A file that fails waits, unless a newer version has come. */
static void carry_out(struct scribe *scribe, struct task *task)
{
    STAILQ_REMOVE(&scribe->tasks, task, task, next);
    scribe->is_writing = true;
    bool was_failing = has_failed_task(scribe);
    pthread_mutex_unlock(&scribe->lock);
    struct diagnostics diagnostics = {0};
    bool ok = file_make_folder_of(task->path, &diagnostics) &&
              file_replace(task->path, task->bytes.bytes, task->bytes.size, &diagnostics);
    char *error = ok ? NULL : diag_describe_first_error(&diagnostics);
    if (!was_failing)
        disk_trouble_set(DISK_LEARNING, error);
    free(error);
    diag_free(&diagnostics);
    pthread_mutex_lock(&scribe->lock);
    task->due_s = clock_monotonic_s() + RETRY_S;
    if (ok || scribe->closing || find_task(scribe, task->path))
        free_task(task);
    else
        STAILQ_INSERT_TAIL(&scribe->tasks, task, next);
    scribe->is_writing = false;
    pthread_cond_broadcast(&scribe->done);
}

static void *run(void *argument)
{
    struct scribe *scribe = argument;
    pthread_mutex_lock(&scribe->lock);
    while (!scribe->closing || !STAILQ_EMPTY(&scribe->tasks)) {
        struct task *task = earliest_task(scribe);
        if (!task)
            pthread_cond_wait(&scribe->wake, &scribe->lock);
        else if (scribe->closing || clock_monotonic_s() >= task->due_s)
            carry_out(scribe, task);
        else
            clock_wait_until(&scribe->wake, &scribe->lock, task->due_s);
    }
    pthread_mutex_unlock(&scribe->lock);
    return NULL;
}

struct scribe *scribe_start(struct diagnostics *diagnostics)
{
    struct scribe *scribe = malloc(sizeof *scribe);
    if (!scribe) {
        diag_out_of_memory(diagnostics);
        return NULL;
    }
    *scribe = (struct scribe){
        .lock = PTHREAD_MUTEX_INITIALIZER, .wake = PTHREAD_COND_INITIALIZER, .done = PTHREAD_COND_INITIALIZER};
    STAILQ_INIT(&scribe->tasks);
    if (thread_start(&scribe->thread, "scribe", run, scribe, diagnostics))
        return scribe;
    free(scribe);
    return NULL;
}

void scribe_stop(struct scribe *scribe)
{
    if (!scribe)
        return;
    pthread_mutex_lock(&scribe->lock);
    scribe->closing = true;
    pthread_cond_signal(&scribe->wake);
    pthread_mutex_unlock(&scribe->lock);
    thread_join(&scribe->thread);
    free(scribe);
}

void scribe_flush(struct scribe *scribe)
{
    double deadline_s = clock_monotonic_s() + LONGEST_FLUSH_S;
    pthread_mutex_lock(&scribe->lock);
    while ((scribe->is_writing || (earliest_task(scribe) && earliest_task(scribe)->due_s == 0)) &&
           clock_wait_until(&scribe->done, &scribe->lock, deadline_s))
        continue;
    pthread_mutex_unlock(&scribe->lock);
}

void scribe_save(struct scribe *scribe, const char *subject, const char *path, struct text *bytes)
{
    struct task *task = malloc(sizeof *task);
    if (task) {
        *task = (struct task){.path = strdup(path), .bytes = *bytes};
        *bytes = (struct text){0};
    }
    if (!task || !task->path || task->bytes.failed) {
        log_error(subject, "%s: there is no memory to save it", path);
        text_free(bytes);
        if (task)
            free_task(task);
        return;
    }
    pthread_mutex_lock(&scribe->lock);
    struct task *earlier = find_task(scribe, path);
    if (earlier) {
        struct text outdated = earlier->bytes;
        earlier->bytes = task->bytes;
        task->bytes = outdated;
    } else {
        STAILQ_INSERT_TAIL(&scribe->tasks, task, next);
    }
    pthread_cond_signal(&scribe->wake);
    pthread_mutex_unlock(&scribe->lock);
    if (earlier)
        free_task(task);
}
