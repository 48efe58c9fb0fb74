/* Finding the tool's place. The true line of each sample comes from the virtual machine. */
#include "core/base/array.h"
#include "core/base/numbers.h"
#include "tests/support/check.h"
#include "tests/support/script_machine.h"
#include "tests/support/shop_trial.h"
#include "tests/support/sided_job.h"

static const struct vec3 machine_zero_mm = {-312.4, -187.9, -405.25};

static void check_followed(struct trial *trial, double least_share)
{
    trial_new_watcher(trial, NULL);
    struct shop_outcome outcome = trial_run(trial);
    assert_int_equal(outcome.stop_count + outcome.alarm_counts[ALARM_OFF_PATH], 0);
    assert_near(outcome.placed_share, 1, 1 - least_share);
}

static void follows_whatever_the_control_reports(void **state)
{
    (void)state;
    static const struct {
        enum line_style lines;
        int lines_ahead;
        double position_s;
        bool in_machine_coordinates;
    } controls[] = {
        {LINES_NONE, 0, 0, false},      {LINES_NONE, 0, 0, true},         {LINES_AS_LABELS, 0, 0, true},
        {LINES_OF_FILE, 40, 0, true},   {LINES_NONE, 0, 1, false},        {LINES_NONE, 0, 1, true},
        {LINES_OF_FILE, 0, NAN, false}, {LINES_AS_LABELS, 0, NAN, false},
    };
    for (enum shop_job_kind kind = JOB_POCKET; kind <= JOB_SUBPROGRAM; kind++) {
        struct trial trial;
        trial_start(&trial, kind, 4 + 4 * kind);
        for (size_t i = kind % SWEEP_STEP; i < ARRAY_LENGTH(controls); i += SWEEP_STEP) {
            trial.machine.lines = controls[i].lines;
            trial.machine.lines_ahead = controls[i].lines_ahead;
            trial.machine.position_s = controls[i].position_s;
            trial.machine.offset_mm = vec3_scale(machine_zero_mm, controls[i].in_machine_coordinates);
            check_followed(&trial, controls[i].position_s == 1 ? 0.9 : 0.96);
        }
        trial_free(&trial);
    }
}

static void finds_its_place_after_the_operator(void **state)
{
    (void)state;
    for (enum shop_job_kind kind = JOB_POCKET; kind <= JOB_SUBPROGRAM; kind += SWEEP_STEP) {
        struct trial trial;
        trial_start(&trial, kind, 21 + kind);
        trial.machine.lines = LINES_NONE;
        trial.machine.offset_mm = machine_zero_mm;
        trial.order.event_share = 0.4;
        for (trial.order.event = EVENT_JOG; trial.order.event <= EVENT_RESTART; trial.order.event++)
            check_followed(&trial, 0.96);
        trial_free(&trial);
    }
}

static void check_restart_stops_no_good_cut(enum shop_job_kind kind, uint64_t seed, enum fault later_fault)
{
    struct trial trial;
    trial_start(&trial, kind, seed);
    trial_order(&trial, later_fault, seed * FAULT_COUNT + later_fault);
    trial.order.event = EVENT_RESTART;
    trial.order.event_share = trial.order.fault_share / 2;
    struct shop_outcome outcome = trial_run(&trial);
    assert_false(outcome.false_stop);
    assert_true(outcome.stop_count > 0);
    trial_free(&trial);
}

static void what_was_cut_in_a_gap_before_a_restart_is_no_breakage(void **state)
{
    (void)state;
    check_restart_stops_no_good_cut(JOB_POCKET, 5035, FAULT_COLLISION);
}

static void a_restart_is_not_taken_for_a_later_pass_under_a_new_offset(void **state)
{
    (void)state;
    check_restart_stops_no_good_cut(JOB_SURFACE, 9034, FAULT_BREAKAGE);
}

static void joining_on_a_rising_cut_is_not_taken_for_a_slow_meter(void **state)
{
    (void)state;
    const uint64_t seed = 5091;
    struct trial trial;
    trial_start(&trial, JOB_POCKET, seed);
    trial_order(&trial, FAULT_NONE, seed * FAULT_COUNT);
    trial.order.first_share = 0.039;
    assert_int_equal(trial_run(&trial).stop_count, 0);
    trial_free(&trial);
}

/* From the first sample that is placed to the first that is fully judged. */
static double seconds_until_protected(struct trial *trial, double first_share)
{
    trial->order.first_share = first_share;
    trial_record(trial);
    struct watcher *watcher = shop_watcher(&trial->job, &trial->machine);
    struct verdict verdict = {0};
    double placed_s = INFINITY;
    double time_s = NAN;
    for (size_t i = 0; i < trial->run.count && !verdict.protecting; i++) {
        watcher_step(watcher, &trial->run.records[i].sample, &verdict);
        time_s = trial->run.records[i].sample.time_s;
        placed_s = verdict.placed ? fmin(placed_s, time_s) : placed_s;
    }
    watcher_free(watcher);
    assert_true(verdict.protecting);
    return time_s - placed_s;
}

static void an_offset_that_is_fitted_in_mid_program_has_to_hold_for_a_minute(void **state)
{
    (void)state;
    struct trial trial;
    trial_start(&trial, JOB_SURFACE, 21);
    trial.machine.offset_mm = machine_zero_mm;
    assert_true(seconds_until_protected(&trial, 0) < 60);
    assert_true(seconds_until_protected(&trial, 0.4) >= 60);
    trial.machine.offset_mm = (struct vec3){0};
    assert_true(seconds_until_protected(&trial, 0.4) < 60);
    trial_free(&trial);
}

static void an_edit_at_the_control_is_off_the_path_and_no_collision(void **state)
{
    (void)state;
    for (uint64_t seed = 30; seed < 34; seed += SWEEP_STEP) {
        struct trial trial;
        trial_start(&trial, seed % 2 ? JOB_POCKET : JOB_SURFACE, seed);
        trial.order.event = EVENT_EDIT;
        trial.order.event_share = 0.5;
        trial_record(&trial);
        for (size_t i = 0; i < trial.run.count; i++) {
            struct shop_record *record = &trial.run.records[i];
            /* The deeper cut is a heavier one, until the next layer. */
            bool is_deeper = fabs(record->sample.time_s - trial.run.event_s - 31) < 30;
            record->sample.load_pct += is_deeper ? smaller(record->true_cutting_pct, 30) : 0;
        }
        struct shop_outcome outcome = trial_watch(&trial);
        assert_int_equal(outcome.alarm_counts[ALARM_OFF_PATH], 1);
        assert_int_equal(outcome.stop_count, 0);
        trial_free(&trial);
    }
}

static void another_program_is_never_judged_by_this_plan(void **state)
{
    (void)state;
    for (uint64_t seed = 40; seed < 46; seed += SWEEP_STEP) {
        struct trial trial;
        trial_start(&trial, seed % 2 ? JOB_POCKET : JOB_SURFACE, seed);
        struct shop_job other = shop_job_make(seed % 3 ? JOB_POCKET : JOB_SURFACE, seed + 100);
        shop_job_plan(&other, NULL, true);
        trial.watcher = shop_watcher(&other, &trial.machine);
        struct shop_outcome outcome = trial_run(&trial);
        assert_int_equal(outcome.alarm_counts[ALARM_OFF_PATH], 1);
        assert_int_equal(outcome.stop_count, 0);
        trial_free(&trial);
        shop_job_free(&other);
    }
}

static void off_path_holds_where_the_user_asks_for_it(void **state)
{
    (void)state;
    struct trial trial;
    trial_start(&trial, JOB_POCKET, 31);
    trial.order.event = EVENT_EDIT;
    trial.order.event_share = 0.5;
    trial_new_watcher(&trial, &(struct watch_settings){.limits.off_path_action = ACTION_HOLD});
    struct shop_outcome outcome = trial_run(&trial);
    assert_int_equal(outcome.first_stop.kind, ALARM_OFF_PATH);
    assert_near(outcome.first_hold_s, trial.run.event_s + 15, 15);
    trial_free(&trial);
}

struct shift {
    double placed_share; /* of the cutting on the last side */
    int hold_count;
    struct text alarms;
};

/* Runs the plan on a machine that reports its own coordinates, which differ by `apart_mm` from one side to the next.
 * The tool breaks at `breaking_line`, if that is not 0. */
static struct shift watch_sides(const struct plan *plan, struct vec3 apart_mm, unsigned breaking_line)
{
    struct route *route = route_new(plan);
    struct script script;
    script_start(&script, NULL, route);
    script_wait(&script, 1);
    script_spindle(&script, true);
    double placed_s = 0;
    double cutting_s = 0;
    for (const struct stretch *at = plan->stretches; at < plan->stretches + plan->stretch_count; at++) {
        struct vec3 offset_mm = vec3_add((struct vec3){-310, -122, -240}, vec3_scale(apart_mm, at->side));
        struct vec3 end_mm = vec3_add((struct vec3){at->end_mm[0], at->end_mm[1], at->end_mm[2]}, offset_mm);
        script.now.load_pct = 5 + (breaking_line && at->line >= breaking_line ? 0 : 20 * at->power_kw);
        if (vec3_is_known(end_mm))
            script_move(&script, end_mm, at->feed_mm_min);
        if (at > plan->stretches && at->side != at[-1].side)
            script_wait(&script, 4);
        bool counts = at->power_kw > 0 && at->side + 1U == plan->side_count;
        cutting_s += counts ? at->seconds : 0;
        placed_s += counts && script.verdict.placed && script.verdict.line == at->line ? at->seconds : 0;
    }
    struct shift shift = {placed_s / cutting_s, script.hold_count, {0}};
    text_appendf(&shift.alarms, "%s", script_alarms(&script));
    script_free(&script);
    route_free(route);
    return shift;
}

static void follows_from_side_to_side(void **state)
{
    (void)state;
    struct job_rig rig;
#define RING(z) "X-22 Y-8\nZ24\nG1 Z" #z " F150\nX22 F200\nY8\nX-22\nY-8\nG0 Z60\n"
    /* The second side's path is the first's, and cuts 5 mm deeper. */
    sided_run(&rig, CENTRED PIVOT,
              START(1) "G0 Z60\n" RING(12) RING(9) "A90\n" RING(12) RING(9) "A180\n" RING(12) RING(9));
    /* With dynamic work offsets, the machine's coordinates shift at each index. */
    const struct vec3 apart_mm[] = {{0, 0, 0}, {0, 37, -12}};
    for (size_t i = 0; i < ARRAY_LENGTH(apart_mm); i++) {
        struct shift good = watch_sides(rig.plan, apart_mm[i], 0);
        struct shift broken = watch_sides(rig.plan, apart_mm[i], 48);
        assert_int_equal(good.alarms.size, 0);
        assert_true(good.placed_share > 0.9);
        assert_contains(broken.alarms.bytes, "breakage stop T1");
        text_free(&good.alarms);
        text_free(&broken.alarms);
    }
    job_rig_free(&rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(follows_whatever_the_control_reports),
        cmocka_unit_test(finds_its_place_after_the_operator),
        cmocka_unit_test(what_was_cut_in_a_gap_before_a_restart_is_no_breakage),
        cmocka_unit_test(a_restart_is_not_taken_for_a_later_pass_under_a_new_offset),
        cmocka_unit_test(joining_on_a_rising_cut_is_not_taken_for_a_slow_meter),
        cmocka_unit_test(an_offset_that_is_fitted_in_mid_program_has_to_hold_for_a_minute),
        cmocka_unit_test(an_edit_at_the_control_is_off_the_path_and_no_collision),
        cmocka_unit_test(another_program_is_never_judged_by_this_plan),
        cmocka_unit_test(off_path_holds_where_the_user_asks_for_it),
        cmocka_unit_test_setup_teardown(follows_from_side_to_side, job_rig_enter, job_rig_leave),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
