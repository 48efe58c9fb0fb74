#include "daemon/scene/scene.h"

#include <stdlib.h>
#include <string.h>

#include "core/scene/load_scales.h"
#include "core/scene/parts.h"
#include "core/watch/route_data.h"

enum {
    MOST_PATH_POINTS = 60000,
    MOST_TRAIL_POINTS = 600,
    FEWEST_FIXTURE_TRIANGLES = 1000
};

/* Both in diagonals of the stock. */
static const double PATH_TOLERANCE = 0.0004;
static const double TRAIL_LENGTH = 5;
/* An alarm's place in a job that was edited since must be this near to the path. */
static const double SAME_PLACE_MM = 0.5;

static bool add_stock(struct scene *scene, const struct setup *setup)
{
    scene->box = setup->stock;
    scene->omits_cuts = plan_omits_cuts(scene->route->plan);
    if (setup->is_lathe)
        return (scene->turned = turned_new(scene->route, setup)) != NULL;
    if (scene->route->plan->side_count > 0)
        return (scene->sculpture = sculpture_new(scene->route, scene->box, setup->stock_mesh)) != NULL;
    scene->carving = carving_new(scene->route, scene->box, setup->stock_mesh);
    scene->tiles = calloc(1, sizeof *scene->tiles);
    return scene->carving && scene->tiles;
}

/* The meshes share the triangles that can be drawn by their sizes. */
static bool add_fixtures(struct scene *scene, const struct fixtures *fixtures)
{
    size_t total = 0;
    for (size_t i = 0; i < fixtures->count; i++)
        total += shape_triangle_count(&fixtures->items[i].shape);
    scene->fixture_triangle_counts = calloc(fixtures->count + 1, sizeof *scene->fixture_triangle_counts);
    for (size_t i = 0; scene->fixture_triangle_counts && i < fixtures->count; i++) {
        const struct rigid_shape *shape = &fixtures->items[i].shape;
        double share = (double)shape_triangle_count(shape) / (double)total;
        size_t before = scene->fixture_triangles.count;
        if (!scenery_add_shape(&scene->fixture_triangles, shape,
                               (size_t)larger(share * SCENERY_MOST_TRIANGLES, FEWEST_FIXTURE_TRIANGLES)))
            return false;
        scene->fixture_triangle_counts[i] =
            (scene->fixture_triangles.count - before) * sizeof(float) / sizeof(struct triangle);
    }
    return scene->fixture_triangle_counts != NULL;
}

/* A scene lives long, and programs can be large. */
static void drop_text(struct job *job)
{
    for (size_t i = 0; i < job->setup.file_count; i++) {
        free((char *)job->files[i].bytes);
        job->files[i] = (struct nc_file){.name = job->files[i].name};
    }
}

static double diagonal_mm(const struct scene *scene)
{
    return vec3_distance(scene->box.low_mm, scene->box.high_mm);
}

static bool fill(struct scene *scene, const struct setup *setup)
{
    if (!setup_has_stock(setup))
        scene->box = outline_bounds(scene->route);
    else if (!add_stock(scene, setup))
        return false;
    scene->tool_top_loads_pct = load_scales_new(scene->route);
    if (!scene->tool_top_loads_pct || !add_fixtures(scene, &setup->fixtures))
        return false;
    for (size_t i = 0; i < scene->route->plan->tool_count; i++)
        scene->top_load_pct = larger(scene->tool_top_loads_pct[i], scene->top_load_pct);
    struct outline_limits limits = {PATH_TOLERANCE * diagonal_mm(scene), scene->top_load_pct, MOST_PATH_POINTS,
                                    setup->lathe.holdings};
    return outline_make(&scene->path, scene->route, &limits);
}

struct scene *scene_new(struct job *job, const struct route *route, const char *job_id, const char *revision,
                        struct diagnostics *diagnostics)
{
    if (route->count == 0) {
        job_free(job);
        diag_error(diagnostics, NULL, 0, "the job has no moves");
        return NULL;
    }
    struct scene *scene = calloc(1, sizeof *scene);
    if (scene) {
        drop_text(job);
        scene->job = job;
        scene->route = route;
        scene->job_id = job_id;
        scene->revision = revision;
        scene->shown_at_s = NAN;
    } else {
        job_free(job);
    }
    if (scene && fill(scene, &job->setup))
        return scene;
    scene_free(scene);
    diag_out_of_memory(diagnostics);
    return NULL;
}

void scene_free(struct scene *scene)
{
    if (!scene)
        return;
    free(scene->fixture_triangles.items);
    free(scene->fixture_triangle_counts);
    free(scene->tool_top_loads_pct);
    outline_free(&scene->path);
    carving_free(scene->carving);
    turned_free(scene->turned);
    sculpture_free(scene->sculpture);
    pieces_free(&scene->pieces);
    job_free(scene->job);
    free(scene->tiles);
    free(scene);
}

bool scene_is_revised(const struct scene *scene, const struct scene_question *question)
{
    return question->sighted_revision && !text_equal(question->sighted_revision, scene->revision);
}

static double find_line_s(const struct scene *scene, const struct scene_question *question)
{
    for (size_t file = 0; file < scene->job->setup.file_count; file++)
        if (!question->file || text_equal(question->file, scene->job->files[file].name))
            return place_of_line_s(scene->route, file, question->sighting.line);
    return NAN;
}

static double find_sighting_s(const struct scene *scene, const struct scene_question *question)
{
    struct sighting sighting = question->sighting;
    /* An alarm's X on a lathe is a diameter. */
    if (scene->route->plan->is_lathe)
        sighting.position_mm = (struct vec3){sighting.position_mm.x / 2, 0, sighting.position_mm.z};
    double clock_s = place_of_sighting_s(scene->route, &sighting);
    if (isnan(clock_s) || !scene_is_revised(scene, question))
        return clock_s;
    double off_mm = vec3_distance(place_at(scene->route, clock_s).position_mm, sighting.position_mm);
    return off_mm <= SAME_PLACE_MM ? clock_s : NAN;
}

bool scene_find(const struct scene *scene, const struct scene_question *question, struct place *place,
                const char **why_not)
{
    double clock_s = question->clock_s;
    if (question->aim == AIM_AT_LINE) {
        clock_s = find_line_s(scene, question);
        *why_not = "the job moves nothing in that file";
    } else if (question->aim == AIM_AT_SIGHTING) {
        clock_s = find_sighting_s(scene, question);
        *why_not = scene_is_revised(scene, question)
                       ? "the job has been changed since, and its path no longer passes that place at that time"
                       : "the tool was not at a known place of the job's path";
    }
    if (isnan(clock_s))
        return false;
    *place = place_at(scene->route, clock_s);
    return true;
}

static const struct tile_hashes *find_frame(const struct scene *scene, uint64_t whole)
{
    for (size_t i = 0; i < scene->frame_count && i < SCENE_KEPT_FRAMES; i++)
        if (scene->frames[i].whole == whole)
            return &scene->frames[i];
    return NULL;
}

const struct tile_hashes *scene_hashes(const struct scene *scene)
{
    return scene->tiles ? &scene->tiles->hashes : &scene->pieces.hashes;
}

static double approach_stock(struct scene *scene, const struct place *place, size_t most_stretches)
{
    if (scene->turned)
        return turned_approach(scene->turned, place, most_stretches, &scene->pieces);
    if (scene->sculpture)
        return sculpture_approach(scene->sculpture, place, most_stretches, &scene->pieces);
    double share = scene->carving ? carving_approach(scene->carving, place, most_stretches) : 1;
    if (scene->carving && share == 1)
        tiles_read(scene->tiles, carving_stock(scene->carving), carving_blank(scene->carving));
    return share;
}

double scene_approach(struct scene *scene, const struct place *place, size_t most_stretches)
{
    if (place->clock_s == scene->shown_at_s)
        return 1;
    double share = approach_stock(scene, place, most_stretches);
    scene->shown_at_s = share == 1 ? place->clock_s : NAN;
    if (share == 1 && !find_frame(scene, scene_hashes(scene)->whole))
        scene->frames[scene->frame_count++ % SCENE_KEPT_FRAMES] = *scene_hashes(scene);
    return share;
}

static int part_of(const struct scene *scene, size_t index)
{
    return stretch_part(scene->route->plan, scene->job->setup.lathe.holdings, index);
}

int scene_shown_part(const struct scene *scene, const struct place *place)
{
    if (scene->sculpture)
        return sculpture_part(scene->sculpture, place);
    return scene->carving ? carving_work_offset(scene->carving, place) : part_of(scene, place->stretch);
}

bool scene_is_at_shown_part(const struct scene *scene, const struct place *place)
{
    return part_of(scene, place->stretch) == scene_shown_part(scene, place);
}

struct place scene_last_at_shown_part(const struct scene *scene, const struct place *place)
{
    int part = scene_shown_part(scene, place);
    size_t index = place->stretch;
    while (index > 0 && part_of(scene, index) != part)
        index--;
    while (index + 1 < scene->route->count && part_of(scene, index) != part)
        index++;
    return index == place->stretch ? *place : (struct place){scene->route->clock_s[index], index, {NAN, NAN, NAN}};
}

bool scene_trail(const struct scene *scene, const struct place *place, struct outline *trail)
{
    double top_load_pct = scene->tool_top_loads_pct[scene->route->stretches[place->stretch].tool];
    struct outline_limits limits = {PATH_TOLERANCE * diagonal_mm(scene), top_load_pct, MOST_TRAIL_POINTS,
                                    scene->job->setup.lathe.holdings};
    return outline_trail(trail, scene->route, place, TRAIL_LENGTH * diagonal_mm(scene), &limits);
}

const struct tile_hashes *scene_frame(const struct scene *scene, const char *name)
{
    return name ? find_frame(scene, strtoull(name, NULL, 16)) : NULL;
}
