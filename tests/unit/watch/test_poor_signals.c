/* Sources that tell little, late or wrongly. None of them may stop a good cut, or go blind in silence. */
#include "core/base/array.h"
#include "tests/support/check.h"
#include "tests/support/shop_trial.h"

/* Changes one sample. `held` is the sample as it was one third into the run, once that has passed; else NULL. */
typedef void spoiler(struct sample *sample, const struct sample *held);

static struct shop_outcome watch_spoiled(struct trial *trial, spoiler *spoil)
{
    trial_record(trial);
    size_t first = trial->run.count / 3;
    while (trial->run.records[first].true_cutting_pct < 8 || trial->run.records[first - 3].true_cutting_pct < 8)
        first++;
    const struct sample held = trial->run.records[first].sample;
    for (size_t i = 0; i < trial->run.count; i++)
        spoil(&trial->run.records[i].sample, i > first ? &held : NULL);
    trial_new_watcher(trial, &(struct watch_settings){.spindle = trial->machine.spindle});
    return trial_watch(trial);
}

static void drop_speed(struct sample *sample, const struct sample *held)
{
    (void)held;
    sample->rpm = NAN;
}

static void give_feed_per_second(struct sample *sample, const struct sample *held)
{
    (void)held;
    sample->feed_mm_min /= 60;
}

static void hang_for_3_s(struct sample *sample, const struct sample *held)
{
    double time_s = sample->time_s;
    *sample = held && time_s < held->time_s + 3 ? *held : *sample;
    sample->time_s = time_s;
}

static void stick_load(struct sample *sample, const struct sample *held)
{
    sample->load_pct = held ? held->load_pct : sample->load_pct;
}

static void lose_place(struct sample *sample, const struct sample *held)
{
    sample->position_mm = held ? (struct vec3){NAN, NAN, NAN} : sample->position_mm;
    sample->line = LINE_UNKNOWN;
}

static void give_line_ahead_alone(struct sample *sample, const struct sample *held)
{
    (void)held;
    sample->position_mm = (struct vec3){NAN, NAN, NAN};
    sample->line += 3;
}

static void give_line_and_no_feed(struct sample *sample, const struct sample *held)
{
    (void)held;
    sample->position_mm = (struct vec3){NAN, NAN, NAN};
    sample->feed_mm_min = NAN;
}

static void poor_signals_stop_no_good_cut(void **state)
{
    (void)state;
    static const struct {
        spoiler *spoil;
        bool goes_blind;
    } cases[] = {{drop_speed, false}, {give_feed_per_second, false},  {hang_for_3_s, false},         {stick_load, true},
                 {lose_place, true},  {give_line_ahead_alone, false}, {give_line_and_no_feed, false}};
    for (uint64_t seed = 50; seed < 54; seed++) {
        struct trial trial;
        trial_start(&trial, seed % 2 ? JOB_POCKET : JOB_SURFACE, seed);
        trial.machine.lines = LINES_OF_FILE;
        for (size_t i = seed % SWEEP_STEP; i < ARRAY_LENGTH(cases); i += SWEEP_STEP) {
            struct shop_outcome outcome = watch_spoiled(&trial, cases[i].spoil);
            if (outcome.stop_count > 0 || outcome.alarm_counts[ALARM_SIGNAL_LOST] != cases[i].goes_blind)
                fail_msg("seed %d, case %zu: %d stops, %d lost signals", (int)seed, i, outcome.stop_count,
                         outcome.alarm_counts[ALARM_SIGNAL_LOST]);
        }
        trial_free(&trial);
    }
}

static void faults_are_caught_without_the_speed_or_a_true_feed(void **state)
{
    (void)state;
    struct trial trial;
    trial_start(&trial, JOB_POCKET, 1);
    for (enum fault fault = FAULT_COLLISION; fault <= FAULT_BREAKAGE; fault++) {
        trial_order(&trial, fault, 10 + fault);
        assert_true(watch_spoiled(&trial, drop_speed).caught);
        assert_true(watch_spoiled(&trial, give_feed_per_second).caught);
    }
    trial_free(&trial);
}

static void one_sample_a_second_stops_no_good_cut(void **state)
{
    (void)state;
    for (uint64_t seed = 60; seed < 66; seed += SWEEP_STEP) {
        struct trial trial;
        trial_start(&trial, seed % 2 ? JOB_POCKET : JOB_SURFACE, seed);
        trial.machine.sample_s = 1;
        assert_int_equal(trial_run(&trial).stop_count, 0);
        trial_free(&trial);
    }
}

static void a_light_tool_that_never_cuts_is_noticed(void **state)
{
    (void)state;
    struct trial trial;
    trial_start(&trial, JOB_SURFACE, 2);
    trial.machine.spindle.power_kw *= 3.5;
    trial_order(&trial, FAULT_MISSING_TOOL, 1);
    assert_true(trial_run(&trial).alarm_counts[ALARM_BREAKAGE] > 0);
    trial_free(&trial);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(poor_signals_stop_no_good_cut),
        cmocka_unit_test(faults_are_caught_without_the_speed_or_a_true_feed),
        cmocka_unit_test(one_sample_a_second_stops_no_good_cut),
        cmocka_unit_test(a_light_tool_that_never_cuts_is_noticed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
