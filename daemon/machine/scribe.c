#include "daemon/machine/scribe.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

#include "daemon/files/file.h"
#include "daemon/log.h"
#include "daemon/thread.h"

enum {
    MAX_WAITING_LINES = 1000
};

struct task {
    STAILQ_ENTRY(task) next;
    const char *subject;
    log_function *log; /* or NULL for a file */
    char *path;
    struct text bytes;
};

struct scribe {
    struct thread thread;
    pthread_mutex_t lock;
    pthread_cond_t wake;
    STAILQ_HEAD(, task) tasks;
    size_t line_count;
    size_t dropped_count;
    bool closing;
    pthread_cond_t done;
    uint64_t admitted_count;
    uint64_t done_count;
};

static void free_task(struct task *task)
{
    text_free(&task->bytes);
    free(task->path);
    free(task);
}

static void write_file(const struct task *task)
{
    struct diagnostics diagnostics = {0};
    char *folder = strndup(task->path, (size_t)(file_base_name(task->path) - task->path));
    if (folder ? file_make_folder(folder, &diagnostics) : diag_out_of_memory(&diagnostics))
        file_replace(task->path, task->bytes.bytes, task->bytes.size, &diagnostics);
    log_diagnostics(task->subject, &diagnostics);
    free(folder);
}

static void *run(void *argument)
{
    struct scribe *scribe = argument;
    pthread_mutex_lock(&scribe->lock);
    while (!scribe->closing || !STAILQ_EMPTY(&scribe->tasks)) {
        struct task *task = STAILQ_FIRST(&scribe->tasks);
        if (!task) {
            pthread_cond_wait(&scribe->wake, &scribe->lock);
            continue;
        }
        STAILQ_REMOVE_HEAD(&scribe->tasks, next);
        scribe->line_count -= task->log != NULL;
        size_t dropped_count = scribe->dropped_count;
        scribe->dropped_count = 0;
        pthread_mutex_unlock(&scribe->lock);
        if (task->log)
            task->log(task->subject, "%s", task->bytes.bytes);
        else
            write_file(task);
        if (dropped_count > 0)
            log_warning(NULL, "%zu lines were left out while the log could not keep up", dropped_count);
        free_task(task);
        pthread_mutex_lock(&scribe->lock);
        scribe->done_count++;
        pthread_cond_broadcast(&scribe->done);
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
    pthread_mutex_lock(&scribe->lock);
    for (uint64_t wanted_count = scribe->admitted_count; scribe->done_count < wanted_count;)
        pthread_cond_wait(&scribe->done, &scribe->lock);
    pthread_mutex_unlock(&scribe->lock);
}

/* Called with the lock. False where the task is not needed as one of its own. */
static bool admit(struct scribe *scribe, struct task *task)
{
    if (task->log) {
        bool has_room = scribe->line_count < MAX_WAITING_LINES;
        scribe->line_count += has_room;
        scribe->dropped_count += !has_room;
        return has_room;
    }
    for (struct task *earlier = STAILQ_FIRST(&scribe->tasks); earlier; earlier = STAILQ_NEXT(earlier, next)) {
        if (earlier->path && strcmp(earlier->path, task->path) == 0) {
            struct text outdated = earlier->bytes;
            earlier->bytes = task->bytes;
            task->bytes = outdated;
            return false;
        }
    }
    return true;
}

static void submit(struct scribe *scribe, struct task *task)
{
    pthread_mutex_lock(&scribe->lock);
    bool is_admitted = !task->bytes.failed && (task->log || task->path) && admit(scribe, task);
    if (is_admitted)
        STAILQ_INSERT_TAIL(&scribe->tasks, task, next);
    scribe->admitted_count += is_admitted;
    pthread_mutex_unlock(&scribe->lock);
    if (is_admitted)
        pthread_cond_signal(&scribe->wake);
    else
        free_task(task);
}

void scribe_log(struct scribe *scribe, log_function *log, const char *subject, const char *format, ...)
{
    struct task *task = malloc(sizeof *task);
    if (!task)
        return;
    *task = (struct task){.subject = subject, .log = log};
    va_list arguments;
    va_start(arguments, format);
    text_vappendf(&task->bytes, format, arguments);
    va_end(arguments);
    submit(scribe, task);
}

void scribe_save(struct scribe *scribe, const char *subject, const char *path, struct text *bytes)
{
    struct task *task = malloc(sizeof *task);
    if (!task) {
        text_free(bytes);
        return;
    }
    *task = (struct task){.subject = subject, .path = strdup(path), .bytes = *bytes};
    *bytes = (struct text){0};
    submit(scribe, task);
}
