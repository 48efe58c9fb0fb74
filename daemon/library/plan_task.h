/* Has a worker read a job's plan from the cache, or simulate it. */
#pragma once

#include "daemon/library/entry.h"
#include "daemon/worker/workers.h"

struct plan_request {
    const struct job_entry *entry;
    const char *cache_folder;
    /* Asked once the plan is made: whether the daemon takes it into its own memory. */
    bool (*is_wanted)(void *context, size_t stretch_count);
    void *context;

    /* The outcome, for the caller to free whatever the fate. */
    bool has_changed; /* its files are no longer those of the entry */
    bool is_made;
    double seconds;
    struct plan *plan; /* NULL unless it was wanted */
    struct diagnostics messages;
};

/* `order` needs no task. */
enum worker_fate plan_request_run(struct workers *workers, struct worker_order *order, struct plan_request *request);
