/* The insides of the workers, shared by those who hire them and the foreman, whose thread starts, measures and ends
 * their processes. */
#pragma once

#include <stdatomic.h>

#include "daemon/process_stat.h"
#include "daemon/thread.h"
#include "daemon/worker/process.h"
#include "daemon/worker/workers.h"

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define IS_SANITIZED true
#else
#define IS_SANITIZED false
#endif

static const double STUCK_AFTER_S = 300;

enum worker_stage {
    STAGE_WANTED,
    STAGE_RUNNING,
    STAGE_DYING,
    STAGE_GONE
};

struct worker {
    struct workers *workers;

    /* Its hirer's own, once it runs. */
    struct wire wire;
    struct worker_order *order;
    double share;

    _Atomic enum worker_rank rank;
    _Atomic enum worker_fate fate;

    /* Under the lock. */
    struct worker *next;
    enum worker_stage stage;
    bool is_hired;
    bool is_idle_priority;
    pid_t pid;
    int start_error;
    int wait_status;
    struct process_stat usage;
    size_t expected_bytes; /* from an earlier try */
    double since_s;        /* when it was last hired or let go */
    double measured_s;
    double patience_s;
    double worked_s;  /* on a processor, since its patience was set */
    double slept_s;   /* neither on one nor waiting for one */
    double stalled_s; /* the same, since it last did anything */
};

struct workers {
    struct thread foreman;
    pthread_mutex_t lock;
    pthread_cond_t wake_foreman;
    pthread_cond_t wake_hirers;
    struct worker *first;
    atomic_size_t memory_bytes;
    double time_s;
    bool is_closing;
};

/* The body of its thread, whose argument is the workers. */
void *foreman_run(void *argument);
/* With the lock. The first fate that it is given stands. */
void foreman_end(struct worker *worker, enum worker_fate fate);
