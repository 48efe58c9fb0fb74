#include "daemon/library/job_wire.h"

#include <stdlib.h>

#include "core/sim/plan_format.h"

enum {
    MOST_OTHER_ITEMS = UINT16_MAX + 1 /* as many as a stretch can tell apart */
};

void wire_put_job(struct wire *wire, const char *path, const struct job_defaults *defaults)
{
    wire_put_text(wire, path);
    WIRE_PUT(wire, *defaults);
    wire_put_text(wire, defaults->tool_table);
    wire_put_text(wire, defaults->fixtures_path);
}

bool wire_get_job(struct wire *wire, struct job_reference *reference)
{
    reference->path = wire_get_text(wire);
    WIRE_GET(wire, reference->defaults);
    reference->defaults.nc.tool_names = NULL;
    reference->defaults.tool_table = wire_get_text(wire);
    reference->defaults.fixtures_path = wire_get_text(wire);
    return !wire->failed && reference->path;
}

void job_reference_free(struct job_reference *reference)
{
    free(reference->path);
    free(reference->defaults.tool_table);
    free(reference->defaults.fixtures_path);
}

void wire_put_revision(struct wire *wire, const char *path, const struct job_defaults *defaults, const char *key)
{
    wire_put_job(wire, path, defaults);
    wire_put_text(wire, key);
}

struct job *wire_load_revision(struct wire *wire, bool *has_changed, struct diagnostics *diagnostics)
{
    struct job_reference reference;
    bool ok = wire_get_job(wire, &reference);
    char *wanted_key = wire_get_text(wire);
    struct job *job = ok ? job_load_with(reference.path, &reference.defaults, diagnostics) : NULL;
    char key[PLAN_KEY_SIZE] = "";
    if (job)
        plan_key(&job->setup, key);
    *has_changed = !text_equal(key, wanted_key);
    if (job && *has_changed) {
        diag_error(diagnostics, reference.path, 0, "its files have changed since it was simulated");
        job_free(job);
        job = NULL;
    }
    free(wanted_key);
    job_reference_free(&reference);
    return job;
}

void wire_put_plan(struct wire *wire, const struct plan *plan)
{
    WIRE_PUT(wire, *plan);
    wire_put_text(wire, plan->material_name);
    wire_put_array(wire, plan->program_starts, plan->program_count, sizeof *plan->program_starts);
    wire_put_array(wire, plan->tools, plan->tool_count, sizeof *plan->tools);
    wire_put_array(wire, plan->sides, plan->side_count, sizeof *plan->sides);
    wire_put_array(wire, plan->stretches, plan->stretch_count, sizeof *plan->stretches);
}

struct plan *wire_get_plan(struct wire *wire, size_t most_stretches)
{
    struct plan *plan = malloc(sizeof *plan);
    if (!plan) {
        wire->failed = true;
        return NULL;
    }
    WIRE_GET(wire, *plan);
    plan->material_name = wire_get_text(wire);
    plan->program_starts = wire_get_array(wire, &plan->program_count, sizeof *plan->program_starts, MOST_OTHER_ITEMS);
    plan->tools = wire_get_array(wire, &plan->tool_count, sizeof *plan->tools, MOST_OTHER_ITEMS);
    plan->sides = wire_get_array(wire, &plan->side_count, sizeof *plan->sides, MOST_OTHER_ITEMS);
    plan->stretches = wire_get_array(wire, &plan->stretch_count, sizeof *plan->stretches, most_stretches);
    wire->failed |= !plan->material_name || !plan_is_sound(plan);
    if (!wire->failed)
        return plan;
    plan_free(plan);
    return NULL;
}
