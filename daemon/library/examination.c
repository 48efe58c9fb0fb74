#include "daemon/library/examination.h"

#include <stdlib.h>

#include "core/base/hash.h"
#include "core/sim/plan_format.h"
#include "daemon/files/file.h"
#include "daemon/library/job_wire.h"

enum {
    MOST_ITEMS = 100000 /* more than a job may have of anything */
};

static void put_program(struct wire *wire, const struct nc_file *file)
{
    struct nc_identity identity = {.number = -1};
    wire->failed |= !nc_identify(file, &identity);
    uint64_t hash = hash_bytes(HASH_START, file->bytes, file->size);
    wire_put_text(wire, file->name);
    WIRE_PUT(wire, identity.number);
    wire_put_text(wire, identity.name);
    WIRE_PUT(wire, hash);
    free(identity.name);
}

static void get_program(struct wire *wire, struct entry_program *program)
{
    program->path = wire_get_text(wire);
    WIRE_GET(wire, program->identity.number);
    program->identity.name = wire_get_text(wire);
    WIRE_GET(wire, program->hash);
    wire->failed |= !program->path;
    if (program->path)
        program->name = program_name_parse(file_base_name(program->path));
}

static void put_job(struct wire *wire, const struct job *job)
{
    WIRE_PUT(wire, job->watch);
    wire_put_array(wire, job->watch.tools, job->watch.tool_count, sizeof *job->watch.tools);
    WIRE_PUT(wire, job->setup.program_count);
    WIRE_PUT(wire, job->setup.file_count);
    WIRE_PUT(wire, job->input_count);
    for (size_t i = 0; i < job->setup.file_count; i++)
        put_program(wire, &job->setup.files[i]);
    for (size_t i = 0; i < job->input_count; i++)
        wire_put_text(wire, job->input_paths[i]);
}

static void get_job(struct wire *wire, struct examination *result)
{
    struct watch_settings *settings = &result->settings;
    WIRE_GET(wire, *settings);
    settings->tools = wire_get_array(wire, &settings->tool_count, sizeof *settings->tools, MOST_ITEMS);
    settings->tool_capacity = settings->tool_count;
    size_t program_count;
    size_t input_count;
    WIRE_GET(wire, result->main_count);
    WIRE_GET(wire, program_count);
    WIRE_GET(wire, input_count);
    if (result->main_count <= program_count && program_count <= MOST_ITEMS && input_count <= MOST_ITEMS) {
        result->programs = calloc(program_count + 1, sizeof *result->programs);
        result->input_paths = calloc(input_count + 1, sizeof *result->input_paths);
    }
    wire->failed |= !result->programs || !result->input_paths;
    while (!wire->failed && result->program_count < program_count)
        get_program(wire, &result->programs[result->program_count++]);
    while (!wire->failed && result->input_count < input_count) {
        char *path = result->input_paths[result->input_count++] = wire_get_text(wire);
        wire->failed |= !path;
    }
}

static void serve(struct wire *wire)
{
    struct job_reference reference;
    struct diagnostics messages = {0};
    struct job *job =
        wire_get_job(wire, &reference) ? job_load_with(reference.path, &reference.defaults, &messages) : NULL;
    char key[PLAN_KEY_SIZE];
    if (job)
        plan_key(&job->setup, key);
    task_begin_answer(wire, &messages);
    wire_put_messages(wire, &messages);
    wire_put_text(wire, job ? key : NULL);
    if (job)
        put_job(wire, job);
    job_free(job);
    diag_free(&messages);
    job_reference_free(&reference);
}

WORKER_TASK(examine_task, serve)

struct question {
    const char *path;
    const struct job_defaults *defaults;
    struct examination *result;
};

static void converse(struct worker *worker, void *context)
{
    struct question *question = context;
    struct wire *wire = worker_wire(worker);
    examination_free(question->result);
    question->result = calloc(1, sizeof *question->result);
    wire->failed |= !question->result;
    wire_put_job(wire, question->path, question->defaults);
    if (!question->result || !worker_await(worker))
        return;
    wire_get_messages(wire, &question->result->messages);
    question->result->key = wire_get_text(wire);
    if (question->result->key)
        get_job(wire, question->result);
}

enum worker_fate examine(struct workers *workers, struct worker_order *order, const struct job_defaults *defaults,
                         struct examination **result, struct diagnostics *diagnostics)
{
    struct question question = {order->path, defaults, NULL};
    order->task = &examine_task;
    enum worker_fate fate = workers_run(workers, order, converse, &question, diagnostics);
    *result = fate == FATE_SOUND ? question.result : NULL;
    if (!*result)
        examination_free(question.result);
    return fate;
}

void examination_free(struct examination *examination)
{
    if (!examination)
        return;
    entry_programs_free(examination->programs, examination->program_count);
    for (size_t i = 0; i < examination->input_count; i++)
        free(examination->input_paths[i]);
    free(examination->input_paths);
    watch_settings_free(&examination->settings);
    diag_free(&examination->messages);
    free(examination->key);
    free(examination);
}
