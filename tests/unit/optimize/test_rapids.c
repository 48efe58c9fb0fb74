/* The block's top is at Z0, and the clearance is 2 mm. Feeds are kept, so that the text shows only the rapids. */
#include <string.h>

#include "tests/support/check.h"
#include "tests/support/optimize_rig.h"
#include "tests/support/sided_job.h"
#include <stdlib.h>

/* Two holes 5 mm deep. The tool ends at the bottom of the first, at X20. */
#define HOLES "G0 X80. Y30. Z10.\nG1 Z-5. F200.\nG0 Z10.\nX20.\nG1 Z-5.\n"

static void check(const char *body, bool lowers, const char *expected, size_t finding_count)
{
    struct optimize_rig rig;
    optimize_rig_init(&rig);
    rig.settings = (struct optimize_settings){.limits.feeds = FEEDS_KEEP, .lowers_rapids = lowers};
    optimize_rig_run(&rig, body);
    assert_contains(rig.text, expected);
    assert_int_equal(rig.result->after->finding_count, finding_count);
    assert_int_equal(rig.result->rapid_changes.count > 0, strcmp(rig.text, rig.sim.program.bytes) != 0);
    optimize_rig_free(&rig);
}

static void a_retract_that_is_too_low_is_raised(void **state)
{
    (void)state;
    check(HOLES "G0 Z-1.\nX80.\nZ-4.\nG1 Z-8.", false, "G0 Z2.\nX80.\nZ-4.\nG1 Z-8.\n", 0);
    check(HOLES "G0 Z-1.\nX80. Z-1.\nG1 Z-8.", false, "G0 Z2.\nX80. Z2.\nZ-1.\nG1 Z-8.\n", 0);
}

static void a_missing_retract_is_added(void **state)
{
    (void)state;
    check(HOLES "N7 G0 X80. (NEXT)\nG1 X90.", false, "N7 G0 Z2. (NEXT)\nX80.\nZ-5.\nG1 X90.\n", 0);
    check(HOLES "G0 X80.\nG55 X0. Y0. Z9.", false, "G0 Z2.\nX80.\nZ-5.\nG55", 0);
    check(HOLES "G91 G0 X60.\nG1 X10.", false, "G91 G0 Z7.\nX60.\nZ-7.\nG1 X10.\n", 0);
}

static void a_rapid_does_not_hide_behind_the_gouge_of_another(void **state)
{
    (void)state;
    check(HOLES "G0 Z-1.\nX80.\nG1 Z-6.\nG0 Z-1.\nX20.\nG1 Z-6.", false,
          "G0 Z2.\nX80.\nZ-1.\nG1 Z-6.\nG0 Z2.\nX20.\nZ-1.\nG1 Z-6.\n", 0);
}

static void a_rapid_into_the_stock_stops_short_where_a_plunge_follows(void **state)
{
    (void)state;
    check(HOLES "G0 Z10.\nX50.\nZ-1.\nG1 Z-3.", false, "X50.\nZ2.\nG1 Z-3.\n", 0);
    check(HOLES "G0 Z-1.\nX50.\nG1 Z-3.", false, "G0 Z2.\nX50.\nG1 Z-3.\n", 0);
}

static void what_no_height_mends_stays_a_finding(void **state)
{
    (void)state;
    check(HOLES "G0 Z10.\nX50.\nZ-1.\nG1 X60.", false, "X50.\nZ-1.\nG1 X60.\n", 1);
    check(HOLES "G0 Z10.\nX50.\nZ-1.\nG91 G1 Z-2.", false, "X50.\nZ-1.\nG91 G1 Z-2.\n", 1);
}

static void a_high_rapid_is_lowered_only_when_asked(void **state)
{
    (void)state;
    check(HOLES "G0 Z80.\nX80.\nZ-4.\nG1 Z-8.", false, "G0 Z80.\nX80.\nZ-4.\n", 0);
    check(HOLES "G0 Z80.\nX80.\nZ-4.\nG1 Z-8.", true, "G0 Z2.\nX80.\nZ-4.\n", 0);
    check(HOLES "G91 G0 Z85.\nX60.\nZ-84.\nG1 Z-4.", true, "G91 G0 Z7.\nX60.\nZ-6.\n", 0);
}

static void a_height_that_may_be_meant_is_not_lowered(void **state)
{
    (void)state;
    check(HOLES "G0 Z80.\nM0\nX80.\nZ-4.\nG1 Z-8.", true, "G0 Z80.\nM0\nX80.\n", 0);
    check(HOLES "G0 Z80.\nZ-4.\nG1 Z-8.", true, "G0 Z80.\nZ-4.\n", 0);
    check(HOLES "G0 Z80.\nX80.\nZ50.", true, "G0 Z80.\nX80.\nZ50.\n", 0);
}

static void heidenhain_gets_numbered_blocks_at_fmax(void **state)
{
    (void)state;
    struct optimize_rig rig;
    optimize_rig_init(&rig);
    rig.settings.limits.feeds = FEEDS_KEEP;
    optimize_rig_run_program(&rig, "0 BEGIN PGM A MM\n1 TOOL CALL 1 Z S5000\n2 L X+20 Y+30 Z+10 R0 FMAX M3\n"
                                   "3 L Z-5 F200\n4 L X+120 R0 FMAX\n5 L Y+40\n6 END PGM A MM\n");
    assert_contains(rig.text, "\n4 L Z+2 R0 FMAX\n5 L X+120 FMAX\n6 L Z-5 FMAX\n7 L Y+40\n8 END PGM");
    assert_int_equal(rig.result->before->finding_count, 1);
    assert_int_equal(rig.result->after->finding_count, 0);
    optimize_rig_free(&rig);
}

static void other_words_stay_on_the_first_line_of_a_raised_rapid(void **state)
{
    (void)state;
    check(HOLES "N9 G90 G54 G0 X80. S3500 M3\nG1 X90.", false, "N9 G90 G54 G0 Z2. S3500 M3\nX80.\nZ-5.\nG1 X90.", 0);
    check(HOLES "G0 X80. M9\nG1 X90.", false, "G0 Z2. M9\nX80.\nZ-5.\nG1 X90.", 0);
    check(HOLES "G0 X80. M8 (A) Y30. T2\nG1 X90.", false, "G0 Z2. M8 (A) T2\nX80. Y30.\nZ-5.\nG1 X90.", 0);
    check(HOLES "G0 Z10.\nX50.\nG43 H1 Z-1. M8\nG1 Z-3. M7", false, "X50.\nG43 H1 Z2. M8\nG1 Z-3. M7\n", 0);
    check(HOLES "G0 Z80. M9\nX80.\nZ-4.\nG1 Z-8.", true, "G0 Z80. M9\nX80.\n", 0);
}

static void check_left(const char *body, long line, enum left_reason reason)
{
    struct optimize_rig rig;
    optimize_rig_init(&rig);
    rig.settings.limits.feeds = FEEDS_KEEP;
    rig.sim.tools[1] = (struct tool){.number = 2, .diameter_mm = 8, .is_unmodelled = true};
    optimize_rig_run(&rig, body);
    const struct left_rapids *left = &rig.result->rapid_changes.left;
    assert_string_equal(rig.text, rig.sim.program.bytes);
    assert_int_equal(left->count, 1);
    assert_int_equal(left->items[0].line, line);
    assert_int_equal(left->items[0].reason, reason);
    optimize_rig_free(&rig);
}

static void a_rapid_that_is_left_has_its_reason(void **state)
{
    (void)state;
    check_left(HOLES "G0 Z10.\nX50.\nZ-1.\nG1 X60.", 9, LEFT_ENDS_IN_STOCK);
    check_left("G0 X50. Y30. Z-1.\nX120.", 3, LEFT_STARTS_IN_STOCK);
    check_left(HOLES "#1=80\nG0 X#1", 8, LEFT_WORDING);
    check_left(HOLES "/G0 X80.", 7, LEFT_WORDING);
    check_left(HOLES "G0 X80. M0", 7, LEFT_WORDING);
    check_left(HOLES "M98 P5 L3\nM30\nO5\nG0 X80.\nG1 X20.\nM99", 10, LEFT_REPEATED);
    check_left("G0 X20. Y30. Z9.\nG99 G81 Z-5. R-1. F100.\nG80", 3, LEFT_CYCLE);
    check_left("T2 M6\nG0 X20. Y30. Z9.\nG1 Z-5. F100.\nG0 X120.", 5, LEFT_TOOL_SHAPE);
}

static void no_z_is_added_while_the_length_offset_is_in_doubt(void **state)
{
    (void)state;
    check_left(HOLES "G0 G43 H2 X80.", 7, LEFT_WORDING);
    check_left(HOLES "G49\nG0 G54 X80.\nG43 H1 Z9.", 8, LEFT_WORDING);
}

/* The cutter passes 7 mm from the block's side, with its tip 25 mm under the top. */
static void check_beside_block(struct tool tool, const char *body, const char *expected, size_t left_count)
{
    struct optimize_rig rig;
    optimize_rig_init(&rig);
    rig.settings.limits.feeds = FEEDS_KEEP;
    tool.number = 1;
    tool.diameter_mm = 10;
    rig.sim.tools[0] = tool;
    optimize_rig_run(&rig, body);
    assert_contains(rig.text, expected);
    assert_int_equal(rig.result->before->finding_count, 1);
    assert_int_equal(rig.result->after->finding_count, left_count);
    assert_int_equal(rig.result->rapid_changes.left.count, left_count);
    optimize_rig_free(&rig);
}

static void a_holder_or_a_shank_that_would_drag_is_raised_to_2_mm_over_the_stock(void **state)
{
    (void)state;
    const struct tool held = {.stickout_mm = 20, .holder_diameter_mm = 40};
    const char *passing = "G0 X130. Y-12. Z9.\nZ-25.\nX-30.\nG1 Y-40. F500.";
    check_beside_block(held, passing, "Z-18.\nX-30.\nZ-25.\nG1", 0);
    check_beside_block((struct tool){.flute_length_mm = 12, .shank_diameter_mm = 30, .stickout_mm = 40}, passing,
                       "Z-10.\nX-30.\nZ-25.\nG1", 0);
    check_beside_block(held, "G0 X50. Y-12. Z9.\nZ-25.", "Z9.\nZ-25.\n", 1);
}

/* The rapid falls from Z30 to Z-5, and meets the block near its end. */
static void a_raised_rapid_is_nowhere_lower_than_it_was(void **state)
{
    (void)state;
    check(HOLES "G0 Z30.\nX80. Z-5.\nG1 X90.", true, "G0 Z30.\nX80. Z2.\nZ-5.\nG1 X90.", 0);
    check(HOLES "G0 X80. Z30.\nZ-4.\nG1 Z-8.", true, "G0 Z2.\nX80. Z30.\nZ-4.\n", 0);
    check(HOLES "G0 Z50.\nX10.\nZ-1.\nG1 Z-3.", true, "G0 Z50.\nX10.\nZ2.\n", 0);
}

static void a_rapid_on_a_turned_side_is_raised_and_the_index_left(void **state)
{
    (void)state;
    struct job_rig rig;
    /* Z17 clears the top, which is at 15, but not the front, which is at 20. */
#define TWO_CUTS "X-20 Y0\nZ22\nG1 Z12 F100\nG0 Z17\nX20\nG1 Z12\nG0 Z60\n"
    sided_run(&rig, CENTRED PIVOT, START(1) "G0 Z60\n" TWO_CUTS "A90\n" TWO_CUTS);
    assert_int_equal(rig.report->finding_count, 1);
    struct diagnostics diagnostics = {0};
    struct optimization *result =
        optimize(&(struct optimize_request){.setup = &rig.job->setup, .settings = &rig.job->optimize}, &diagnostics);
    assert_non_null(result);
    assert_int_equal(result->after->finding_count, 0);
    char *text = strndup(result->setup->files[0].bytes, result->setup->files[0].size);
    assert_contains(text, "G0 Z60\nA90\n");
    free(text);
    optimization_free(result);
    diag_free(&diagnostics);
    job_rig_free(&rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_retract_that_is_too_low_is_raised),
        cmocka_unit_test(a_missing_retract_is_added),
        cmocka_unit_test(a_rapid_does_not_hide_behind_the_gouge_of_another),
        cmocka_unit_test(a_rapid_into_the_stock_stops_short_where_a_plunge_follows),
        cmocka_unit_test(what_no_height_mends_stays_a_finding),
        cmocka_unit_test(a_high_rapid_is_lowered_only_when_asked),
        cmocka_unit_test(a_height_that_may_be_meant_is_not_lowered),
        cmocka_unit_test(heidenhain_gets_numbered_blocks_at_fmax),
        cmocka_unit_test(other_words_stay_on_the_first_line_of_a_raised_rapid),
        cmocka_unit_test(a_rapid_that_is_left_has_its_reason),
        cmocka_unit_test(no_z_is_added_while_the_length_offset_is_in_doubt),
        cmocka_unit_test(a_holder_or_a_shank_that_would_drag_is_raised_to_2_mm_over_the_stock),
        cmocka_unit_test(a_raised_rapid_is_nowhere_lower_than_it_was),
        cmocka_unit_test_setup_teardown(a_rapid_on_a_turned_side_is_raised_and_the_index_left, job_rig_enter,
                                        job_rig_leave),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
