/* The worker is sent the machine's spindle, the option, the folder and the job. Each answer is a result's name and its
 * JSON; the last has no name, and the messages of a failure. */
#include "daemon/library/assignment.h"

#include <stdlib.h>
#include <string.h>

#include "daemon/json.h"
#include "daemon/library/job_wire.h"

bool assignment_deliver(struct assignment *assignment, const char *name, cJSON *result)
{
    char *json = json_into_text(result);
    if (!json)
        return diag_out_of_memory(assignment->messages);
    bool fits = strlen(json) <= WIRE_MOST_TEXT_BYTES;
    if (fits) {
        task_begin_answer(assignment->wire, NULL);
        wire_put_text(assignment->wire, name);
        wire_put_text(assignment->wire, json);
    }
    free(json);
    return fits ? wire_flush(assignment->wire)
                : diag_error(assignment->messages, assignment->job->path, 0,
                             "its %s is longer than the limit of %d MiB; use the command line for this job", name,
                             WIRE_MOST_TEXT_BYTES >> 20);
}

/* As `cutwatch sim` would load it, with the machine's spindle where the job gives none. */
static struct job *load_job(struct wire *wire, const struct spindle *of_machine, struct diagnostics *messages)
{
    struct job_reference reference;
    struct job *job =
        wire_get_job(wire, &reference) ? job_load_with(reference.path, &reference.defaults, messages) : NULL;
    job_reference_free(&reference);
    if (!job)
        return NULL;
    diag_free(messages); /* the job shows those already */
    struct spindle *spindle = &job->setup.spindle;
    if (!(spindle->power_kw > 0))
        spindle->power_kw = of_machine->power_kw;
    if (!(spindle->base_rpm > 0))
        spindle->base_rpm = of_machine->base_rpm;
    return job;
}

void assignment_serve(struct wire *wire, bool (*work)(struct assignment *assignment))
{
    struct spindle spindle;
    WIRE_GET(wire, spindle);
    bool option = wire_get_flag(wire);
    char *folder = wire_get_text(wire);
    struct diagnostics messages = {0};
    struct assignment assignment = {
        load_job(wire, &spindle, &messages), option, folder, task_progress(wire), &messages, wire};
    if (assignment.job && work(&assignment))
        diag_free(&messages);
    task_begin_answer(wire, &messages);
    wire_put_text(wire, NULL);
    wire_put_messages(wire, &messages);
    job_free(assignment.job);
    diag_free(&messages);
    free(folder);
}
