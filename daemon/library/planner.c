/* Gives a folder's jobs their turns: at once to each that a machine is running, and otherwise when there is room. */
#include <math.h>
#include <stdlib.h>

#include "daemon/clock.h"
#include "daemon/library/folder.h"
#include "daemon/log.h"

enum {
    MOST_IN_BACKGROUND = 2 /* in all folders; so one that takes hours leaves a way past it */
};

static const double TURN_POLL_S = 0.1;
static const double THREAD_RETRY_S = 5;

struct work {
    struct work *next;
    struct thread thread;
    struct job_entry *entry;
    bool is_background;
    bool only_examines;
    bool is_done; /* under the folder's lock */
};

static bool is_queued(const struct job_entry *entry)
{
    return entry->state == JOB_QUEUED || (entry->state == JOB_FAILED && entry->retry_s <= clock_monotonic_s());
}

static bool is_awaited(const struct job_entry *entry)
{
    return entry->match_count > 0 && (is_queued(entry) || (entry->state == JOB_READY && !entry->plan));
}

static bool is_due(const struct job_entry *entry)
{
    return is_queued(entry) || entry->needs_second_look;
}

static bool has_unused_plan(const struct job_entry *entry)
{
    return entry->plan && entry->match_count == 0;
}

/* With the lock. */
static struct job_entry *find(const struct job_folder *folder, bool (*fits)(const struct job_entry *))
{
    for (size_t i = 0; i < folder->entry_count; i++)
        if (!folder->entries[i]->is_outdated && !folder->entries[i]->has_turn && fits(folder->entries[i]))
            return folder->entries[i];
    return NULL;
}

static double next_retry_s(const struct job_folder *folder)
{
    double next_s = INFINITY;
    for (size_t i = 0; i < folder->entry_count; i++)
        if (folder->entries[i]->state == JOB_FAILED && !folder->entries[i]->is_outdated &&
            !folder->entries[i]->has_turn)
            next_s = fmin(next_s, folder->entries[i]->retry_s);
    return next_s;
}

static void *run_work(void *argument)
{
    struct work *work = argument;
    struct job_folder *folder = work->entry->folder;
    planning_take_turn(work->entry, work->only_examines);
    pthread_mutex_lock(&folder->lock);
    work->is_done = true;
    pthread_cond_signal(&folder->wake_planner);
    pthread_mutex_unlock(&folder->lock);
    return NULL;
}

/* This and the next two are called with the lock, which they let go of meanwhile. */
static bool begin(struct job_folder *folder, struct work **works, struct job_entry *entry, bool is_background)
{
    struct work *work = malloc(sizeof *work);
    if (!work)
        return false;
    bool only_looks_again = is_background && !is_queued(entry);
    *work = (struct work){.next = *works,
                          .entry = entry_retain(entry),
                          .is_background = is_background,
                          .only_examines = entry->is_provisional || only_looks_again};
    *works = work;
    entry->has_turn = true;
    entry->needs_second_look &= !only_looks_again;
    enum job_state state_before = entry->state;
    entry->state = only_looks_again ? entry->state : JOB_SIMULATING;
    folder->revision++;
    pthread_mutex_unlock(&folder->lock);
    struct diagnostics errors = {0};
    bool is_started = thread_start(&work->thread, "job-turn", run_work, work, &errors);
    log_diagnostics("jobs", &errors);
    pthread_mutex_lock(&folder->lock);
    if (!is_started) {
        entry->state = state_before;
        work->is_background = false;
        work->is_done = true;
    }
    return is_started;
}

static void end(struct job_folder *folder, struct work **link)
{
    struct work *work = *link;
    *link = work->next;
    work->entry->has_turn = false;
    folder->planning->background_count -= work->is_background;
    pthread_mutex_unlock(&folder->lock);
    thread_join(&work->thread);
    entry_release(work->entry);
    free(work);
    pthread_mutex_lock(&folder->lock);
}

static void drop_plan(struct job_folder *folder, struct job_entry *entry)
{
    struct plan *plan = entry->plan;
    struct route *route = entry->route;
    entry->plan = NULL;
    entry->route = NULL;
    pthread_mutex_unlock(&folder->lock);
    planning_free_plan(folder, plan, route);
    pthread_mutex_lock(&folder->lock);
}

/* Returns when to look again, unless woken; 0 where it has let go of the lock. */
static double begin_in_background(struct job_folder *folder, struct work **works, struct job_entry *entry)
{
    bool has_room = atomic_fetch_add(&folder->planning->background_count, 1) < MOST_IN_BACKGROUND;
    if (has_room && begin(folder, works, entry, true))
        return 0;
    folder->planning->background_count--;
    return clock_monotonic_s() + (has_room ? THREAD_RETRY_S : TURN_POLL_S);
}

/* Returns the same. */
static double take_next_step(struct job_folder *folder, struct work **works)
{
    struct work **done = works;
    while (*done && !(*done)->is_done)
        done = &(*done)->next;
    if (*done) {
        end(folder, done);
        return 0;
    }
    struct planning *planning = folder->planning;
    bool is_full = planning->resident_stretches > planning_spare_stretches(planning);
    struct job_entry *entry = is_full ? find(folder, has_unused_plan) : NULL;
    if (entry) {
        drop_plan(folder, entry);
        return 0;
    }
    entry = find(folder, is_awaited);
    if (entry)
        return begin(folder, works, entry, false) ? 0 : clock_monotonic_s() + THREAD_RETRY_S;
    entry = find(folder, is_due);
    return entry ? begin_in_background(folder, works, entry) : next_retry_s(folder);
}

void planner_retry_failures(struct job_folder *folder)
{
    pthread_mutex_lock(&folder->lock);
    for (size_t i = 0; i < folder->entry_count; i++)
        if (folder->entries[i]->failure_count > 0)
            folder->entries[i]->retry_s = 0;
    pthread_cond_signal(&folder->wake_planner);
    pthread_mutex_unlock(&folder->lock);
}

void *planner_run(void *argument)
{
    struct job_folder *folder = argument;
    struct work *works = NULL;
    pthread_mutex_lock(&folder->lock);
    while (!folder->closing) {
        double next_s = take_next_step(folder, &works);
        if (isinf(next_s))
            pthread_cond_wait(&folder->wake_planner, &folder->lock);
        else if (next_s > 0)
            clock_wait_until(&folder->wake_planner, &folder->lock, next_s);
    }
    while (works)
        end(folder, &works);
    pthread_mutex_unlock(&folder->lock);
    return NULL;
}
