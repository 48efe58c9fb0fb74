#include "daemon/worker/task.h"

#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "daemon/clock.h"
#include "daemon/thread.h"

/* From linux/ioprio.h, for which the C library has no wrapper. */
enum {
    IOPRIO_WHO_PROCESS = 1,
    IOPRIO_IDLE = 3 << 13
};

static const double PROGRESS_INTERVAL_S = 0.05;

static struct worker_task *tasks;

void task_enlist(struct worker_task *task)
{
    task->next = tasks;
    tasks = task;
}

static void begin_note(struct wire *wire, enum worker_note note)
{
    WIRE_PUT(wire, note);
}

static bool send_progress(void *wire, double share)
{
    static double sent_s;
    double now_s = clock_monotonic_s();
    if (now_s - sent_s < PROGRESS_INTERVAL_S)
        return true;
    sent_s = now_s;
    begin_note(wire, NOTE_PROGRESS);
    WIRE_PUT(wire, share);
    return wire_flush(wire);
}

struct sim_progress task_progress(struct wire *wire)
{
    return (struct sim_progress){send_progress, wire};
}

void task_run_out_of_memory(struct wire *wire)
{
    const enum worker_note note = NOTE_OUT_OF_MEMORY;
    _exit(write(wire->socket, &note, sizeof note) > 0 ? EXIT_SUCCESS : EXIT_FAILURE);
}

void task_begin_answer(struct wire *wire, const struct diagnostics *messages)
{
    const struct diagnostics lack = {.error_count = 1}; /* as after diag_out_of_memory() */
    if (messages && strcmp(diag_first_error(messages), diag_first_error(&lack)) == 0)
        task_run_out_of_memory(wire);
    begin_note(wire, NOTE_ANSWER);
}

/* Each of these may be refused, and the work is then done without it. */
static void give_way(void)
{
    thread_lower_priority();
    syscall(SYS_ioprio_set, IOPRIO_WHO_PROCESS, 0, IOPRIO_IDLE);
    int file = open("/proc/self/oom_score_adj", O_WRONLY | O_CLOEXEC);
    if (file >= 0) {
        static const char first_choice[] = "1000";
        ssize_t ignored = write(file, first_choice, strlen(first_choice));
        (void)ignored;
        close(file);
    }
}

/* 0 for no limit. */
static void limit_allocations(size_t size_bytes)
{
    struct rlimit limit;
    if (size_bytes == 0 || getrlimit(RLIMIT_DATA, &limit) != 0)
        return;
    limit.rlim_cur = size_bytes < limit.rlim_max ? size_bytes : limit.rlim_max;
    setrlimit(RLIMIT_DATA, &limit);
}

static bool serve_one(struct wire *wire)
{
    char *name = wire_get_text(wire);
    size_t allocation_limit_bytes;
    WIRE_GET(wire, allocation_limit_bytes);
    const struct worker_task *task = tasks;
    while (task && !text_equal(task->name, name))
        task = task->next;
    free(name);
    if (!task)
        return false;
    limit_allocations(allocation_limit_bytes);
    task->serve(wire);
    return wire_flush(wire);
}

/* Had the daemon died before the signal was asked for, the wire would be at its end. */
__attribute__((constructor)) static void serve_if_started_as_worker(int argc, char **argv)
{
    if (argc != 2 || strcmp(argv[1], WORKER_ARGUMENT) != 0)
        return;
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    prctl(PR_SET_NAME, "cutwatch-worker");
    give_way();
    struct wire wire = {.socket = WORKER_SOCKET};
    while (serve_one(&wire))
        continue;
    _exit(EXIT_FAILURE);
}
