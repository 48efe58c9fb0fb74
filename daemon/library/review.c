/* What a person checks before a job is run: the values that it is simulated with, its findings and its coverage. */
#include "core/sim/grid.h"
#include "daemon/job/lathe/tool_text.h"
#include "daemon/json.h"
#include "daemon/lathe_json.h"
#include "daemon/library/assignment.h"
#include "daemon/library/browse.h"
#include "daemon/library/state.h"
#include "daemon/report/report.h"

static bool add_size(cJSON *json, const char *name, double size)
{
    return json_add(json, name, size > 0 ? cJSON_CreateNumber(size) : cJSON_CreateNull());
}

static bool add_lathe_tool(cJSON *json, const struct tool *tool)
{
    const struct lathe_tool *lathe = &tool->lathe;
    return json_add_flag(json, "is_guess", lathe->is_guess) &&
           (!tool_has_insert(tool) ||
            (json_add_text(json, "side", tool_text_side(lathe->side)) &&
             json_add_text(json, "hand", tool_text_hand(lathe->hand)) &&
             json_add_text(json, "insert", lathe->insert_shape ? (char[]){lathe->insert_shape, 0} : NULL) &&
             json_add_number(json, "nose_radius", tool->corner_radius_mm) &&
             add_size(json, "approach_angle", lathe->approach_deg) && add_size(json, "width", lathe->width_mm)));
}

static cJSON *tool_to_json(const struct tool *tool, bool is_lathe)
{
    cJSON *json = cJSON_CreateObject();
    bool ok =
        json_add_index(json, "number", tool->number) && json_add_text(json, "shape", tool_shape_name(tool->shape));
    for (int value = TOOL_VALUE_DIAMETER; ok && value < TOOL_VALUE_COUNT; value++)
        ok = add_size(json, tool_value_name(value), tool_value_size(tool, value));
    return json_finish(json, ok && (!is_lathe || add_lathe_tool(json, tool)));
}

static cJSON *setup_to_json(const struct job *job)
{
    cJSON *json = cJSON_CreateObject();
    cJSON *tools = cJSON_AddArrayToObject(json, "tools");
    struct holding holding = setup_holding(&job->setup, 0);
    bool ok = tools &&
              json_add(json, "lathe",
                       job->setup.is_lathe ? lathe_to_json(&job->setup.lathe.bar, &holding) : cJSON_CreateNull()) &&
              json_add_text(json, "material", job->setup.material.name) &&
              json_add_flag(json, "stock_is_mesh", job->setup.stock_mesh != NULL);
    for (size_t i = 0; ok && i < job->setup.tool_count; i++)
        ok = json_append(tools, tool_to_json(&job->tools[i], job->setup.is_lathe));
    return json_finish(json, ok && report_add_sources(json, job));
}

static bool review(struct assignment *assignment)
{
    struct setup *setup = &assignment->job->setup;
    if (!assignment_deliver(assignment, "setup", setup_to_json(assignment->job)))
        return false;
    setup->grid_mm = simulation_fine_grid_mm(setup);
    struct report *report = simulate_report(setup, 0, &assignment->progress, assignment->messages);
    if (!report)
        return false;
    bool ok = assignment_deliver(assignment, "report", report_to_json(report, setup));
    report_free(report);
    return ok;
}

static void serve(struct wire *wire)
{
    assignment_serve(wire, review);
}

WORKER_TASK(review_task, serve)

struct analyst *reviewer_start(struct diagnostics *diagnostics)
{
    static const struct analyst_kind kind = {"job-reviewer", &review_task, .kept_count = 32, .patience_s = 5};
    return analyst_start(&kind, NULL, diagnostics);
}

cJSON *browse_review(struct library *library, const char *id, struct refusal *refusal)
{
    struct job_view view;
    bool ok = job_view_open(library, id, &view, refusal) &&
              (!view.is_current || analyst_assign(library->reviewer, view.entry, false, refusal));
    cJSON *json = ok ? analyst_to_json(library->reviewer, view.is_current ? view.entry : NULL) : NULL;
    if (ok && !json)
        refuse_for_memory(refusal);
    job_view_close(&view);
    return json;
}
