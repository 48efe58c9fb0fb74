/* The stock and the path that the 3D view is given, against figures worked out on paper. */
#include <stdlib.h>
#include <string.h>

#include "core/scene/load_scales.h"
#include "core/scene/outline.h"
#include "core/scene/parts.h"
#include "core/scene/tiles.h"
#include "core/watch/route_data.h"
#include "tests/support/check.h"
#include "tests/support/sim_rig.h"

static const struct tool FLAT = {.shape = TOOL_FLAT, .diameter_mm = 10, .flutes = 2};
static const struct tool BALL = {.shape = TOOL_BALL, .diameter_mm = 10, .flutes = 2};
/* Line 3 cuts for 12 s, at 10 mm a second. */
static const char SLOT[] = "G0 X-10. Y30. Z-3.\nG1 X110. F600.\nG0 Z5.";

struct bench {
    struct sim_rig rig;
    struct route *route;
    struct carving *carving;
};

static void start(struct bench *bench, struct tool tool, const char *program)
{
    sim_rig_init(&bench->rig, tool);
    sim_rig_run(&bench->rig, program);
    bench->route = route_new(bench->rig.plan);
    assert_non_null(bench->route);
    bench->carving = carving_new(bench->route, bench->rig.setup.stock, NULL);
    assert_non_null(bench->carving);
}

static void finish(struct bench *bench)
{
    carving_free(bench->carving);
    route_free(bench->route);
    sim_rig_free(&bench->rig);
}

static struct place go(struct bench *bench, double clock_s)
{
    struct place place = place_at(bench->route, clock_s);
    while (carving_approach(bench->carving, &place, 1000) < 1)
        continue;
    return place;
}

static double height_mm(const struct bench *bench, double x_mm, double y_mm)
{
    const struct zmap *map = carving_stock(bench->carving);
    return zmap_height(map, (int)(x_mm / map->cell_x_mm), (int)(y_mm / map->cell_y_mm));
}

static uint64_t fingerprint(const struct bench *bench)
{
    struct tiles *tiles = malloc(sizeof *tiles);
    assert_non_null(tiles);
    tiles_read(tiles, carving_stock(bench->carving), carving_blank(bench->carving));
    uint64_t whole = tiles->hashes.whole;
    free(tiles);
    return whole;
}

static void a_slot_reaches_as_far_as_the_tool_has_come(void **state)
{
    (void)state;
    struct bench bench;
    start(&bench, FLAT, SLOT);
    struct place place = go(&bench, place_of_line_s(bench.route, 0, 3) - 7);
    assert_near(place.position_mm.x, 40, 1e-3);
    assert_near(height_mm(&bench, 44.7, 30), -3, 1e-4);
    assert_near(height_mm(&bench, 45.3, 30), 0, 0);
    assert_near(height_mm(&bench, 20, 34.7), -3, 1e-4);
    assert_near(height_mm(&bench, 20, 35.3), 0, 0);
    /* The front of the cut is the tool's circle: 3 mm aside, it is 4 mm ahead. */
    assert_near(height_mm(&bench, 43.6, 33), -3, 1e-4);
    assert_near(height_mm(&bench, 44.4, 33), 0, 0);
    go(&bench, 0);
    assert_near(height_mm(&bench, 20, 30), 0, 0);
    finish(&bench);
}

static void a_ball_leaves_its_own_circle(void **state)
{
    (void)state;
    struct bench bench;
    start(&bench, BALL, SLOT);
    go(&bench, INFINITY);
    const struct zmap *map = carving_stock(bench.carving);
    for (int row = 0; row < map->rows; row++) {
        double aside_mm = fabs((row + 0.5) * 60 / map->rows - 30);
        double expected_mm = aside_mm < 5 ? fmin(2 - sqrt(25 - aside_mm * aside_mm), 0) : 0;
        assert_near(zmap_height(map, 200, row), expected_mm, 1e-3);
    }
    finish(&bench);
}

/* 20,000 short moves that turn at every step, so that none merge and checkpoints are needed. */
static char *zigzag(void)
{
    struct text text = {0};
    text_appendf(&text, "G0 X5. Y5. Z1.\nF3000.\n");
    for (int i = 0; i < 20000; i++) {
        int lane = i / 400;
        double x_mm = 5 + 0.22 * (lane % 2 ? 399 - i % 400 : i % 400);
        text_appendf(&text, "G1 X%.3f Y%.3f Z%.3f\n", x_mm, 5 + lane + 0.3 * (i % 2), -1 - 0.5 * sin(i * 0.05));
    }
    assert_false(text.failed);
    return text.bytes;
}

static void a_long_job_looks_the_same_from_either_side_and_its_path_fits(void **state)
{
    (void)state;
    char *program = zigzag();
    struct bench bench;
    start(&bench, (struct tool){.shape = TOOL_BALL, .diameter_mm = 2, .flutes = 2}, program);
    assert_true(bench.route->count >= 20000);
    double last_s = place_last_s(bench.route);
    uint64_t forwards[6];
    for (int i = 0; i < 6; i++) {
        go(&bench, last_s * (i + 0.5) / 6);
        forwards[i] = fingerprint(&bench);
        assert_true(i == 0 || forwards[i] != forwards[i - 1]);
    }
    for (int i = 4; i >= 0; i -= SWEEP_STEP) {
        struct place place = place_at(bench.route, last_s * (i + 0.5) / 6);
        /* From a checkpoint, and not from the start. */
        assert_near(carving_approach(bench.carving, &place, 10000), 1, 0);
        assert_true(fingerprint(&bench) == forwards[i]);
    }

    struct outline path;
    assert_true(outline_make(&path, bench.route, &(struct outline_limits){0.001, 10, 500, NULL}));
    assert_true(path.is_coarse && path.count > 50 && path.count <= 500);
    outline_free(&path);
    struct place place = place_at(bench.route, last_s / 2);
    assert_true(outline_trail(&path, bench.route, &place, 1e6, &(struct outline_limits){0.001, 10, 100, NULL}));
    assert_in_range(path.count, 50, 100);
    assert_near(path.points[path.count - 1].position_mm[0], place.position_mm.x, 1e-4);
    outline_free(&path);
    finish(&bench);
    free(program);
}

static void each_work_offset_is_a_part_of_its_own(void **state)
{
    (void)state;
    struct bench bench;
    start(&bench, FLAT, "G54 G0 X-10. Y15. Z-3.\nG1 X110. F600.\nG0 Z5.\nG55 G0 X-10. Y45. Z5.\nZ-2.\nG1 X110.");
    assert_int_equal(carving_part_count(bench.carving), 2);
    go(&bench, INFINITY);
    assert_near(height_mm(&bench, 50, 15), 0, 0);
    assert_near(height_mm(&bench, 50, 45), -2, 1e-4);
    go(&bench, place_of_line_s(bench.route, 0, 3));
    assert_near(height_mm(&bench, 50, 15), -3, 1e-4);
    assert_near(height_mm(&bench, 50, 45), 0, 0);
    finish(&bench);
}

static void a_sighting_is_put_on_the_pass_that_its_progress_names(void **state)
{
    (void)state;
    struct bench bench;
    start(&bench, FLAT, "G0 X0. Y30. Z-3.\nG1 X100. F60.\nX0.\nX100.");
    double start_s = place_last_s(bench.route) - 300;
    assert_near(place_of_sighting_s(bench.route, &(struct sighting){0.583, -1, {25, 30, -3}}), start_s + 175, 0.01);
    assert_near(place_of_sighting_s(bench.route, &(struct sighting){0.75, -1, {25, 30, -3}}), start_s + 225, 0.01);
    assert_true(isnan(place_of_sighting_s(bench.route, &(struct sighting){0.75, 99, {25, 50, -3}})));
    finish(&bench);
}

static void a_tools_colour_scale_ignores_a_brief_peak(void **state)
{
    (void)state;
    /* On a spindle of 10 kW: 20 % for an hour and 90 % for a second, and then another tool at 3 %. */
    struct stretch stretches[] = {{.rpm = 5000, .seconds = 3600, .power_kw = 2},
                                  {.rpm = 5000, .seconds = 1, .power_kw = 9},
                                  {.rpm = 5000, .seconds = 60, .power_kw = 0.3F, .tool = 1}};
    struct plan plan = {.tool_count = 3, .spindle = {.power_kw = 10, .base_rpm = 1500}};
    double *tops_pct = load_scales_new(&(struct route){.plan = &plan, .stretches = stretches, .count = 3});
    assert_non_null(tops_pct);
    assert_near(tops_pct[0], 21, 1);
    assert_near(tops_pct[1], 3, 1e-3);
    assert_near(tops_pct[2], 0, 0);
    free(tops_pct);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_slot_reaches_as_far_as_the_tool_has_come),
        cmocka_unit_test(a_ball_leaves_its_own_circle),
        cmocka_unit_test(a_long_job_looks_the_same_from_either_side_and_its_path_fits),
        cmocka_unit_test(each_work_offset_is_a_part_of_its_own),
        cmocka_unit_test(a_sighting_is_put_on_the_pass_that_its_progress_names),
        cmocka_unit_test(a_tools_colour_scale_ignores_a_brief_peak),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
