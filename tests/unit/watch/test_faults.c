/* Faults on a virtual machine, which also sets the deadline for each stop. */
#include "core/base/array.h"
#include "tests/support/check.h"
#include "tests/support/shop_trial.h"

static const enum alarm_kind fault_alarms[FAULT_COUNT] = {[FAULT_COLLISION] = ALARM_COLLISION,
                                                          [FAULT_BREAKAGE] = ALARM_BREAKAGE,
                                                          [FAULT_WEAR] = ALARM_WEAR,
                                                          [FAULT_MISSING_TOOL] = ALARM_BREAKAGE};

static void each_fault_is_named_once_and_in_time(void **state)
{
    (void)state;
    for (uint64_t seed = 1; seed <= 4; seed += SWEEP_STEP) {
        struct trial trial;
        trial_start(&trial, seed % 2 ? JOB_POCKET : JOB_SURFACE, seed);
        for (enum fault fault = FAULT_COLLISION; fault < FAULT_COUNT; fault++) {
            trial_order(&trial, fault, 10 * seed + fault);
            trial_record(&trial);
            trial_new_watcher(&trial, NULL);
            trial.watcher = shop_watcher(&trial.job, &trial.machine);
            struct shop_outcome outcome = shop_watch(trial.watcher, &trial.run, trial.run.due_s + 3);
            assert_true(outcome.caught);
            assert_int_equal(outcome.first_stop.kind, fault_alarms[fault]);
            assert_int_equal(outcome.first_stop.tool, trial.job.main_tool);
            assert_int_equal(outcome.stop_count, 1);
        }
        trial_free(&trial);
    }
}

/* The load is added to the samples of a span of the run. */
static void add_load(struct trial *trial, size_t first, double seconds, double load_pct)
{
    struct shop_record *records = trial->run.records;
    for (size_t i = first; i < trial->run.count && records[i].sample.time_s < records[first].sample.time_s + seconds;
         i++)
        records[i].sample.load_pct += load_pct;
}

static size_t first_record_where(const struct trial *trial, bool (*fits)(const struct shop_record *record))
{
    for (size_t i = trial->run.count / 3; i < trial->run.count; i++)
        if (fits(&trial->run.records[i]))
            return i;
    fail_msg("the run has no such moment");
    return 0;
}

static bool is_in_rapid_above_the_part(const struct shop_record *record)
{
    return record->sample.feed_mm_min > 5000 && record[-3].sample.position_mm.z > 1 && record->true_cutting_pct < 0.5;
}

static void load_in_the_air_is_a_collision(void **state)
{
    (void)state;
    struct trial trial;
    trial_start(&trial, JOB_SURFACE, 7);
    trial.machine.offset_mm = (struct vec3){0};
    trial.machine.sample_s = 0.1;
    trial_record(&trial);
    size_t first = first_record_where(&trial, is_in_rapid_above_the_part);
    add_load(&trial, first, 1, 30);
    struct shop_outcome outcome = trial_watch(&trial);
    assert_int_equal(outcome.first_stop.kind, ALARM_COLLISION);
    assert_near(outcome.first_hold_s, trial.run.records[first].sample.time_s + 0.3, 0.3);
    trial_free(&trial);
}

static bool is_cutting(const struct shop_record *record)
{
    return record[-5].true_cutting_pct > 5 && record[5].true_cutting_pct > 5;
}

static void one_wild_reading_stops_nothing(void **state)
{
    (void)state;
    struct trial trial;
    trial_start(&trial, JOB_POCKET, 8);
    trial_record(&trial);
    add_load(&trial, first_record_where(&trial, is_cutting), 0.01, 150);
    struct shop_outcome outcome = trial_watch(&trial);
    assert_int_equal(outcome_alarm_count(&outcome), 0);
    trial_free(&trial);
}

static bool is_tapping(const struct shop_record *record)
{
    return record->tapping;
}

static void no_hold_falls_inside_a_tap(void **state)
{
    (void)state;
    struct trial trial;
    trial_start(&trial, JOB_SUBPROGRAM, 9);
    trial_record(&trial);
    size_t first = first_record_where(&trial, is_tapping) + 2;
    add_load(&trial, first, 2, 160);
    struct shop_outcome outcome = trial_watch(&trial);
    assert_int_equal(outcome.first_stop.kind, ALARM_OVERLOAD);
    assert_false(outcome.held_in_tap);
    assert_near(outcome.first_hold_s, trial.run.records[first].sample.time_s + 10, 10);
    trial_free(&trial);
}

static void wear_is_forecast_and_then_holds_in_the_air(void **state)
{
    (void)state;
    struct trial trial;
    trial_start(&trial, JOB_SURFACE, 12);
    trial_order(&trial, FAULT_WEAR, 12);
    trial.order.disturbed = false;
    trial_record(&trial);
    struct shop_outcome whole = trial_watch(&trial);
    assert_true(whole.caught);
    assert_true(whole.first_hold_s >= whole.first_stop.time_s);
    for (size_t i = 0; i < trial.run.count; i++)
        if (trial.run.records[i].sample.time_s == whole.first_hold_s)
            assert_near(trial.run.records[i].true_cutting_pct, 0, 2);

    /* The true rise is 0.1 when the run opens. It grows ever faster, so a straight line promises somewhat too much. */
    trial_new_watcher(&trial, NULL);
    trial.watcher = shop_watcher(&trial.job, &trial.machine);
    shop_watch(trial.watcher, &trial.run, trial.run.opens_s);
    struct tool_condition tool = trial_tool(&trial, trial.job.main_tool);
    assert_near(tool.wear, 0.1, 0.05);
    assert_near(60 * tool.minutes_left / (whole.first_stop.time_s - trial.run.opens_s), 2.2, 1.8);
    trial_free(&trial);
}

static void a_changed_insert_shows_in_the_load(void **state)
{
    (void)state;
    struct trial trial;
    trial_start(&trial, JOB_POCKET, 13);
    trial_order(&trial, FAULT_WEAR, 13);
    trial.order.fault_share = 0.7;
    trial.order.event = EVENT_INSERT_CHANGE;
    trial.order.event_share = 0.65;
    trial_new_watcher(&trial, &(struct watch_settings){.spindle = trial.machine.spindle});
    struct shop_outcome outcome = trial_run(&trial);
    /* The old inserts rose by 0.29, and the new ones by 0.06. */
    assert_int_equal(outcome.alarm_counts[ALARM_WEAR], 1);
    assert_near(trial_tool(&trial, trial.job.main_tool).wear, 0.06, 0.05);
    trial_free(&trial);
}

static void a_worn_tool_is_still_worn_on_the_next_part_until_the_user_says(void **state)
{
    (void)state;
    struct trial trial;
    trial_start(&trial, JOB_POCKET, 14);
    trial_order(&trial, FAULT_WEAR, 14);
    trial.order.fault_share = 1;
    trial.order.hardness = 1;
    trial_new_watcher(&trial, &(struct watch_settings){.spindle = trial.machine.spindle});
    trial_run(&trial);
    assert_near(trial_tool(&trial, trial.job.main_tool).wear, 0.35, 0.08);

    trial_order(&trial, FAULT_NONE, 15);
    trial.order.hardness = 1.35;
    trial_run(&trial);
    assert_near(trial_tool(&trial, trial.job.main_tool).wear, 0.38, 0.1);

    assert_false(watcher_renew_tool(trial.watcher, 99));
    assert_true(watcher_renew_tool(trial.watcher, trial.job.main_tool));
    assert_true(isnan(trial_tool(&trial, trial.job.main_tool).wear));
    trial_free(&trial);
}

static void a_small_ball_mill_is_reported_as_unprotected(void **state)
{
    (void)state;
    struct trial trial;
    trial_start(&trial, JOB_SURFACE, 16);
    trial.machine.whole_pct = true;
    trial.machine.spindle.power_kw *= 1.5;
    trial.watcher = shop_watcher(&trial.job, &trial.machine);
    for (int has_run = 0; has_run <= 1; has_run++) {
        struct tool_condition rougher = trial_tool(&trial, 1);
        struct tool_condition ball = trial_tool(&trial, 2);
        assert_string_equal(tool_condition_protection(&rougher), "protected");
        assert_string_equal(tool_condition_protection(&ball), "unprotected");
        assert_int_equal(isnan(ball.measured_coverage), !has_run);
        trial_run(&trial);
    }
    trial_free(&trial);
}

static void a_tool_can_be_set_to_warn_only(void **state)
{
    (void)state;
    struct trial trial;
    trial_start(&trial, JOB_POCKET, 1);
    trial_order(&trial, FAULT_COLLISION, 11);
    for (int tool = trial.job.main_tool; tool <= trial.job.main_tool + 1; tool++) {
        struct tool_limits own = {tool, {.action = ACTION_WARN}};
        trial_new_watcher(&trial, &(struct watch_settings){.tools = &own, .tool_count = 1});
        struct shop_outcome outcome = trial_run(&trial);
        assert_int_equal(outcome.alarm_counts[ALARM_COLLISION], 1);
        assert_int_equal(isfinite(outcome.first_hold_s), tool != trial.job.main_tool);
    }
    trial_free(&trial);
}

static double least_load_that_stops_pct(struct trial *trial, enum sensitivity sensitivity)
{
    trial_record(trial);
    size_t first = first_record_where(trial, is_cutting);
    for (int step = 1; step < 30; step++) {
        add_load(trial, first, 1, 2);
        trial_new_watcher(trial, &(struct watch_settings){.limits.sensitivity = sensitivity});
        if (shop_watch(trial->watcher, &trial->run, trial->run.records[first].sample.time_s + 2).stop_count > 0)
            return 2 * step;
    }
    return NAN;
}

static void sensitivity_moves_the_band(void **state)
{
    (void)state;
    struct trial trial;
    trial_start(&trial, JOB_POCKET, 8);
    double normal_pct = least_load_that_stops_pct(&trial, SENSITIVITY_NORMAL);
    assert_true(least_load_that_stops_pct(&trial, SENSITIVITY_HIGH) < normal_pct);
    assert_true(least_load_that_stops_pct(&trial, SENSITIVITY_LOW) > normal_pct);
    trial_free(&trial);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_fault_is_named_once_and_in_time),
        cmocka_unit_test(load_in_the_air_is_a_collision),
        cmocka_unit_test(one_wild_reading_stops_nothing),
        cmocka_unit_test(no_hold_falls_inside_a_tap),
        cmocka_unit_test(wear_is_forecast_and_then_holds_in_the_air),
        cmocka_unit_test(a_changed_insert_shows_in_the_load),
        cmocka_unit_test(a_worn_tool_is_still_worn_on_the_next_part_until_the_user_says),
        cmocka_unit_test(a_small_ball_mill_is_reported_as_unprotected),
        cmocka_unit_test(a_tool_can_be_set_to_warn_only),
        cmocka_unit_test(sensitivity_moves_the_band),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
