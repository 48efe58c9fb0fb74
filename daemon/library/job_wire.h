/* Jobs and plans on their way to and from a worker. */
#pragma once

#include "core/sim/plan.h"
#include "daemon/job/job.h"
#include "daemon/worker/wire.h"

/* All that a worker needs to load a job. */
struct job_reference {
    char *path;
    struct job_defaults defaults;
};

void wire_put_job(struct wire *wire, const char *path, const struct job_defaults *defaults);
/* Call job_reference_free whatever it returns. */
bool wire_get_job(struct wire *wire, struct job_reference *reference);
void job_reference_free(struct job_reference *reference);

/* Reads a reference and loads that job, which must still have the plan of that key. NULL after an error, and with
 * `*has_changed` set where it is another job by now. */
struct job *wire_load_revision(struct wire *wire, bool *has_changed, struct diagnostics *diagnostics);
void wire_put_revision(struct wire *wire, const char *path, const struct job_defaults *defaults, const char *key);

/* Unlike plan_encode(), these need no second copy at either end. */
void wire_put_plan(struct wire *wire, const struct plan *plan);
/* NULL where the wire has failed. */
struct plan *wire_get_plan(struct wire *wire, size_t most_stretches);
