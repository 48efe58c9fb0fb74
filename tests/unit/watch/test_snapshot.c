/* A watcher that is restored from a snapshot, at once or after an absence. */
#include <stdlib.h>
#include <string.h>

#include "core/base/hash.h"
#include "tests/support/check.h"
#include "tests/support/restart_trial.h"

static struct watcher *copy_of(struct watcher *watcher, enum snapshot_scope scope,
                               const struct watch_settings *settings, const struct followed_plan *plan)
{
    struct text bytes = {0};
    struct watcher *copy = watcher_new(settings);
    assert_true(copy && watcher_save_snapshot(watcher, scope, &bytes));
    assert_true(watcher_restore_snapshot(copy, "saved", bytes.bytes, bytes.size, plan, &(struct diagnostics){0}));
    watcher_free(watcher);
    text_free(&bytes);
    return copy;
}

static void assert_same_verdicts(const struct verdict *one, const struct verdict *other)
{
    const double numbers[][2] = {{one->clock_s, other->clock_s},
                                 {one->predicted_pct, other->predicted_pct},
                                 {one->band_high_pct, other->band_high_pct},
                                 {one->friction_pct, other->friction_pct},
                                 {one->wear, other->wear}};
    for (size_t i = 0; i < sizeof numbers / sizeof numbers[0]; i++)
        assert_true(numbers[i][0] == numbers[i][1] || (isnan(numbers[i][0]) && isnan(numbers[i][1])));
    assert_string_equal(one->status, other->status);
    assert_true(one->hold == other->hold && one->no_hold == other->no_hold && one->basis == other->basis);
    assert_int_equal(one->alarm_count, other->alarm_count);
    for (size_t i = 0; i < one->alarm_count; i++)
        assert_string_equal(one->alarms[i].message, other->alarms[i].message);
}

/* Returns the count of alarms. The copy is not told the machine's settings. */
static size_t watch_beside_copies(struct night *night, int run_count)
{
    struct watcher *watcher = night_new_watcher(night);
    struct watcher *copy = night_new_watcher(night);
    size_t alarm_count = 0;
    for (size_t i = 0; i < night->count * (size_t)run_count; i++) {
        if (i % 53 == 0)
            copy = copy_of(copy, SNAPSHOT_FOR_REPLAY, &(struct watch_settings){0}, &night->plan);
        struct verdict original;
        struct verdict copied;
        watcher_step(watcher, &night->samples[i % night->count], &original);
        watcher_step(copy, &night->samples[i % night->count], &copied);
        assert_same_verdicts(&original, &copied);
        alarm_count += original.alarm_count;
    }
    watcher_free(watcher);
    watcher_free(copy);
    night_free(night);
    return alarm_count;
}

static void a_restored_watcher_gives_the_same_verdicts_to_the_last_bit(void **state)
{
    (void)state;
    struct night night;
    for (enum fault fault = FAULT_COLLISION; fault <= FAULT_WEAR; fault++) {
        night_on_mill(&night, fault, fault);
        assert_true(watch_beside_copies(&night, 1) > 0);
    }
    night_on_lathe(&night, 1, true);
    assert_true(watch_beside_copies(&night, 1) > 0);
    night_on_mill(&night, 2, FAULT_NONE);
    night.plan.route = NULL;
    watch_beside_copies(&night, 2);
}

static double time_of_wear(const struct night *night, double wear)
{
    size_t i = 0;
    while (i + 1 < night->count && night->wear[i] < wear)
        i++;
    return night->samples[i].time_s;
}

static void assert_stopped_alike(struct night *night)
{
    struct night_outcome through = night_watch_through(night);
    assert_true(through.first_hold < night->count);
    double ended_s = time_of_wear(night, night->wear[through.first_stop] * 2 / 3);
    struct night_outcome killed =
        night_watch_with(night, (struct restart){ended_s - 20, ended_s, ended_s + 6, ended_s + 7});
    assert_near(night->wear[killed.first_stop], night->wear[through.first_stop], 0.03);
    assert_int_equal(killed.warning_count, through.warning_count);

    ended_s = night->samples[through.first_hold + 1].time_s;
    struct night_outcome after = night_watch_with(night, (struct restart){ended_s, ended_s, ended_s + 2, ended_s + 3});
    assert_int_equal(after.stop_count, through.stop_count);
    night_free(night);
}

static void a_worn_tool_is_stopped_at_the_same_wear_and_once(void **state)
{
    (void)state;
    struct night night;
    night_on_mill(&night, 9, FAULT_WEAR);
    assert_stopped_alike(&night);
    night_on_lathe(&night, 2, true);
    assert_stopped_alike(&night);
}

/* The first half of one run is watched, and after an absence the second half of the other. */
static struct shop_outcome watch_halves(struct night *before, const struct night *after, double away_s)
{
    struct watcher *watcher = night_new_watcher(before);
    double middle_s = fmin(before->mill.run.opens_s, before->samples[before->count / 2].time_s);
    assert_int_equal(shop_watch(watcher, &before->mill.run, middle_s).stop_count, 0);
    watcher = copy_of(watcher, SNAPSHOT_FOR_RESTART, &before->settings, &(struct followed_plan){0});
    watcher_resume(watcher, &(struct absence){.seconds = away_s});
    assert_true(watcher_follow(watcher, after->plan.route, 0, NULL));
    struct shop_run rest = after->mill.run;
    for (size_t half = rest.count / 2; half > 0; half--, rest.count--)
        rest.records++;
    struct shop_outcome outcome = shop_watch(watcher, &rest, INFINITY);
    watcher_free(watcher);
    return outcome;
}

static void what_changed_meanwhile_stops_nothing(void **state)
{
    (void)state;
    struct night before;
    struct night after;
    night_on_mill(&before, 9, FAULT_WEAR);

    night_on_mill(&after, 9, FAULT_NONE);
    assert_int_equal(watch_halves(&before, &after, 40).stop_count, 0);
    after.mill.order.hardness *= 1.3;
    trial_record(&after.mill);
    assert_int_equal(watch_halves(&before, &after, 86400).stop_count, 0);

    /* The job's file had a stock that was too low, and has been mended. */
    after.mill.order.hardness /= 1.3;
    trial_record(&after.mill);
    for (size_t i = 0; i < after.mill.job.plan->stretch_count; i++) {
        after.mill.job.plan->stretches[i].removal_mm3_s *= 3;
        after.mill.job.plan->stretches[i].edge_mm2_s *= 3;
    }
    struct route *changed = route_new(after.mill.job.plan);
    after.plan.route = changed;
    assert_int_equal(watch_halves(&before, &after, 2).stop_count, 0);
    route_free(changed);
    night_free(&after);

    night_on_mill(&after, 12, FAULT_NONE);
    after.mill.machine = before.mill.machine;
    trial_record(&after.mill);
    assert_int_equal(watch_halves(&before, &after, 40).stop_count, 0);
    night_free(&after);
    night_free(&before);
}

static bool restore(const struct night *night, const struct text *bytes, size_t size, const char *cause)
{
    struct diagnostics diagnostics = {0};
    struct watcher *watcher = watcher_new(&night->settings);
    bool ok = watcher_restore_snapshot(watcher, "saved", bytes->bytes, size, &night->plan, &diagnostics);
    assert_true(ok || strstr(diag_first_error(&diagnostics), cause));
    diag_free(&diagnostics);
    watcher_free(watcher);
    return ok;
}

static void damaged_or_later_bytes_are_refused(void **state)
{
    (void)state;
    struct night night;
    night_on_mill(&night, 2, FAULT_NONE);
    struct watcher *watcher = night_new_watcher(&night);
    shop_watch(watcher, &night.mill.run, 60);
    struct text bytes = {0};
    assert_true(watcher_save_snapshot(watcher, SNAPSHOT_FOR_REPLAY, &bytes));
    assert_true(restore(&night, &bytes, bytes.size, ""));
    for (size_t at = 0; at < bytes.size; at += 499) {
        assert_false(restore(&night, &bytes, at, "damaged"));
        bytes.bytes[at] ^= 4;
        assert_false(restore(&night, &bytes, bytes.size, "damaged"));
        bytes.bytes[at] ^= 4;
    }
    /* The version is the first number, and follows its code. */
    bytes.bytes[1]++;
    uint64_t hash = hash_bytes(HASH_START, bytes.bytes, bytes.size - sizeof hash);
    for (size_t i = 0; i < sizeof hash; i++)
        bytes.bytes[bytes.size - sizeof hash + i] = (char)(hash >> 8 * i);
    assert_false(restore(&night, &bytes, bytes.size, "a later cutwatch"));
    text_free(&bytes);
    watcher_free(watcher);
    night_free(&night);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_restored_watcher_gives_the_same_verdicts_to_the_last_bit),
        cmocka_unit_test(a_worn_tool_is_stopped_at_the_same_wear_and_once),
        cmocka_unit_test(what_changed_meanwhile_stops_nothing),
        cmocka_unit_test(damaged_or_later_bytes_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
