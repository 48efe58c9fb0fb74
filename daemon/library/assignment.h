/* An analyst's work on one job, as the worker that does it sees it. */
#pragma once

#include <cjson/cJSON.h>

#include "daemon/job/job.h"
#include "daemon/worker/task.h"

struct assignment {
    struct job *job;
    bool option;
    const char *folder; /* empty and its own, where the kind of work has a `folder` */
    struct sim_progress progress;
    struct diagnostics *messages;
    struct wire *wire;
};

/* The body of the task that an analyst is given. `work` is false after an error. */
void assignment_serve(struct wire *wire, bool (*work)(struct assignment *assignment));
/* Shows a result under `name`, and takes it over. False after an error, also where `result` is NULL. */
bool assignment_deliver(struct assignment *assignment, const char *name, cJSON *result);
