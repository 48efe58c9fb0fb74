#include <stdlib.h>

#include "core/base/array.h"
#include "core/stock/mesh_raster.h"
#include "core/stock/solid.h"
#include "core/stock/surface.h"
#include "tests/support/check.h"
#include "tests/support/sided_job.h"
#include "tests/support/solid.h"

/* The box's sides are no round numbers, so that corners are rounded when they become floats. */
static const struct vec3 LOW_MM = {-17.3, 101.7, -10};
static const double CELL_MM = 0.1;

typedef float shape(void *context, int column, int row);

struct traced {
    struct mesh mesh;
    size_t capacity;
};

struct outcome {
    size_t triangle_count;
    double volume_mm3;
};

static bool collect(void *context, const struct triangle *triangle)
{
    struct traced *traced = context;
    if (!ARRAY_RESERVE(traced->mesh.triangles, traced->capacity, traced->mesh.triangle_count + 1))
        return false;
    traced->mesh.triangles[traced->mesh.triangle_count++] = *triangle;
    return true;
}

static struct zmap *new_block(int columns, int rows)
{
    struct zmap *stock =
        zmap_new(LOW_MM, vec3_add(LOW_MM, (struct vec3){columns * CELL_MM, rows * CELL_MM, 10}), CELL_MM);
    assert_non_null(stock);
    return stock;
}

static void check_read_back(const struct mesh *mesh, const struct zmap *stock, double tolerance_mm)
{
    struct zmap *again = new_block(stock->columns, stock->rows);
    assert_true(mesh_shape_stock(mesh, 0, again));
    for (int row = 0; row < stock->rows; row++) {
        for (int column = 0; column < stock->columns; column++) {
            float was_mm = zmap_height(stock, column, row);
            float is_mm = zmap_height(again, column, row);
            if (is_mm != was_mm)
                assert_near(is_mm, was_mm, tolerance_mm);
        }
    }
    zmap_free(again);
}

/* Every shape must give a solid, and that solid the same cells again. */
static struct outcome trace(int columns, int rows, shape *height_at, void *context, double tolerance_mm)
{
    struct zmap *stock = new_block(columns, rows);
    zmap_shape(stock, height_at, context);
    struct traced traced = {0};
    const struct surface_listener listener = {.on_triangle = collect, .context = &traced};
    struct surface *surface = surface_new(stock, (struct vec3){0}, &listener);
    assert_true(surface && surface_walk(surface, &listener));
    struct outcome outcome = {traced.mesh.triangle_count,
                              solid_check_mm3(traced.mesh.triangles, traced.mesh.triangle_count)};
    check_read_back(&traced.mesh, stock, tolerance_mm);
    free(traced.mesh.triangles);
    surface_free(surface);
    zmap_free(stock);
    return outcome;
}

static float pocket(void *context, int column, int row)
{
    int scale = *(int *)context;
    return column >= 2 * scale && column < 8 * scale && row >= scale && row < 5 * scale ? -4 : 0;
}

static void a_pocket_takes_the_same_few_triangles_at_any_size(void **state)
{
    (void)state;
    struct outcome small = trace(100, 60, pocket, &(int){10}, 1e-9);
    struct outcome large = trace(500, 300, pocket, &(int){50}, 1e-9);
    assert_near(large.volume_mm3, 50 * 30 * 10 - 30 * 20 * 4, 0.1);
    assert_int_equal(large.triangle_count, small.triangle_count);
    assert_in_range(large.triangle_count, 28, 150);
}

static float wedge(void *context, int column, int row)
{
    (void)context;
    return (float)(-1 - 0.1 * (column + 0.5) * CELL_MM - 0.2 * (row + 0.5) * CELL_MM);
}

static void a_sloping_plane_is_merged_too(void **state)
{
    (void)state;
    struct outcome outcome = trace(300, 200, wedge, NULL, 0.001);
    assert_near(outcome.volume_mm3, 30 * 20 * (9 - 1.5 - 2), 0.1);
    assert_in_range(outcome.triangle_count, 12, 150);
}

static float bowl_and_bore(void *context, int column, int row)
{
    (void)context;
    double y_mm = (row + 0.5) * CELL_MM - 6;
    double from_bowl_mm = hypot((column + 0.5) * CELL_MM - 6, y_mm);
    if (hypot((column + 0.5) * CELL_MM - 17, y_mm) < 4)
        return -INFINITY;
    return from_bowl_mm < 5 ? (float)-sqrt(25 - from_bowl_mm * from_bowl_mm) : 0;
}

static void a_bowl_and_a_bore_have_their_volumes(void **state)
{
    (void)state;
    double removed_mm3 = 2 * M_PI * 125 / 3 + M_PI * 16 * 10;
    assert_near(24 * 12 * 10 - trace(240, 120, bowl_and_bore, NULL, 0.001).volume_mm3, removed_mm3, removed_mm3 / 200);
}

static float pattern(void *context, int column, int row)
{
    return *(unsigned *)context >> (row * 4 + column) & 1 ? -1 : -INFINITY;
}

/* Among these are holes, islands, cells that touch at a corner, and nothing at all. */
static void every_pattern_of_twelve_cells_is_a_solid(void **state)
{
    (void)state;
    for (unsigned cells = 0; cells < 1U << 12; cells++)
        assert_int_equal(trace(4, 3, pattern, &cells, 1e-9).volume_mm3 > 0, cells != 0);
}

struct terrain {
    float heights_mm[40][40];
};

static float terrain_at(void *context, int column, int row)
{
    return ((struct terrain *)context)->heights_mm[row][column];
}

/* A level, sloping, rough or empty rectangle. */
static void add_feature(struct terrain *terrain, uint64_t *seed)
{
    int kind = (int)random_between(seed, 0, 4);
    int left = (int)random_between(seed, -10, 40);
    int front = (int)random_between(seed, -10, 40);
    int width = (int)random_between(seed, 1, 20);
    int depth = (int)random_between(seed, 1, 20);
    double level_mm = -floor(random_between(seed, 1, 5));
    for (int row = front > 0 ? front : 0; row < front + depth && row < 40; row++) {
        for (int column = left > 0 ? left : 0; column < left + width && column < 40; column++) {
            const double heights_mm[] = {level_mm, level_mm - 0.03 * column - 0.01 * row, random_between(seed, -12, 0),
                                         -INFINITY};
            terrain->heights_mm[row][column] = (float)heights_mm[kind];
        }
    }
}

static void random_terrain_is_a_solid(void **state)
{
    (void)state;
    uint64_t seed = 5;
    for (int round = 0; round < 100; round++) {
        struct terrain terrain = {0};
        for (int i = 0; i < round % 25; i++)
            add_feature(&terrain, &seed);
        trace((int)random_between(&seed, 1, 41), (int)random_between(&seed, 1, 41), terrain_at, &terrain, 0.001);
    }
}

static void cells_that_floats_cannot_tell_apart_are_noticed(void **state)
{
    (void)state;
    struct zmap *stock = zmap_new((struct vec3){0, 0, -1}, (struct vec3){0.1, 0.1, 0}, 0.002);
    assert_true(surface_fits_floats(stock, (struct vec3){1000, 0, 0}));
    assert_false(surface_fits_floats(stock, (struct vec3){0, 20000, 0})); /* floats there are 0.002 apart */
    zmap_free(stock);
}

static void a_solid_is_closed_after_cuts_from_any_side(void **state)
{
    (void)state;
    uint64_t seed = 8;
    struct solid *solid = solid_new((struct vec3){-9, -7, -5}, (struct vec3){9, 7, 5}, SIDED_GRID_MM);
    double cut_mm3 = 0;
    for (int i = 0; i < 14; i++) {
        struct placement first = placement_about(0, random_between(&seed, 0, 360));
        struct placement second = placement_about(1, i % 2 ? random_between(&seed, 0, 360) : 90);
        struct placement placement = placement_then(&first, &second);
        struct vec3 ends_mm[2];
        for (int k = 0; k < 6; k++)
            *vec3_axis(&ends_mm[k / 3], k % 3) = random_between(&seed, -6, 6);
        struct zmap *face = solid_face(solid, &placement);
        assert_true(solid_reach(solid, ends_mm[0], ends_mm[1], 2));
        struct sweep sweep = sweep_between((struct cutter){1.2F, i % 3 ? 1.2F : 0, 0}, ends_mm[0], ends_mm[1]);
        cut_mm3 += zmap_cut(face, &sweep);
    }
    assert_true(solid_settle(solid));
    struct solid *copy = solid_copy(solid);
    solid_free(solid);
    assert_true(cut_mm3 > 1000);
    assert_near(solid_volume_mm3(copy), 2520 - cut_mm3, 0.02 * cut_mm3);
    assert_near(sided_closed_volume_mm3(copy), 2520 - cut_mm3, 0.04 * cut_mm3);
    solid_free(copy);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_pocket_takes_the_same_few_triangles_at_any_size),
        cmocka_unit_test(a_sloping_plane_is_merged_too),
        cmocka_unit_test(a_bowl_and_a_bore_have_their_volumes),
        cmocka_unit_test(every_pattern_of_twelve_cells_is_a_solid),
        cmocka_unit_test(random_terrain_is_a_solid),
        cmocka_unit_test(cells_that_floats_cannot_tell_apart_are_noticed),
        cmocka_unit_test(a_solid_is_closed_after_cuts_from_any_side),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
