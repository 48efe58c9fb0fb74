/* The worker's side: the kinds of work that it can be given, and how it answers. */
#pragma once

#include "core/sim/simulate.h"
#include "daemon/worker/wire.h"

#define WORKER_ARGUMENT "--worker"

enum {
    WORKER_SOCKET = 3
};

/* What a worker sends begins with one of these. */
enum worker_note {
    NOTE_PROGRESS = 1,
    NOTE_ANSWER,
    NOTE_OUT_OF_MEMORY
};

struct worker_task {
    const char *name;
    void (*serve)(struct wire *wire); /* reads the question, and answers it */
    struct worker_task *next;
};

/* Defines a task. Tasks enlist themselves before main(), and a worker never reaches main(). So any program that links a
 * task can be its worker, a unit test as well as the daemon, and this folder need know none of them. */
#define WORKER_TASK(variable, function)                                                                                \
    static struct worker_task variable = {#variable, function, NULL};                                                  \
    __attribute__((constructor(200))) static void enlist_##variable(void)                                              \
    {                                                                                                                  \
        task_enlist(&(variable));                                                                                      \
    }

void task_enlist(struct worker_task *task);

/* Passes a simulation's progress on to the daemon. */
struct sim_progress task_progress(struct wire *wire);
/* Comes before each answer, and ends the daemon's worker_await(). `messages` are the work's so far, or NULL: where they
 * tell of a lack of memory, the daemon is told that instead and this does not return. */
void task_begin_answer(struct wire *wire, const struct diagnostics *messages);
_Noreturn void task_run_out_of_memory(struct wire *wire);
