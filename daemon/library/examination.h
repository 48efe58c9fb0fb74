/* What the library has to know of a job before it is simulated. A worker reads the files. */
#pragma once

#include "daemon/library/entry.h"
#include "daemon/worker/workers.h"

struct examination {
    char *key; /* of its plan; NULL where the job cannot be loaded, and all but `messages` is then empty */
    struct diagnostics messages;
    struct watch_settings settings;
    struct entry_program *programs;
    size_t program_count;
    size_t main_count;
    char **input_paths;
    size_t input_count;
};

/* `order` needs no task. The result is NULL unless the fate is FATE_SOUND. */
enum worker_fate examine(struct workers *workers, struct worker_order *order, const struct job_defaults *defaults,
                         struct examination **result, struct diagnostics *diagnostics);
void examination_free(struct examination *examination);
