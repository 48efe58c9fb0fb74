/* Child processes, for all work whose size is up to a user's files. Whatever that work does, the daemon loses no more
 * than its result. Any thread may call, but for a machine's. */
#pragma once

#include "daemon/worker/limits.h"
#include "daemon/worker/task.h"

struct workers;
struct worker;

/* Where memory is short, the work of the lowest rank is ended first. */
enum worker_rank {
    RANK_VIEW,
    RANK_BACKGROUND,
    RANK_AWAITED
};

enum worker_fate {
    FATE_SOUND,
    FATE_CANCELLED,
    FATE_TOO_LARGE,
    FATE_TOO_SLOW,
    /* These need not be the work's own fault. */
    FATE_CROWDED_OUT,
    FATE_STUCK,
    FATE_LOST
};

struct worker_order {
    const struct worker_task *task;
    const char *path; /* for messages */
    enum worker_rank rank;
    double patience_s; /* where not 0, the work gets one try of at most so long */
    /* Asked often, with the share that is done. False cancels. It may change `rank`, and may be NULL. */
    bool (*goes_on)(void *context, double share);
    void *context;
};

/* NULL after an error. */
struct workers *workers_start(const struct worker_limits *limits, struct diagnostics *diagnostics);
/* Dismiss every worker first. */
void workers_stop(struct workers *workers);
/* They hold for the work under way too. True where either has risen. */
bool workers_set_limits(struct workers *workers, const struct worker_limits *limits);
/* The limit in force. Takes no lock. */
size_t workers_memory_bytes(struct workers *workers);

/* Has `converse` put the question to a worker and read the whole answer. Where the worker
 * is crowded out by others it is called again, once there is room. Any fate but the first two adds an error. */
enum worker_fate workers_run(struct workers *workers, struct worker_order *order,
                             void (*converse)(struct worker *worker, void *context), void *context,
                             struct diagnostics *diagnostics);

struct wire *worker_wire(struct worker *worker);
/* Waits until the next answer begins. False where none will come. */
bool worker_await(struct worker *worker);

/* For a worker that stays to answer many questions. `order` must outlive it. NULL when memory is short; any other
 * failure shows on its wire. */
struct worker *worker_hire(struct workers *workers, struct worker_order *order);
/* Times its work afresh. INFINITY while it has none. */
void worker_set_patience(struct worker *worker, double patience_s);
/* Ends its process. */
enum worker_fate worker_dismiss(struct worker *worker, struct diagnostics *diagnostics);
