#include <stdlib.h>

#include "daemon/clock.h"
#include "daemon/machine/recorder.h"
#include "tests/support/check.h"

static void thinning_keeps_the_peak(void **state)
{
    (void)state;
    struct history *history = history_new();
    for (int ms = 0; ms < 1000; ms++)
        history_add(history, &(struct alarm_sample){.time_s = ms / 1000.0, .load_pct = ms == 333 ? 90 : 10});
    uint64_t cursor = 0;
    size_t count;
    struct alarm_sample *samples = history_read(history, &cursor, -1, &count);
    assert_int_equal(count, 20);
    assert_near(samples[7].load_pct, 90, 0);
    free(samples);
    free(history_read(history, &cursor, -1, &count));
    assert_int_equal(count, 0);
    history_free(history);
}

static void a_further_signal_is_kept_only_with_the_samples_that_had_it(void **state)
{
    (void)state;
    struct history *history = history_new();
    /* Once round the ring, so that the last sample takes the place of one that had the signal. */
    for (int second = 0; second <= HISTORY_SAMPLES + 2; second++) {
        struct alarm_sample sample = {.time_s = second};
        readings_set(&sample.readings, GAUGE_FEED_OVERRIDE, second == 2 || second == 4 ? 0 : NAN);
        readings_set(&sample.readings, GAUGE_POWER, second == 5 ? 1.5 : NAN);
        history_add(history, &sample);
    }
    uint64_t cursor = 0;
    size_t count;
    struct alarm_sample *samples = history_read(history, &cursor, -1, &count);
    assert_int_equal(count, HISTORY_SAMPLES);
    for (size_t i = 0; i < count; i++)
        assert_int_equal(samples[i].readings.present, i == 1   ? 1 << GAUGE_FEED_OVERRIDE
                                                      : i == 2 ? 1 << GAUGE_POWER
                                                               : 0);
    assert_near(readings_get(&samples[1].readings, GAUGE_FEED_OVERRIDE), 0, 0);
    assert_near(readings_get(&samples[2].readings, GAUGE_POWER), 1.5, 0);
    free(samples);
    history_free(history);
}

static struct recorder start_recorder(void)
{
    struct diagnostics diagnostics = {0};
    return (struct recorder){
        .machine = "vmc1", .store = store_open(&(struct store_config){0}, &diagnostics), .history = history_new()};
}

static void end_recorder(struct recorder *recorder)
{
    recorder_finish(recorder);
    store_close(recorder->store);
    history_free(recorder->history);
}

static size_t stored_count(struct store *store, int64_t id)
{
    struct alarm_sample *samples = NULL;
    size_t count = 0;
    assert_true(store_read_samples(store, id, &samples, &count, &(struct diagnostics){0}));
    free(samples);
    return count;
}

static void an_alarm_keeps_the_samples_before_and_after_it(void **state)
{
    (void)state;
    struct recorder recorder = start_recorder();
    /* More than the history holds, and 20 s apart, so that two fall within the half minute. */
    double now_s = clock_unix_s();
    for (int age = HISTORY_SAMPLES + 100; age >= 0; age--)
        history_add(recorder.history, &(struct alarm_sample){.time_s = now_s - 20 * age});
    int64_t id = recorder_raise(&recorder, ALARM_SIGNAL_LOST, ALARM_WARNING, STOP_NONE, "test");
    assert_int_equal(stored_count(recorder.store, id), 2);
    history_add(recorder.history, &(struct alarm_sample){.time_s = now_s + 1});
    recorder_tick(&recorder, clock_monotonic_s() + 5);
    assert_int_equal(stored_count(recorder.store, id), 3);

    end_recorder(&recorder);
}

static void copy_control_alarm(void *text, const struct alarm_record *record)
{
    text_replace(text, record->control_alarm);
}

static void assert_control_alarm(struct store *store, int64_t id, const char *expected)
{
    char *text = NULL;
    assert_true(store_read_alarm(store, id, copy_control_alarm, &text, &(struct diagnostics){0}));
    assert_string_equal(text, expected);
    free(text);
}

static void an_alarm_keeps_the_controls_first_words_up_to_5_s_after_it(void **state)
{
    (void)state;
    struct recorder recorder = start_recorder();
    text_replace(&recorder.control_alarm, "");
    int64_t earlier = recorder_raise(&recorder, ALARM_WEAR, ALARM_WARNING, STOP_NONE, "test");
    recorder_tick(&recorder, clock_monotonic_s() + 5);
    double before_s = clock_monotonic_s();
    int64_t crash = recorder_raise(&recorder, ALARM_COLLISION, ALARM_STOP, STOP_SENT, "test");
    text_replace(&recorder.control_alarm, "excess error");
    recorder_tick(&recorder, before_s + 1);
    text_replace(&recorder.control_alarm, "door open");
    recorder_tick(&recorder, before_s + 2);
    assert_control_alarm(recorder.store, earlier, "");
    assert_control_alarm(recorder.store, crash, "excess error");

    end_recorder(&recorder);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(thinning_keeps_the_peak),
        cmocka_unit_test(a_further_signal_is_kept_only_with_the_samples_that_had_it),
        cmocka_unit_test(an_alarm_keeps_the_samples_before_and_after_it),
        cmocka_unit_test(an_alarm_keeps_the_controls_first_words_up_to_5_s_after_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
