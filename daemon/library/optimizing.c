/* Optimises a job's programs in the background, as `cutwatch optimize` does. */
#include <math.h>
#include <stdlib.h>

#include "core/sim/grid.h"
#include "daemon/files/file.h"
#include "daemon/files/room.h"
#include "daemon/json.h"
#include "daemon/library/assignment.h"
#include "daemon/library/browse.h"
#include "daemon/library/state.h"
#include "daemon/optimize/outcome.h"

static bool write_programs(const struct assignment *assignment, const struct optimization *optimization,
                           const struct job *optimized)
{
    uint64_t size_bytes = 0;
    for (size_t i = 0; i < optimized->setup.file_count; i++)
        size_bytes += optimized->setup.files[i].size;
    /* The loads in the comments may double it. */
    return file_make_folder(assignment->folder, assignment->messages) &&
           (room_suffices(assignment->folder, 2 * size_bytes) ||
            diag_error(assignment->messages, NULL, 0, "the disk has no room for the optimised programs")) &&
           report_write_programs(optimization->after, optimized, assignment->folder, assignment->messages);
}

static bool optimize_job(struct assignment *assignment)
{
    struct job *job = assignment->job;
    job->setup.grid_mm = simulation_fine_grid_mm(&job->setup);
    job->optimize.lowers_rapids |= assignment->option;
    const struct optimize_request request = {&job->setup, &job->optimize, .progress = &assignment->progress};
    struct optimization *optimization = optimize(&request, assignment->messages);
    if (!optimization)
        return false;
    struct job optimized = *job;
    optimized.setup.files = optimization->setup->files;
    bool ok =
        write_programs(assignment, optimization, &optimized) &&
        assignment_deliver(assignment, "messages", json_from_diagnostics(assignment->messages)) &&
        assignment_deliver(assignment, "outcome", outcome_to_json(&(struct outcome){optimization, job, &optimized}));
    optimization_free(optimization);
    return ok;
}

static void serve(struct wire *wire)
{
    assignment_serve(wire, optimize_job);
}

WORKER_TASK(optimize_task, serve)

struct analyst *optimizer_start(const char *data_dir, struct diagnostics *diagnostics)
{
    static const struct analyst_kind kind = {"job-optimizer", &optimize_task, .kept_count = 16, .patience_s = INFINITY};
    char *folder = text_format("%s/optimized-jobs", data_dir);
    struct analyst *analyst =
        folder || diag_out_of_memory(diagnostics) ? analyst_start(&kind, folder, diagnostics) : NULL;
    free(folder);
    return analyst;
}

bool browse_start_optimizing(struct library *library, const char *id, bool lowers_rapids, struct refusal *refusal)
{
    struct job_view view;
    bool ok = job_view_open(library, id, &view, refusal) &&
              ((view.is_current && !view.entry->is_provisional) ||
               refuse(refusal, REFUSED_CONFLICT, "the job is still being read; try again shortly")) &&
              analyst_assign(library->optimizer, view.entry, lowers_rapids, refusal);
    job_view_close(&view);
    return ok;
}

cJSON *browse_optimized(struct library *library, const char *id, struct refusal *refusal)
{
    struct job_view view;
    bool ok = job_view_open(library, id, &view, refusal);
    cJSON *json = ok ? analyst_to_json(library->optimizer, view.is_current ? view.entry : NULL) : NULL;
    if (ok && !json)
        refuse_for_memory(refusal);
    job_view_close(&view);
    return json;
}

char *optimized_path(struct library *library, const struct job_view *view, const char *name, struct refusal *refusal)
{
    char *folder = view->is_current ? analyst_folder_of(library->optimizer, view->entry) : NULL;
    if (!folder) {
        refuse(refusal, REFUSED_CONFLICT, "the job has not been optimised since it last changed");
        return NULL;
    }
    char *path = text_format("%s/%s", folder, name);
    if (!path)
        refuse_for_memory(refusal);
    free(folder);
    return path;
}
