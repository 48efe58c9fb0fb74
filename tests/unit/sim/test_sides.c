/* Simulating cuts from several sides. Expected volumes are those of boxes and cylinders, worked out here. */
#include "core/base/array.h"
#include "core/sim/plan_format.h"
#include "core/stock/solid.h"
#include "daemon/report/report.h"
#include "tests/support/check.h"
#include "tests/support/sided_job.h"

static void slots_from_three_sides_count_what_they_share_once(void **state)
{
    (void)state;
    struct job_rig rig;
    sided_run(&rig, CENTRED PIVOT,
              START(1) "G0 X-40 Y0 Z7\nG1 X40 F300\nG0 Z60\n"   /* along the top, 8 deep */
                       "A90\nX0 Y-25\nZ2\nG1 Y25\nG0 Z60\n"     /* up the front, 18 deep */
                       "A0 B90\nX-25 Y0\nZ26\nG1 X25\nG0 Z60\n" /* down the right end, 4 deep */
    );
    const double expected_mm3[] = {60 * 10 * 8, 10 * 18 * 30 - 10 * 3 * 8, 10 * 4 * (30 - 8)};
    assert_near(sided_removed_mm3(&rig, 0, 3), expected_mm3[0], 1);
    assert_near(sided_removed_mm3(&rig, 0, 8), expected_mm3[1], 1);
    assert_near(sided_removed_mm3(&rig, 0, 13), expected_mm3[2], 1);
    assert_false(sided_holds_material(&rig, 0, -19, -10));
    assert_true(sided_holds_material(&rig, 0, 19, -10));
    assert_false(sided_holds_material(&rig, 29, 0, -10));
    assert_true(sided_holds_material(&rig, -29, 0, -10));
    double left_mm3 = BLOCK_MM3 - expected_mm3[0] - expected_mm3[1] - expected_mm3[2];
    assert_near(solid_volume_mm3(rig.report->parts[0].solid), left_mm3, 1);
    assert_near(sided_closed_volume_mm3(rig.report->parts[0].solid), left_mm3, 0.001 * left_mm3);
    assert_int_equal(rig.report->finding_count, 0);

    struct text bytes = {0};
    assert_true(report_to_summary(rig.report, &rig.job->setup, &bytes));
    assert_contains(bytes.bytes, "a.nc:8: Front up, from X-30 Y-15 Z-20 to X30 Y15 Z20\n");
    text_clear(&bytes);
    assert_true(plan_encode(rig.plan, &bytes));
    struct plan *read = plan_decode("plan", bytes.bytes, bytes.size, &(struct diagnostics){0});
    assert_int_equal(read->side_count, 3);
    assert_near(read->sides[read->stretches[read->stretch_count - 1].side].placement.rows[2].x, 1, 0);
    plan_free(read);
    text_free(&bytes);
    job_rig_free(&rig);
}

static void a_drill_has_no_load_while_it_crosses_a_hole(void **state)
{
    (void)state;
    struct job_rig rig;
    sided_run(&rig, CENTRED PIVOT, CROSS_HOLE "A0\n" START(3) "G0 X0 Y0 Z17\nG1 Z-18 F100\n");
    /* Its rim, 1.8 mm over the tip, clears the hole's roof at Z 7.4; and its tip meets the floor at Z -8. */
    for (int z_mm = 5; z_mm >= -7; z_mm--) {
        assert_true(sided_stretch_at(&rig, 9, 2, (float)z_mm)->power_kw == 0);
        assert_int_equal(sided_stretch_at(&rig, 9, 2, (float)z_mm)->flags, STRETCH_AIR);
    }
    const struct stretch *above = sided_stretch_at(&rig, 9, 2, 11);
    const struct stretch *below = sided_stretch_at(&rig, 9, 2, -12);
    assert_near(above->removal_mm3_s, M_PI * 9 * 100 / 60, 1);
    assert_near(below->power_kw, above->power_kw, 0.01 * above->power_kw);
    assert_int_equal(below->flags, STRETCH_ENTRY);
    /* Over a circle of radius r, the hole is 2 R (1 - r^2 / 8 R^2) tall on average. */
    assert_near(sided_removed_mm3(&rig, 0, 9), M_PI * 9 * (30 - 16 * (1 - 9.0 / 512)), 6);
    job_rig_free(&rig);
}

static void a_mill_cuts_only_the_layers_over_and_under_a_hollow(void **state)
{
    (void)state;
    struct job_rig rig;
    /* A slot 10 tall and 15 deep along the right half of the front, and then a shoulder cut past it. */
    sided_run(&rig, CENTRED PIVOT, START(1) "G0 A90\nX40 Y0 Z5\nG1 X0 F300\nG0 Z60\nA0\nX-40 Y-18\nZ-10\nG1 X40\n");
    const struct stretch *whole = sided_stretch_at(&rig, 9, 0, -20);
    const struct stretch *layered = sided_stretch_at(&rig, 9, 0, 15);
    assert_near(whole->removal_mm3_s, 7 * 25 * 5, 20);
    assert_near(layered->power_kw / whole->power_kw, 15.0 / 25, 0.01);
    assert_near(layered->edge_mm2_s / whole->edge_mm2_s, 15.0 / 25, 0.01);
    job_rig_free(&rig);
}

static void one_sided_work_is_the_same_on_a_solid(void **state)
{
    (void)state;
    struct job_rig flat;
    struct job_rig turned;
    const char *program = START(1) "G0 X10 Y10 Z2\nG1 Z-3 F200\nX50 Z-6\nG3 X50 Y30 R10\nG0 Z5\n" START(4) //
        "G0 X-10 Y20\nZ-2\nG1 X70 Y25 Z-8\nG0 Z5\n" START(5) "G0 X30 Y3\nG1 Z-14\nG0 X36\n";
    sided_run(&flat, CORNERED, program);
    sided_run(&turned, JOB("0 0 0 60 30 40") "[setup 1]\nprograms = a.nc\nup = front\nzero = left front top\n",
              program);
    assert_null(flat.report->parts[0].solid);
    assert_non_null(turned.report->parts[0].solid);
    assert_int_equal(turned.plan->stretch_count, flat.plan->stretch_count);
    for (size_t i = 0; i < flat.plan->stretch_count; i++) {
        const struct stretch *expected = &flat.plan->stretches[i];
        assert_int_equal(turned.plan->stretches[i].flags, expected->flags);
        assert_near(turned.plan->stretches[i].power_kw, expected->power_kw, 1e-4 * expected->power_kw);
        assert_near(turned.plan->stretches[i].edge_mm2_s, expected->edge_mm2_s, 1e-4 * expected->edge_mm2_s);
    }
    assert_int_equal(turned.report->finding_count, 2);
    for (size_t i = 0; i < 2; i++) {
        assert_int_equal(turned.report->findings[i].kind, flat.report->findings[i].kind);
        assert_near(turned.report->findings[i].amount, flat.report->findings[i].amount, 1e-3);
    }
    job_rig_free(&flat);
    job_rig_free(&turned);
}

static void a_slanting_side_finds_its_own_cuts_again(void **state)
{
    (void)state;
    struct job_rig rig;
#define CHAMFER "X-40 Y0\nZ12\nG1 X40 F300\nG0 Z60\n"
    sided_run(&rig, JOB("-30 -10 -10 30 10 10") PIVOT,
              START(1) "G0 A45\n" CHAMFER "A135\n" CHAMFER "A45\n" CHAMFER "X0\nZ12\n");
    /* The corner stands at 10 times the root of 2, and a right-angled tip of height h has an area of h^2. */
    double chamfer_mm3 = 60 * pow(10 * M_SQRT2 - 12, 2);
    assert_near(sided_removed_mm3(&rig, 0, 5), chamfer_mm3, 0.02 * chamfer_mm3);
    assert_near(sided_removed_mm3(&rig, 0, 10), chamfer_mm3, 0.02 * chamfer_mm3);
    assert_near(sided_removed_mm3(&rig, 0, 15), 0, 0.01);
    assert_int_equal(rig.report->finding_count, 0);
    assert_near(sided_closed_volume_mm3(rig.report->parts[0].solid), 24000 - 2 * chamfer_mm3, 40);
    job_rig_free(&rig);
}

static void a_corner_that_swings_into_the_tool_is_a_collision(void **state)
{
    (void)state;
    struct job_rig rig;
    /* The corners swing through a radius of 25. A rapid down the cross hole from behind meets nothing. */
    sided_run(&rig, CENTRED PIVOT, CROSS_HOLE "Z26\nA270\nZ-10\nZ22\nX20\nA360\nX0\nG1 Z14\n");
    assert_int_equal(rig.report->finding_count, 1);
    assert_int_equal(rig.report->findings[0].kind, FINDING_RAPID_COLLISION);
    assert_int_equal(rig.report->findings[0].line, 11);
    assert_near(rig.report->findings[0].amount, 3, 0.3);
    job_rig_free(&rig);
}

static void cutting_while_the_part_turns_is_not_simulated(void **state)
{
    (void)state;
    struct job_rig rig;
    sided_run(
        &rig, CENTRED PIVOT,
        START(1) "G0 X-20 Y0 Z17\nG1 Z12 F100\nA180\nG0 Z60\n" START(4) "G0 A90\nX-20 Y0\nG1 Z15\nG0 Z60\nX20\nG1 Z15\n"
                                                                        "G0 Z60\nG43.4 H4\nX10\nG1 Z15\n");
    assert_contains(rig.messages.bytes, "4: a rotary axis turns in the cut");
    assert_contains(rig.messages.bytes, "14: the tool tilts about its tip");
    assert_true(sided_stretch_at(&rig, 4, 2, 12)->flags & STRETCH_NOT_SIMULATED);
    assert_true(sided_stretch_at(&rig, 9, 2, 17)->flags & STRETCH_NOT_SIMULATED);
    assert_true(sided_stretch_at(&rig, 12, 2, 17)->power_kw > 0);
    assert_true(sided_stretch_at(&rig, 16, 2, 17)->flags & STRETCH_NOT_SIMULATED);
    job_rig_free(&rig);
}

#define TILTED_CUT "G68.2 X0 Y20 Z15 I0 J30 K0\nG53.1\nG0 X-40 Y0 Z40\nZ-5\nG1 X40 F500\nG0 Z40\nG69\n"

static void what_a_tilted_plane_may_have_cut_is_not_predicted(void **state)
{
    (void)state;
    const char *const programs[] = {START(1) PASS_AT(0) "\n" TILTED_CUT PASS_AT(17),
                                    START(1) PASS_AT(0) "G0 A180\n" TILTED_CUT PASS_AT(17)};
    for (size_t i = 0; i < ARRAY_LENGTH(programs); i++) {
        struct job_rig rig;
        sided_run(&rig, CENTRED PIVOT, programs[i]);
        assert_false(sided_stretch_at(&rig, 4, 0, 0)->flags & STRETCH_NOT_SIMULATED);
        assert_true(sided_stretch_at(&rig, 16, 0, 0)->flags & STRETCH_NOT_SIMULATED);
        assert_int_equal(rig.report->finding_count, 0);
        job_rig_free(&rig);
    }
}

static void the_next_job_starts_from_the_stl_with_its_hollows(void **state)
{
    (void)state;
    struct job_rig rig;
    sided_run(&rig, CENTRED PIVOT, CROSS_HOLE);
    assert_true(report_write_stl(rig.report, rig.job, "first.stl", NULL, &(struct diagnostics){0}));
    job_rig_free(&rig);
    sided_run(&rig, "[job]\nprograms = a.nc\nmaterial = S45C\n[stock]\nstl = first.stl\n" TOOLS,
              START(3) "G0 X0 Y0 Z17\nG1 Z-18 F100\n");
    assert_string_equal(rig.messages.bytes, "\n");
    assert_int_equal(sided_stretch_at(&rig, 3, 2, 0)->flags, STRETCH_AIR);
    double left_mm3 = BLOCK_MM3 - M_PI * 64 * 40 - M_PI * 9 * 14.28;
    assert_near(sided_closed_volume_mm3(rig.report->parts[0].solid), left_mm3, 0.003 * left_mm3);
    job_rig_free(&rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(slots_from_three_sides_count_what_they_share_once),
        cmocka_unit_test(a_drill_has_no_load_while_it_crosses_a_hole),
        cmocka_unit_test(a_mill_cuts_only_the_layers_over_and_under_a_hollow),
        cmocka_unit_test(one_sided_work_is_the_same_on_a_solid),
        cmocka_unit_test(a_slanting_side_finds_its_own_cuts_again),
        cmocka_unit_test(a_corner_that_swings_into_the_tool_is_a_collision),
        cmocka_unit_test(cutting_while_the_part_turns_is_not_simulated),
        cmocka_unit_test(what_a_tilted_plane_may_have_cut_is_not_predicted),
        cmocka_unit_test(the_next_job_starts_from_the_stl_with_its_hollows),
    };
    return cmocka_run_group_tests(tests, job_rig_enter, job_rig_leave);
}
