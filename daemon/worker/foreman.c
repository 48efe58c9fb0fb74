#include <errno.h>
#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "daemon/clock.h"
#include "daemon/worker/state.h"

static const double BUSY_ROUND_S = 0.05;
static const double QUIET_ROUND_S = 0.5;
static const double DYING_ROUND_S = 0.005;
static const double SPARE_FOR_S = 2;
/* Work starts at a low priority and sinks to the idle one, at which even a small job would take minutes on a computer
 * that is busy with other things. So a small job also goes ahead of a large one. */
static const double IDLE_PRIORITY_AFTER_S = 2;
/* So that the same work meets the same limits under a sanitizer. */
static const double SLOWDOWN = IS_SANITIZED ? 10 : 1;
/* A process that waits for a dead share cannot be killed. */
static const double CLOSING_PATIENCE_S = 1;

void foreman_end(struct worker *worker, enum worker_fate fate)
{
    if (worker->fate == FATE_SOUND)
        worker->fate = fate;
    if (worker->stage == STAGE_RUNNING) {
        kill(worker->pid, SIGKILL);
        worker->stage = STAGE_DYING;
    }
    pthread_cond_signal(&worker->workers->wake_foreman);
}

static void start(struct worker *worker)
{
    worker->start_error = process_start(&worker->pid, &worker->wire.socket);
    worker->stage = worker->start_error ? STAGE_GONE : STAGE_RUNNING;
    worker->measured_s = clock_monotonic_s();
}

static void reap(struct worker *worker)
{
    pid_t ended = waitpid(worker->pid, &worker->wait_status, WNOHANG);
    if (ended > 0 || (ended < 0 && errno == ECHILD))
        worker->stage = STAGE_GONE;
}

static void measure(struct worker *worker, double now_s)
{
    struct process_stat usage;
    if (now_s - worker->measured_s < BUSY_ROUND_S / 2 || !process_stat_read(worker->pid, &usage))
        return;
    double worked_s = usage.cpu_s - worker->usage.cpu_s;
    bool has_slept = !usage.wants_processor && worked_s == 0;
    /* Where this thread was itself held up, it knows nothing of that time. */
    double slept_s = has_slept ? fmin(now_s - worker->measured_s, 2 * BUSY_ROUND_S) : 0;
    worker->worked_s += worked_s / SLOWDOWN;
    worker->slept_s += slept_s;
    worker->stalled_s = has_slept ? worker->stalled_s + slept_s : 0;
    worker->usage = usage;
    worker->measured_s = now_s;
}

static void keep_to_limits(struct worker *worker)
{
    if (worker->usage.resident_bytes > worker->workers->memory_bytes)
        foreman_end(worker, FATE_TOO_LARGE);
    else if (worker->worked_s + worker->slept_s > worker->patience_s)
        foreman_end(worker, FATE_TOO_SLOW);
    else if (worker->stalled_s > STUCK_AFTER_S && isfinite(worker->patience_s))
        foreman_end(worker, FATE_STUCK);
    else if (worker->worked_s > IDLE_PRIORITY_AFTER_S && !worker->is_idle_priority) {
        process_make_idle(worker->pid);
        worker->is_idle_priority = true;
    }
}

static void attend(struct worker *worker, double now_s)
{
    if (worker->stage == STAGE_WANTED)
        start(worker);
    else if (worker->stage != STAGE_GONE)
        reap(worker);
    if (worker->stage != STAGE_RUNNING)
        return;
    measure(worker, now_s);
    if (worker->is_hired)
        keep_to_limits(worker);
    else if (worker->workers->is_closing || now_s - worker->since_s > SPARE_FOR_S)
        foreman_end(worker, FATE_CANCELLED);
}

static bool goes_before(const struct worker *one, const struct worker *other)
{
    if (one->is_hired != other->is_hired)
        return !one->is_hired;
    if (one->rank != other->rank)
        return one->rank < other->rank;
    return one->usage.resident_bytes > other->usage.resident_bytes;
}

static void make_room(struct workers *workers)
{
    for (;;) {
        size_t total_bytes = 0;
        struct worker *first_to_go = NULL;
        for (struct worker *each = workers->first; each; each = each->next) {
            if (each->stage != STAGE_RUNNING)
                continue;
            total_bytes += each->usage.resident_bytes;
            first_to_go = !first_to_go || goes_before(each, first_to_go) ? each : first_to_go;
        }
        if (!first_to_go || total_bytes <= workers->memory_bytes)
            return;
        foreman_end(first_to_go, FATE_CROWDED_OUT);
    }
}

static void forget_the_gone(struct workers *workers, bool forgets_all)
{
    for (struct worker **link = &workers->first; *link;) {
        struct worker *worker = *link;
        if (forgets_all || (worker->stage == STAGE_GONE && !worker->is_hired)) {
            *link = worker->next;
            if (worker->wire.socket >= 0)
                close(worker->wire.socket);
            text_free(&worker->wire.unsent);
            free(worker);
        } else {
            link = &worker->next;
        }
    }
}

static double pause_s(const struct workers *workers)
{
    double shortest_s = QUIET_ROUND_S;
    for (const struct worker *each = workers->first; each; each = each->next)
        if (each->stage == STAGE_DYING && workers->is_closing)
            shortest_s = DYING_ROUND_S;
        else if (each->is_hired && isfinite(each->patience_s))
            shortest_s = fmin(shortest_s, BUSY_ROUND_S);
    return shortest_s;
}

void *foreman_run(void *argument)
{
    struct workers *workers = argument;
    double last_s = INFINITY;
    pthread_mutex_lock(&workers->lock);
    while (!workers->is_closing || (workers->first && clock_monotonic_s() < last_s)) {
        double now_s = clock_monotonic_s();
        last_s = workers->is_closing ? fmin(last_s, now_s + CLOSING_PATIENCE_S) : INFINITY;
        for (struct worker *each = workers->first; each; each = each->next)
            attend(each, now_s);
        make_room(workers);
        forget_the_gone(workers, false);
        pthread_cond_broadcast(&workers->wake_hirers);
        if (workers->first)
            clock_wait_until(&workers->wake_foreman, &workers->lock, now_s + pause_s(workers));
        else if (!workers->is_closing)
            pthread_cond_wait(&workers->wake_foreman, &workers->lock);
    }
    forget_the_gone(workers, true);
    pthread_mutex_unlock(&workers->lock);
    return NULL;
}
