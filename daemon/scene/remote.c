#include "daemon/scene/remote.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/clock.h"
#include "daemon/library/job_wire.h"
#include "daemon/scene/frame.h"

enum {
    STRETCHES_BETWEEN_LOOKS_AT_CLOCK = 256,
    MOST_REPLY_BYTES = 32 << 20
};

static const double TURN_S = 0.02;
static const double LOADING_PATIENCE_S = 300;
static const double TURN_PATIENCE_S = 20;

static void put_question(struct wire *wire, const struct scene_question *question)
{
    WIRE_PUT(wire, *question);
    wire_put_text(wire, question->file);
    wire_put_text(wire, question->sighted_revision);
    wire_put_text(wire, question->known_scene);
    wire_put_text(wire, question->known_frame);
    if (!question->footprints)
        return;
    struct footprints copy;
    footprints_copy(&copy, question->footprints);
    WIRE_PUT(wire, copy);
}

/* Call free_question whatever it returns. */
static bool get_question(struct wire *wire, struct scene_question *question, struct footprints *footprints)
{
    WIRE_GET(wire, *question);
    question->file = wire_get_text(wire);
    question->sighted_revision = wire_get_text(wire);
    question->known_scene = wire_get_text(wire);
    question->known_frame = wire_get_text(wire);
    if (question->footprints && WIRE_GET(wire, *footprints))
        question->footprints = footprints;
    return !wire->failed;
}

static void free_question(struct scene_question *question)
{
    free((char *)question->file);
    free((char *)question->sighted_revision);
    free((char *)question->known_scene);
    free((char *)question->known_frame);
}

/* Returns the share that is done. `out` is left empty until that is all. */
static double work_on(struct scene *scene, const struct scene_question *question, struct text *out)
{
    const char *why_not = NULL;
    struct place place;
    if (!scene_find(scene, question, &place, &why_not)) {
        frame_write_state(out, VIEW_UNAVAILABLE, why_not, NAN);
        return 1;
    }
    double end_s = clock_monotonic_s() + TURN_S;
    double progress;
    do
        progress = scene_approach(scene, &place, STRETCHES_BETWEEN_LOOKS_AT_CLOCK);
    while (progress < 1 && clock_monotonic_s() < end_s);
    if (progress == 1)
        frame_write(out, scene, question, &place);
    if (out->size > MOST_REPLY_BYTES) {
        text_free(out);
        frame_write_state(out, VIEW_UNAVAILABLE, "the picture is larger than the limit of 32 MiB", NAN);
    }
    return progress;
}

static void answer_questions(struct wire *wire, struct scene *scene)
{
    struct scene_question question;
    struct footprints footprints;
    while (get_question(wire, &question, &footprints)) {
        struct text reply = {0};
        double progress = work_on(scene, &question, &reply);
        if (reply.failed || isnan(progress))
            task_run_out_of_memory(wire);
        task_begin_answer(wire, NULL);
        WIRE_PUT(wire, progress);
        wire_put_array(wire, reply.bytes, reply.size, 1);
        text_free(&reply);
        free_question(&question);
    }
    free_question(&question);
}

static void serve(struct wire *wire)
{
    struct diagnostics messages = {0};
    char *job_id = wire_get_text(wire);
    char *revision = wire_get_text(wire);
    struct plan *plan = wire_get_plan(wire, SIZE_MAX);
    struct route *route = plan ? route_new(plan) : NULL;
    if (!route)
        task_run_out_of_memory(wire);
    bool has_changed;
    struct job *job = wire_load_revision(wire, &has_changed, &messages);
    struct scene *scene = job ? scene_new(job, route, job_id, revision, &messages) : NULL;
    if (scene)
        diag_free(&messages);
    task_begin_answer(wire, &messages);
    wire_put_messages(wire, &messages);
    if (scene)
        answer_questions(wire, scene);
    scene_free(scene);
    route_free(route);
    plan_free(plan);
    diag_free(&messages);
    free(revision);
    free(job_id);
}

WORKER_TASK(scene_task, serve)

struct remote_scene {
    struct worker_order order;
    struct worker *worker;
    const atomic_bool *is_closing;
    char *name;
};

static bool goes_on(void *context, double share)
{
    (void)share;
    const struct remote_scene *scene = context;
    return !*scene->is_closing;
}

static bool load(struct remote_scene *scene, const struct job_match *match, struct diagnostics *diagnostics)
{
    struct wire *wire = worker_wire(scene->worker);
    size_t errors_before = diagnostics->error_count;
    wire_put_text(wire, match->id);
    wire_put_text(wire, match->revision);
    wire_put_plan(wire, match->plan);
    wire_put_revision(wire, match->path, match->defaults, match->revision);
    if (worker_await(scene->worker))
        wire_get_messages(wire, diagnostics);
    worker_set_patience(scene->worker, INFINITY);
    return !wire->failed && diagnostics->error_count == errors_before;
}

struct remote_scene *remote_scene_open(struct workers *workers, const struct job_match *match,
                                       const atomic_bool *is_closing, struct diagnostics *diagnostics)
{
    struct remote_scene *scene = calloc(1, sizeof *scene);
    if (scene) {
        scene->is_closing = is_closing;
        scene->name = strdup(match->name);
        scene->order = (struct worker_order){&scene_task, scene->name, RANK_VIEW, LOADING_PATIENCE_S, goes_on, scene};
        scene->worker = worker_hire(workers, &scene->order);
    }
    if (scene && scene->worker ? load(scene, match, diagnostics) : diag_out_of_memory(diagnostics))
        return scene;
    remote_scene_close(scene, diagnostics);
    return NULL;
}

void remote_scene_close(struct remote_scene *scene, struct diagnostics *diagnostics)
{
    if (!scene)
        return;
    if (scene->worker)
        worker_dismiss(scene->worker, diagnostics);
    free(scene->name);
    free(scene);
}

enum turn_outcome remote_scene_take_turn(struct remote_scene *scene, const struct scene_question *question,
                                         struct text *out, double *progress)
{
    struct wire *wire = worker_wire(scene->worker);
    worker_set_patience(scene->worker, TURN_PATIENCE_S);
    put_question(wire, question);
    worker_await(scene->worker);
    WIRE_GET(wire, *progress);
    size_t size;
    char *reply = wire_get_array(wire, &size, 1, MOST_REPLY_BYTES);
    worker_set_patience(scene->worker, INFINITY);
    if (size > 0)
        text_append(out, reply, size);
    free(reply);
    return wire->failed ? TURN_FAILED : size > 0 ? TURN_ANSWERED : TURN_UNFINISHED;
}
