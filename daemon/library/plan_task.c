#include "daemon/library/plan_task.h"

#include <stdlib.h>

#include "daemon/disk_trouble.h"
#include "daemon/library/job_wire.h"
#include "daemon/library/plan_cache.h"

enum {
    CACHE_LIMIT_BYTES = 1 << 30
};

static struct plan *simulate(struct wire *wire, const char *cache, const struct setup *setup,
                             struct diagnostics *messages, struct diagnostics *cache_errors)
{
    char key[PLAN_KEY_SIZE];
    plan_key(setup, key);
    struct plan *plan = plan_cache_read(cache, key, setup, messages);
    if (plan)
        return plan;
    struct sim_progress progress = task_progress(wire);
    plan = simulate_plan(setup, &progress, messages);
    if (plan && plan_cache_write(cache, key, setup, plan, messages, cache_errors))
        plan_cache_prune(cache, CACHE_LIMIT_BYTES);
    return plan;
}

static void offer(struct wire *wire, const struct plan *plan)
{
    double seconds = 0;
    for (size_t i = 0; i < plan->stretch_count; i++)
        seconds += plan->stretches[i].seconds;
    WIRE_PUT(wire, seconds);
    WIRE_PUT(wire, plan->stretch_count);
    if (wire_get_flag(wire))
        wire_put_plan(wire, plan);
}

static void serve(struct wire *wire)
{
    struct diagnostics of_loading = {0};
    struct diagnostics of_simulating = {0};
    struct diagnostics cache_errors = {0};
    bool has_changed;
    char *cache = wire_get_text(wire);
    struct job *job = wire_load_revision(wire, &has_changed, &of_loading);
    struct plan *plan = job ? simulate(wire, cache, &job->setup, &of_simulating, &cache_errors) : NULL;
    task_begin_answer(wire, job ? &of_simulating : &of_loading);
    job_free(job);
    wire_put_messages(wire, &of_loading);
    wire_put_messages(wire, &of_simulating);
    wire_put_messages(wire, &cache_errors);
    wire_put_flag(wire, has_changed);
    wire_put_flag(wire, plan != NULL);
    if (plan) {
        offer(wire, plan);
        plan_free(plan);
    }
    diag_free(&of_loading);
    diag_free(&of_simulating);
    diag_free(&cache_errors);
    free(cache);
}

WORKER_TASK(plan_task, serve)

static void converse(struct worker *worker, void *context)
{
    struct plan_request *request = context;
    const struct job_entry *entry = request->entry;
    struct wire *wire = worker_wire(worker);
    diag_free(&request->messages);
    wire_put_text(wire, request->cache_folder);
    wire_put_revision(wire, entry->path, &entry->defaults, entry->fingerprint);
    if (!worker_await(worker))
        return;
    struct diagnostics cache_errors = {0};
    wire_get_messages(wire, &request->messages);
    wire_get_messages(wire, &request->messages);
    wire_get_messages(wire, &cache_errors);
    char *cache_error = cache_errors.error_count > 0 ? diag_describe_first_error(&cache_errors) : NULL;
    if (cache_error)
        disk_trouble_set(DISK_PLANS, cache_error);
    free(cache_error);
    diag_free(&cache_errors);
    request->has_changed = wire_get_flag(wire);
    request->is_made = wire_get_flag(wire);
    size_t stretch_count;
    if (!request->is_made || !WIRE_GET(wire, request->seconds) || !WIRE_GET(wire, stretch_count))
        return;
    bool is_wanted = request->is_wanted(request->context, stretch_count);
    wire_put_flag(wire, is_wanted);
    if (is_wanted)
        request->plan = wire_get_plan(wire, stretch_count);
}

enum worker_fate plan_request_run(struct workers *workers, struct worker_order *order, struct plan_request *request)
{
    order->task = &plan_task;
    return workers_run(workers, order, converse, request, &request->messages);
}
