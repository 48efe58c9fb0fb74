#include <math.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>

#include "daemon/clock.h"
#include "daemon/worker/state.h"

enum {
    BYTES_PER_MB = 1000 * 1000,
    /* A hundred folders that are read at once take turns with a few processes. Work that has gone on for longer than
     * NEW_FOR_S no longer counts, so nothing waits for a large job. */
    MOST_NEW_WORK = 3
};

static const double NEW_FOR_S = 0.5;
static const double TURN_POLL_S = 0.1;
/* For the exit status of a process whose end of the wire has closed. */
static const double EXIT_PATIENCE_S = 2;
/* The foreman holds workers to the memory that they really use. Allocations are refused too, in case that is too late;
 * but they count in full, used or not. */
static const double ALLOCATED_PER_USED = 1.5;

struct workers *workers_start(const struct worker_limits *limits, struct diagnostics *diagnostics)
{
    struct workers *workers = malloc(sizeof *workers);
    if (!workers) {
        diag_out_of_memory(diagnostics);
        return NULL;
    }
    *workers = (struct workers){.lock = PTHREAD_MUTEX_INITIALIZER,
                                .wake_foreman = PTHREAD_COND_INITIALIZER,
                                .wake_hirers = PTHREAD_COND_INITIALIZER};
    workers_set_limits(workers, limits);
    if (thread_start(&workers->foreman, "foreman", foreman_run, workers, diagnostics))
        return workers;
    free(workers);
    return NULL;
}

void workers_stop(struct workers *workers)
{
    if (!workers)
        return;
    pthread_mutex_lock(&workers->lock);
    workers->is_closing = true;
    pthread_cond_signal(&workers->wake_foreman);
    pthread_mutex_unlock(&workers->lock);
    thread_join(&workers->foreman);
    free(workers);
}

bool workers_set_limits(struct workers *workers, const struct worker_limits *limits)
{
    size_t memory_bytes =
        limits->memory_mb > 0 ? (size_t)limits->memory_mb * BYTES_PER_MB : process_memory_bytes("") / 2;
    pthread_mutex_lock(&workers->lock);
    bool has_risen = memory_bytes > workers->memory_bytes || limits->time_s > workers->time_s;
    for (struct worker *each = workers->first; each; each = each->next)
        if (each->patience_s == workers->time_s)
            each->patience_s = limits->time_s;
    workers->memory_bytes = memory_bytes;
    workers->time_s = limits->time_s;
    pthread_mutex_unlock(&workers->lock);
    return has_risen;
}

size_t workers_memory_bytes(struct workers *workers)
{
    return workers->memory_bytes;
}

static bool is_wanted(struct worker_order *order, double share)
{
    return !order->goes_on || order->goes_on(order->context, share);
}

static bool may_wait(void *context)
{
    struct worker *worker = context;
    enum worker_fate sound = FATE_SOUND;
    if (!is_wanted(worker->order, worker->share))
        atomic_compare_exchange_strong(&worker->fate, &sound, FATE_CANCELLED);
    worker->rank = worker->order->rank;
    return worker->fate == FATE_SOUND;
}

/* With the lock, as are the next three. */
static bool has_room(const struct workers *workers, enum worker_rank rank, size_t expected_bytes)
{
    size_t new_count = 0;
    size_t taken_bytes = 0;
    for (const struct worker *each = workers->first; each; each = each->next) {
        if (!each->is_hired || each->stage > STAGE_RUNNING || each->rank < rank)
            continue;
        size_t resident_bytes = each->usage.resident_bytes;
        new_count += clock_monotonic_s() - each->since_s < NEW_FOR_S;
        taken_bytes += each->expected_bytes > resident_bytes ? each->expected_bytes : resident_bytes;
    }
    return new_count < MOST_NEW_WORK &&
           (expected_bytes == 0 || taken_bytes == 0 || taken_bytes + expected_bytes <= workers->memory_bytes);
}

/* False where it is cancelled meanwhile. */
static bool await_room(struct workers *workers, struct worker_order *order, size_t expected_bytes)
{
    bool goes_on = true;
    while (goes_on && !has_room(workers, order->rank, expected_bytes)) {
        clock_wait_until(&workers->wake_hirers, &workers->lock, clock_monotonic_s() + TURN_POLL_S);
        pthread_mutex_unlock(&workers->lock);
        goes_on = is_wanted(order, 0);
        pthread_mutex_lock(&workers->lock);
    }
    return goes_on;
}

static struct worker *find_or_add(struct workers *workers)
{
    /* One that waits for work has nothing to say, unless it has died. */
    for (struct worker *each = workers->first; each; each = each->next)
        if (!each->is_hired && each->stage == STAGE_RUNNING &&
            poll(&(struct pollfd){each->wire.socket, POLLIN, 0}, 1, 0) == 0)
            return each;
    struct worker *worker = malloc(sizeof *worker);
    if (worker) {
        *worker = (struct worker){.workers = workers, .wire = {-1, may_wait, worker}, .next = workers->first};
        workers->first = worker;
    }
    return worker;
}

static void set_patience(struct worker *worker, double patience_s)
{
    worker->patience_s = patience_s > 0 ? patience_s : worker->workers->time_s;
    worker->worked_s = worker->slept_s = worker->stalled_s = 0;
}

/* NULL where it is cancelled, or memory is short. */
static struct worker *hire(struct workers *workers, struct worker_order *order, size_t expected_bytes)
{
    pthread_mutex_lock(&workers->lock);
    struct worker *worker = await_room(workers, order, expected_bytes) ? find_or_add(workers) : NULL;
    if (worker) {
        worker->is_hired = true;
        worker->order = order;
        worker->rank = order->rank;
        worker->share = 0;
        worker->expected_bytes = expected_bytes;
        worker->since_s = clock_monotonic_s();
        set_patience(worker, order->patience_s);
        pthread_cond_signal(&workers->wake_foreman);
        while (worker->stage == STAGE_WANTED)
            pthread_cond_wait(&workers->wake_hirers, &workers->lock);
        worker->wire.failed = worker->start_error != 0;
    }
    /* A sanitizer reserves terabytes. */
    size_t allocation_limit_bytes = IS_SANITIZED ? 0 : (size_t)(ALLOCATED_PER_USED * (double)workers->memory_bytes);
    pthread_mutex_unlock(&workers->lock);
    if (worker) {
        wire_put_text(&worker->wire, order->task->name);
        WIRE_PUT(&worker->wire, allocation_limit_bytes);
    }
    return worker;
}

struct worker *worker_hire(struct workers *workers, struct worker_order *order)
{
    return hire(workers, order, 0);
}

void worker_set_patience(struct worker *worker, double patience_s)
{
    pthread_mutex_lock(&worker->workers->lock);
    set_patience(worker, patience_s);
    pthread_mutex_unlock(&worker->workers->lock);
}

struct wire *worker_wire(struct worker *worker)
{
    return &worker->wire;
}

bool worker_await(struct worker *worker)
{
    enum worker_note note;
    while (WIRE_GET(&worker->wire, note) && note == NOTE_PROGRESS)
        WIRE_GET(&worker->wire, worker->share);
    enum worker_fate sound = FATE_SOUND;
    if (note == NOTE_OUT_OF_MEMORY)
        atomic_compare_exchange_strong(&worker->fate, &sound, FATE_TOO_LARGE);
    worker->wire.failed |= note != NOTE_ANSWER;
    return !worker->wire.failed;
}

static void explain_loss(const struct worker *worker, const char *path, struct diagnostics *diagnostics)
{
    int signal_number = WIFSIGNALED(worker->wait_status) ? WTERMSIG(worker->wait_status) : 0;
    if (worker->start_error)
        diag_error(diagnostics, path, 0, "no process could be started to work on it: %s",
                   strerror(worker->start_error));
    else if (signal_number == SIGKILL)
        diag_error(diagnostics, path, 0,
                   "the work on it was killed, most likely because the computer ran out of memory");
    else if (signal_number)
        diag_error(diagnostics, path, 0, "the work on it crashed (%s)", sigdescr_np(signal_number));
    else
        diag_error(diagnostics, path, 0, "the work on it broke off");
}

static void explain(const struct worker *worker, struct diagnostics *diagnostics)
{
    const char *path = worker->order->path;
    size_t memory_mb = worker->workers->memory_bytes / BYTES_PER_MB;
    if (worker->fate == FATE_TOO_LARGE)
        diag_error(diagnostics, path, 0,
                   "it needs more than the limit of %zu MB of memory; split the job, or raise memory_limit_mb in "
                   "[simulation]",
                   memory_mb);
    else if (worker->fate == FATE_TOO_SLOW && worker->patience_s == worker->workers->time_s)
        diag_error(diagnostics, path, 0,
                   "it takes longer than the limit of %.4g minutes; split the job, or raise time_limit_minutes in "
                   "[simulation]",
                   worker->patience_s / 60);
    else if (worker->fate == FATE_TOO_SLOW)
        diag_error(diagnostics, path, 0, "the work on it took longer than %.4g s", worker->patience_s);
    else if (worker->fate == FATE_CROWDED_OUT)
        diag_error(diagnostics, path, 0, "other jobs need the %zu MB of memory just now", memory_mb);
    else if (worker->fate == FATE_STUCK)
        diag_error(diagnostics, path, 0, "the work on it stood still for %.0f minutes; can its files be read?",
                   STUCK_AFTER_S / 60);
    else if (worker->fate == FATE_LOST)
        explain_loss(worker, path, diagnostics);
}

/* With the lock. */
static void await_exit(struct worker *worker)
{
    double deadline_s = clock_monotonic_s() + EXIT_PATIENCE_S;
    pthread_cond_signal(&worker->workers->wake_foreman);
    while (worker->fate == FATE_SOUND && worker->stage == STAGE_RUNNING &&
           clock_wait_until(&worker->workers->wake_hirers, &worker->workers->lock, deadline_s))
        continue;
}

/* `resident_bytes` is what it was last seen to take. */
static enum worker_fate let_go(struct worker *worker, bool may_stay, size_t *resident_bytes,
                               struct diagnostics *diagnostics)
{
    struct workers *workers = worker->workers;
    bool is_sound = wire_flush(&worker->wire);
    pthread_mutex_lock(&workers->lock);
    if (!is_sound) {
        await_exit(worker);
        foreman_end(worker, FATE_LOST);
        explain(worker, diagnostics);
    }
    enum worker_fate fate = is_sound ? FATE_SOUND : worker->fate;
    *resident_bytes = worker->usage.resident_bytes;
    if (!may_stay || worker->is_idle_priority || worker->fate != FATE_SOUND)
        foreman_end(worker, FATE_CANCELLED);
    worker->is_hired = false;
    worker->since_s = clock_monotonic_s();
    pthread_cond_signal(&workers->wake_hirers);
    pthread_mutex_unlock(&workers->lock);
    return fate;
}

enum worker_fate worker_dismiss(struct worker *worker, struct diagnostics *diagnostics)
{
    size_t resident_bytes;
    return let_go(worker, false, &resident_bytes, diagnostics);
}

enum worker_fate workers_run(struct workers *workers, struct worker_order *order,
                             void (*converse)(struct worker *worker, void *context), void *context,
                             struct diagnostics *diagnostics)
{
    for (size_t expected_bytes = 0;;) {
        size_t limit_bytes = workers_memory_bytes(workers);
        struct worker *worker = hire(workers, order, expected_bytes);
        if (!worker && !is_wanted(order, 0))
            return FATE_CANCELLED;
        if (!worker) {
            diag_out_of_memory(diagnostics);
            return FATE_LOST;
        }
        converse(worker, context);
        struct diagnostics cause = {0};
        size_t resident_bytes;
        enum worker_fate fate = let_go(worker, true, &resident_bytes, &cause);
        /* Its allocations were still held to the limit that it began with. */
        bool has_more_room = fate == FATE_TOO_LARGE && workers_memory_bytes(workers) > limit_bytes;
        bool is_over = (fate != FATE_CROWDED_OUT && !has_more_room) || order->patience_s > 0;
        if (is_over && cause.error_count > 0)
            diag_error(diagnostics, order->path, 0, "%s", diag_first_error(&cause));
        diag_free(&cause);
        if (is_over)
            return fate;
        /* This grows with each try, until the work has the memory to itself. */
        expected_bytes = 2 * (resident_bytes > expected_bytes ? resident_bytes : expected_bytes) + 1;
        expected_bytes = (size_t)fmin((double)expected_bytes, (double)workers_memory_bytes(workers));
    }
}
