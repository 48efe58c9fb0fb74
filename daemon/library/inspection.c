#include "daemon/library/inspection.h"

#include <stdlib.h>

#include "daemon/worker/workers.h"

static const double PATIENCE_S = 60;

static struct job_defaults own_files_only(void)
{
    struct job_defaults defaults = job_defaults_with_table(NULL);
    defaults.is_self_contained = true;
    return defaults;
}

static void serve_check(struct wire *wire)
{
    char *path = wire_get_text(wire);
    struct job_defaults defaults = own_files_only();
    struct diagnostics faults = {0};
    if (path)
        job_check_file(path, &defaults, &faults);
    task_begin_answer(wire, &faults);
    wire_put_messages(wire, &faults);
    diag_free(&faults);
    free(path);
}

static void serve_calls(struct wire *wire)
{
    char *path = wire_get_text(wire);
    struct job_defaults defaults = own_files_only();
    struct diagnostics ignored = {0};
    struct job *job = path ? job_load_programs(path, &defaults, &ignored) : NULL;
    task_begin_answer(wire, NULL);
    for (size_t i = 1; job && i < job->setup.file_count; i++)
        wire_put_text(wire, job->files[i].name);
    wire_put_text(wire, NULL);
    job_free(job);
    diag_free(&ignored);
    free(path);
}

WORKER_TASK(check_task, serve_check)
WORKER_TASK(calls_task, serve_calls)

struct question {
    const char *path;
    struct diagnostics *faults;
    const struct job_files *files;
    bool *is_called;
};

static void ask_check(struct worker *worker, void *context)
{
    struct question *question = context;
    wire_put_text(worker_wire(worker), question->path);
    if (worker_await(worker))
        wire_get_messages(worker_wire(worker), question->faults);
}

static void ask_calls(struct worker *worker, void *context)
{
    struct question *question = context;
    wire_put_text(worker_wire(worker), question->path);
    worker_await(worker);
    for (char *called; (called = wire_get_text(worker_wire(worker))); free(called))
        for (size_t i = 0; i < question->files->count; i++)
            question->is_called[i] |=
                text_equal(called, question->files->items[i].path) && !text_equal(called, question->path);
}

static void ask(struct library *library, const struct worker_task *task, void (*converse)(struct worker *, void *),
                struct question *question)
{
    struct worker_order order = {task, question->path, RANK_BACKGROUND, .patience_s = PATIENCE_S};
    workers_run(library->planning.workers, &order, converse, question, question->faults);
}

bool inspect_job_file(struct library *library, const char *path, struct diagnostics *faults)
{
    ask(library, &check_task, ask_check, &(struct question){.path = path, .faults = faults});
    return faults->error_count == 0;
}

void inspect_calls(struct library *library, const struct job_files *files, size_t caller, bool *is_called)
{
    struct diagnostics ignored = {0};
    ask(library, &calls_task, ask_calls, &(struct question){files->items[caller].path, &ignored, files, is_called});
    diag_free(&ignored);
}
