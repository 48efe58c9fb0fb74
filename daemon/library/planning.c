/* One job's turn with a worker, on a thread of its own, and what becomes of the job by it. */
#include <math.h>
#include <stdlib.h>

#include "core/base/array.h"
#include "daemon/clock.h"
#include "daemon/library/examination.h"
#include "daemon/library/folder.h"
#include "daemon/library/plan_task.h"
#include "daemon/log.h"
#include "daemon/trouble.h"

enum {
    STRETCH_BYTES = sizeof(struct stretch) + 21, /* with its share of the route */
    /* Of the workers' memory, the daemon itself keeps this much again for one plan, and for all. */
    SHARE_OF_ONE_PLAN = 4,
    SHARE_OF_ALL_PLANS = 2,
    /* Past this many in all, a plan that no machine uses is kept on disk only. */
    SPARE_STRETCHES = 400000,
    SHARE_OF_SPARE_PLANS = 8
};

/* After a failure that need not be the job's fault. */
static const double RETRY_AFTER_S[] = {3, 60, 20 * 60};

static const struct trouble_kind SIMULATION_FAILED = {
    .name = "simulation_failed", .title = "The job {} could not be simulated", .over_title = NULL, .lasts_s = 60 * 60};

struct turn {
    struct job_entry *entry;
    struct worker_order order;
    struct plan_request request;
    size_t reserved_stretches;
    enum worker_fate fate;
    struct route *route;
};

static size_t most_stretches(struct planning *planning, size_t share)
{
    return workers_memory_bytes(planning->workers) / share / STRETCH_BYTES;
}

size_t planning_spare_stretches(struct planning *planning)
{
    size_t count = most_stretches(planning, SHARE_OF_SPARE_PLANS);
    return count < SPARE_STRETCHES ? count : SPARE_STRETCHES;
}

void planning_free_plan(struct job_folder *folder, struct plan *plan, struct route *route)
{
    route_free(route);
    if (plan) {
        folder->planning->resident_stretches -= plan->stretch_count;
        plan_free(plan);
    }
}

static bool is_held(struct job_entry *entry)
{
    pthread_mutex_lock(&entry->folder->lock);
    bool held = entry->match_count > 0;
    pthread_mutex_unlock(&entry->folder->lock);
    return held;
}

static bool goes_on(void *context, double share)
{
    struct turn *turn = context;
    struct job_entry *entry = turn->entry;
    if (turn->request.entry)
        entry->progress = share;
    turn->order.rank = is_held(entry) ? RANK_AWAITED : RANK_BACKGROUND;
    return !entry->folder->closing && !entry->is_withdrawn;
}

static bool refuse_plan(struct turn *turn, enum worker_fate fate, const char *limit, size_t count, size_t most_count)
{
    turn->fate = fate;
    return diag_error(&turn->request.messages, turn->entry->path, 0,
                      "its plan takes %.0f MB, and %s %.0f MB; split the job, or raise memory_limit_mb in [simulation]",
                      ceil((double)count * STRETCH_BYTES / 1e6), limit, (double)most_count * STRETCH_BYTES / 1e6);
}

static bool reserve_plan(void *context, size_t count)
{
    struct turn *turn = context;
    struct planning *planning = turn->entry->folder->planning;
    size_t most_in_one = most_stretches(planning, SHARE_OF_ONE_PLAN);
    size_t most_in_all = most_stretches(planning, SHARE_OF_ALL_PLANS);
    if (count > most_in_one)
        return refuse_plan(turn, FATE_TOO_LARGE, "the limit for one is", count, most_in_one);
    bool held = is_held(turn->entry);
    size_t room = held ? most_in_all : planning_spare_stretches(planning);
    planning->resident_stretches -= turn->reserved_stretches;
    turn->reserved_stretches = count;
    if (atomic_fetch_add(&planning->resident_stretches, count) + count <= room)
        return true;
    planning->resident_stretches -= count;
    turn->reserved_stretches = 0;
    return held && refuse_plan(turn, FATE_CROWDED_OUT, "those in use leave no room in", count, most_in_all);
}

static void make_plan(struct turn *turn)
{
    struct job_folder *folder = turn->entry->folder;
    struct plan_request *request = &turn->request;
    *request = (struct plan_request){turn->entry, folder->planning->cache_folder, reserve_plan, .context = turn};
    enum worker_fate fate = plan_request_run(folder->planning->workers, &turn->order, request);
    turn->fate = fate == FATE_SOUND ? turn->fate : fate;
    folder->planning->resident_stretches +=
        (request->plan ? request->plan->stretch_count : 0) - turn->reserved_stretches;
    if (request->has_changed) {
        turn->entry->is_outdated = true;
        turn->fate = FATE_CANCELLED;
    }
    turn->route = request->plan ? route_new(request->plan) : NULL;
    if (request->plan && !turn->route) {
        planning_free_plan(folder, request->plan, NULL);
        request->plan = NULL;
        turn->fate = FATE_LOST;
        diag_out_of_memory(&request->messages);
    }
}

static double retry_delay_s(const struct turn *turn)
{
    size_t count = turn->entry->failure_count;
    return turn->fate >= FATE_CROWDED_OUT && count < ARRAY_LENGTH(RETRY_AFTER_S) ? RETRY_AFTER_S[count] : INFINITY;
}

static void tell(const struct turn *turn, enum job_state state)
{
    const char *name = turn->entry->name;
    if (state == JOB_READY) {
        log_info("jobs", "%s is ready, with %.0f s of machining", name, turn->request.seconds);
        trouble_clear(&SIMULATION_FAILED, name);
    }
    char *cause = state == JOB_FAILED ? diag_describe_first_error(&turn->request.messages) : NULL;
    if (cause && turn->fate == FATE_SOUND)
        log_warning("jobs", "%s cannot be used: %s", name, cause);
    else if (cause)
        trouble_raise(&SIMULATION_FAILED, name, "%s. A machine that runs it has no plan to be watched against. %s",
                      cause,
                      isfinite(retry_delay_s(turn)) ? "It will be tried again."
                                                    : "It is not tried again until it changes, or a limit is raised.");
    free(cause);
}

static void publish(struct turn *turn)
{
    struct job_entry *entry = turn->entry;
    struct plan_request *request = &turn->request;
    bool is_ready = turn->fate == FATE_SOUND && request->is_made;
    enum job_state state = is_ready ? JOB_READY : turn->fate == FATE_CANCELLED ? JOB_QUEUED : JOB_FAILED;
    tell(turn, state);

    pthread_mutex_lock(&entry->folder->lock);
    if (state != JOB_QUEUED) {
        struct diagnostics old = entry->messages;
        entry->messages = request->messages;
        request->messages = old;
    }
    entry->state = state;
    entry->progress = is_ready;
    entry->seconds = is_ready ? request->seconds : NAN;
    entry->plan = request->plan;
    entry->route = turn->route;
    entry->retry_s = clock_monotonic_s() + retry_delay_s(turn);
    entry->failure_count = is_ready ? 0 : entry->failure_count + (state == JOB_FAILED);
    entry->folder->revision++;
    pthread_mutex_unlock(&entry->folder->lock);
}

/* The scanner makes a new entry of the result. */
static void examine_at_length(struct turn *turn)
{
    struct job_entry *entry = turn->entry;
    struct examination *result;
    turn->fate =
        examine(entry->folder->planning->workers, &turn->order, &entry->defaults, &result, &turn->request.messages);
    if (result) {
        examination_free(atomic_exchange(&entry->examination, result));
        folder_scan_now(entry->folder);
    } else if (entry->is_provisional) {
        publish(turn);
    }
}

void planning_take_turn(struct job_entry *entry, bool only_examines)
{
    struct turn turn = {.entry = entry, .order = {.path = entry->path, .goes_on = goes_on, .context = &turn}};
    goes_on(&turn, 0);
    if (only_examines) {
        examine_at_length(&turn);
    } else {
        make_plan(&turn);
        publish(&turn);
    }
    diag_free(&turn.request.messages);
}

void planning_forget(const struct job_entry *entry)
{
    if (entry->failure_count > 0)
        trouble_forget(&SIMULATION_FAILED, entry->name);
}
