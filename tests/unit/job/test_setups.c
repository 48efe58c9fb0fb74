/* How a job file and its programs say which side is up. Expected volumes are those of boxes and cylinders. */
#include <stdlib.h>
#include <string.h>

#include "core/base/array.h"
#include "core/stock/solid.h"
#include "tests/support/check.h"
#include "tests/support/sided_job.h"

/* A hole 5 deep at X8 Y6 from the zero, which lies at `hole_mm` in the stock. */
static void expect_hole(const char *job, const char *program, struct vec3 hole_mm, const char *message)
{
    struct job_rig rig;
    sided_run(&rig, job, program);
    assert_int_equal(rig.report->part_count, 1);
    assert_false(sided_holds_material(&rig, hole_mm.x, hole_mm.y, hole_mm.z));
    assert_near(solid_volume_mm3(rig.report->parts[0].solid), BLOCK_MM3 - 2 * M_PI * 25 * 5, 10);
    assert_contains(rig.messages.bytes, message);
    assert_true(*message || strcmp(rig.messages.bytes, "\n") == 0);
    job_rig_free(&rig);
}

#define FIRST_HOLE START(1) "G0 X30 Y20 Z2\nG1 Z-5 F100\nG0 Z80\n"
#define HOLE "G0 X8 Y6 Z80\nZ2\nG1 Z-5 F100\nG0 Z80\n"

static void a_set_up_says_which_face_is_up_and_where_the_zero_is(void **state)
{
    (void)state;
    const struct {
        const char *keys;
        struct vec3 hole_mm;
        const char *message;
    } cases[] = {
        {"up = bottom\nfront = back\nzero = left front top", {8, 34, -28}, ""},
        {"Up = Bottom\nfront = front\nzero = 60, 0, -30", {52, 6, -28}, ""},
        {"up = right\nzero = top, left+2, front", {58, 6, -10}, ""},
        {"turn = x90 Z180\nzero = center top\noffset = G55", {22, 38, -9}, ""},
        {"up = bottom", {8, 34, -28}, "puts it from X0 Y0 Z-30 to X60 Y40 Z0"},
    };
    job_rig_save("b.nc", "G55\n" START(1) HOLE);
    for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
        char *job = text_format("%s[setup 2]\nprograms = b.nc\n%s\n", CORNERED, cases[i].keys);
        expect_hole(job, FIRST_HOLE, cases[i].hole_mm, cases[i].message);
        free(job);
    }
    expect_hole("[job]\nprograms = a.nc, a.nc\nmaterial = S45C\n[stock]\nbox = 0 0 -30 60 40 0\n" TOOLS
                "[setup 2]\nprograms = a.nc\nturn = X180\nzero = left front top\n",
                START(1) HOLE, cases[0].hole_mm, "");
}

static void a_side_may_have_its_own_work_offset_or_a_pivot(void **state)
{
    (void)state;
    const struct vec3 in_front_mm = {8, 2, -24};
    const char *own_offset = FIRST_HOLE "G55 A90\n" HOLE;
    expect_hole(CORNERED, own_offset, in_front_mm, "the zero of 'G55' is taken to be");
    expect_hole(CORNERED "[setup front]\noffset = G55\nzero = 0 0 -30\n", own_offset, in_front_mm, "");
    expect_hole(CORNERED "[control]\ng54 = 100 -20 15\ng55 = 100 -15 20\n[rotary]\npivot = 0 20 -15\n", own_offset,
                in_front_mm, "");
    const char *one_offset = FIRST_HOLE "A90\nX8 Y11\nZ7\nG1 Z0\nG0 Z80\n";
    expect_hole(CORNERED "[rotary]\npivot = centre\n", one_offset, in_front_mm, "");
    expect_hole(CORNERED "[rotary]\npivot = centre\nreversed = A\n", one_offset, (struct vec3){8, 38, -6}, "");
    expect_hole(JOB("0 -20 -30 60 20 0"), START(1) "G0 X30 Y0 Z2\nG1 Z-5 F100\nG0 Z80\nA90\nX8 Y0\nZ7\nG1 Z0\n",
                (struct vec3){8, -18, -15}, "turn about the middle of the stock");

    struct job_rig rig;
    sided_run(&rig, CORNERED "[control]\nwork_offsets = separate\n", own_offset);
    assert_int_equal(rig.report->part_count, 2);
    assert_near(sided_removed_mm3(&rig, 0, 8), M_PI * 25 * 5, 5);
    job_rig_free(&rig);
}

static void faulty_set_ups_are_refused(void **state)
{
    (void)state;
    const char *const cases[][2] = {
        {"[setup 2]\nup = top", "say what this set-up is for"},
        {"[setup 2]\noffset = G53", "one of G54 to G59"},
        {"[setup 2]\noffset = G55\nup = left\nfront = right", "with the left up, the right cannot be at the front"},
        {"[setup 2]\noffset = G55\nup = left\nturn = X90", "either 'turn', or 'up' and 'front'"},
        {"[setup 2]\noffset = G55\nturn = 90", "such as 'X180'"},
        {"[setup 2]\noffset = G55\nzero = top bottom", "at most one of"},
        {"[setup 2]\nprograms = none.nc", "cannot open the program"},
        {"[rotary]\nreversed = yes", "the letters of axes"},
    };
    job_rig_save("a.nc", FIRST_HOLE);
    for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
        struct job_rig rig;
        char *job = text_format("%s%s\n", CORNERED, cases[i][0]);
        job_rig_load(&rig, job, SIDED_GRID_MM);
        assert_null(rig.job);
        assert_contains(rig.messages.bytes, cases[i][1]);
        job_rig_free(&rig);
        free(job);
    }
}

static void a_part_that_is_flipped_by_hand_needs_an_offset_of_its_own(void **state)
{
    (void)state;
    struct job_rig rig;
    sided_run(&rig, CENTRED, START(1) PASS_AT(0) "M0 (FLIP PART)\n" PASS_AT(0) "G55\n" PASS_AT(0));
    assert_true(sided_stretch_at(&rig, 9, 0, 0)->flags & STRETCH_NOT_SIMULATED);
    assert_near(sided_removed_mm3(&rig, 0, 14), 60 * 10 * 3, 20);
    job_rig_free(&rig);
}

static void other_controls_index_too(void **state)
{
    (void)state;
    const char *const programs[] = {
        "G710 G90 G17\nT1 M6\nS1000 M3\nG0 X0 Y0 Z17\nG1 Z10 F100\nG0 Z60\nA=90\nZ22\nG1 Z15\nTRAFOOF\nM30\n",
        "0 BEGIN PGM A MM\n1 TOOL CALL 1 Z S1000\n2 L X+0 Y+0 Z+17 FMAX M3\n3 L Z+10 F100\n4 L Z+60 FMAX\n"
        "5 L IA+90 FMAX\n6 L Z+22 FMAX\n7 L Z+15 F100\n8 END PGM A MM\n",
        START(1) "G0 X0 Y0 Z60\nG98 G81 Z10 R22 F100\nA90 Z15\nG80\n",
    };
    for (size_t i = 0; i < ARRAY_LENGTH(programs); i++)
        expect_hole(CENTRED PIVOT, programs[i], (struct vec3){0, -18, 0}, "");
}

static void a_cycle_repeats_its_index(void **state)
{
    (void)state;
    struct job_rig rig;
    sided_run(&rig, CENTRED PIVOT, START(1) "G0 X0 Y0 Z60\nG98 G81 Z12 R26 F100\nG91 A90 L3\nG80\n");
    assert_near(report_total(rig.report).removed_mm3, M_PI * 25 * (3 + 8 + 3 + 8), 20);
    assert_false(sided_holds_material(&rig, 0, 19, 0));
    job_rig_free(&rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_set_up_says_which_face_is_up_and_where_the_zero_is),
        cmocka_unit_test(a_side_may_have_its_own_work_offset_or_a_pivot),
        cmocka_unit_test(faulty_set_ups_are_refused),
        cmocka_unit_test(a_part_that_is_flipped_by_hand_needs_an_offset_of_its_own),
        cmocka_unit_test(other_controls_index_too),
        cmocka_unit_test(a_cycle_repeats_its_index),
    };
    return cmocka_run_group_tests(tests, job_rig_enter, job_rig_leave);
}
