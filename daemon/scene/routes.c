#include "daemon/scene/routes.h"

#include <math.h>
#include <string.h>

#include "core/base/array.h"
#include "daemon/scene/frame.h"

static const char CONTENT_TYPE[] = "application/octet-stream";
static const double LARGEST_NUMBER = 1e9;

/* NaN where it is absent. False after replying with an error. */
static bool read_number(const struct http_request *request, const char *name, double lowest, double *number,
                        struct http_reply *reply)
{
    const char *text = http_query(request, name);
    *number = NAN;
    if (!text || (text_to_number(text, number) && *number >= lowest && *number <= LARGEST_NUMBER))
        return true;
    http_reply_error(reply, 400, "%s must be a number from %.0f to %.0f", name, lowest, LARGEST_NUMBER);
    return false;
}

static struct scene_question read_what_is_known(const struct http_request *request)
{
    return (struct scene_question){.known_scene = http_query(request, "scene"),
                                   .known_frame = http_query(request, "frame"),
                                   .wants_path = text_equal(http_query(request, "path"), "true")};
}

static bool read_aim(const struct http_request *request, struct scene_question *question, struct http_reply *reply)
{
    struct sighting *sighting = &question->sighting;
    double line;
    if (!read_number(request, "at", 0, &question->clock_s, reply) || !read_number(request, "line", 1, &line, reply) ||
        !read_number(request, "progress", 0, &sighting->progress, reply) ||
        !read_number(request, "x", -LARGEST_NUMBER, &sighting->position_mm.x, reply) ||
        !read_number(request, "y", -LARGEST_NUMBER, &sighting->position_mm.y, reply) ||
        !read_number(request, "z", -LARGEST_NUMBER, &sighting->position_mm.z, reply))
        return false;
    sighting->line = isnan(line) ? LINE_UNKNOWN : (long)line;
    question->file = http_query(request, "file");
    question->sighted_revision = http_query(request, "revision");
    question->aim = !isnan(sighting->progress) ? AIM_AT_SIGHTING : !isnan(line) ? AIM_AT_LINE : AIM_AT_TIME;
    if (question->aim != AIM_AT_TIME && !isnan(question->clock_s)) {
        http_reply_error(reply, 400, "at cannot be given together with line or progress");
        return false;
    }
    if (isnan(question->clock_s))
        question->clock_s = INFINITY;
    return true;
}

static void get_job_stock(void *context, const struct http_request *request, struct http_reply *reply)
{
    const struct cell *cell = context;
    struct scene_question question = read_what_is_known(request);
    if (!read_aim(request, &question, reply))
        return;
    reply->content_type = CONTENT_TYPE;
    gallery_ask(cell->gallery, request->parameter, NULL, &question, &reply->body);
}

static void show_machine(const struct cell *cell, struct supervisor *machine, struct scene_question *question,
                         struct text *out)
{
    struct machine_status status = {0};
    supervisor_status(machine, &status);
    question->footprints = supervisor_footprints(machine);
    question->clock_s = question->footprints->last_s;
    question->is_live = status.watching;
    question->stands = run_state_is_halted(status.state);
    const char *job_id = status.texts[STATUS_JOB_ID];
    const char *why_not = status.texts[STATUS_JOB_MESSAGE];
    if (job_id)
        gallery_ask(cell->gallery, job_id, status.texts[STATUS_JOB_REVISION], question, out);
    else
        frame_write_state(out, VIEW_UNAVAILABLE, why_not ? why_not : "the machine has no job", NAN);
    machine_status_free(&status);
}

static void get_machine_stock(void *context, const struct http_request *request, struct http_reply *reply)
{
    const struct cell *cell = context;
    struct scene_question question = read_what_is_known(request);
    for (size_t i = 0; i < cell->machine_count; i++) {
        if (strcmp(cell->machine_configs[i]->name, request->parameter) == 0) {
            reply->content_type = CONTENT_TYPE;
            show_machine(cell, cell->machines[i], &question, &reply->body);
            return;
        }
    }
    http_reply_error(reply, 404, "there is no machine called '%s'", request->parameter);
}

struct http_routes scene_routes(struct cell *cell)
{
    static const struct http_route routes[] = {
        {"GET", "/api/v1/jobs/*/stock", .handle = get_job_stock},
        {"GET", "/api/v1/machines/*/stock", .handle = get_machine_stock},
    };
    return (struct http_routes){routes, ARRAY_LENGTH(routes), cell};
}
