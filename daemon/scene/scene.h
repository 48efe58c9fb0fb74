/* One job made ready to be looked at, and the questions that viewers put to it. One thread at a time may use it. */
#pragma once

#include "core/base/text.h"
#include "core/scene/outline.h"
#include "core/scene/scenery.h"
#include "core/scene/sculpture.h"
#include "core/scene/turned.h"
#include "daemon/job/job.h"
#include "daemon/library/library.h"
#include "daemon/machine/footprints.h"

enum {
    SCENE_KEPT_FRAMES = 128
};

enum aim {
    AIM_AT_TIME,
    AIM_AT_LINE,
    AIM_AT_SIGHTING
};

/* Borrows all that it points to. */
struct scene_question {
    enum aim aim;
    double clock_s;
    const char *file; /* with `sighting.line` for AIM_AT_LINE; NULL for the first program */
    struct sighting sighting;
    const char *sighted_revision; /* of the job at the time of the sighting, or NULL */

    const char *known_scene; /* the key and the frame that the viewer has, or NULL */
    const char *known_frame;
    bool wants_path;

    const struct footprints *footprints; /* of the machine, where the view is of one */
    bool is_live;
    bool stands; /* so the load that was measured at its place is not its present one */
};

struct scene {
    const struct route *route;
    const char *job_id;
    const char *revision;
    struct job *job; /* without its programs' text */
    struct stock_box box;
    bool omits_cuts;
    struct piece_values fixture_triangles; /* of one fixture after the other */
    size_t *fixture_triangle_counts;
    struct outline path;
    double *tool_top_loads_pct; /* beside the plan's tools */
    double top_load_pct;

    /* At most one of these three holds the stock. The first is sent as tiles, and the others as pieces. */
    struct carving *carving;
    struct turned *turned;
    struct sculpture *sculpture;
    struct tiles *tiles;
    struct pieces pieces;
    double shown_at_s;

    /* What recent viewers were sent, so that the daemon need remember nothing about any one of them. */
    struct tile_hashes frames[SCENE_KEPT_FRAMES];
    size_t frame_count;
};

/* Takes `job` over, and borrows the rest. NULL after an error. */
struct scene *scene_new(struct job *job, const struct route *route, const char *job_id, const char *revision,
                        struct diagnostics *diagnostics);
void scene_free(struct scene *scene);

bool scene_is_revised(const struct scene *scene, const struct scene_question *question);
/* False, with the reason for people in `why_not`, where the job has no such place. */
bool scene_find(const struct scene *scene, const struct scene_question *question, struct place *place,
                const char **why_not);
/* As carving_approach(). On arrival the tiles or the pieces show that place. */
double scene_approach(struct scene *scene, const struct place *place, size_t most_stretches);
/* Of the stock as it was last arrived at. */
const struct tile_hashes *scene_hashes(const struct scene *scene);
/* The part that is shown for a place, as stretch_part() numbers it. */
int scene_shown_part(const struct scene *scene, const struct place *place);
/* In another work offset, the tool's coordinates say nothing about where it is beside this part. */
bool scene_is_at_shown_part(const struct scene *scene, const struct place *place);
/* The place itself, or else, without a position, the nearest at which the tool is at the part that is shown. */
struct place scene_last_at_shown_part(const struct scene *scene, const struct place *place);
/* The tool's recent path. False when memory is short. */
bool scene_trail(const struct scene *scene, const struct place *place, struct outline *trail);
/* NULL where that frame is not remembered. `name` may be NULL. */
const struct tile_hashes *scene_frame(const struct scene *scene, const char *name);
