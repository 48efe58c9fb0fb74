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
static size_t watch_beside_copies(struct long_run *long_run, int run_count)
{
    struct watcher *watcher = long_run_new_watcher(long_run);
    struct watcher *copy = long_run_new_watcher(long_run);
    size_t alarm_count = 0;
    for (size_t i = 0; i < long_run->count * (size_t)run_count; i++) {
        if (i % 53 == 0)
            copy = copy_of(copy, SNAPSHOT_FOR_REPLAY, &(struct watch_settings){0}, &long_run->plan);
        struct verdict original;
        struct verdict copied;
        watcher_step(watcher, &long_run->samples[i % long_run->count], &original);
        watcher_step(copy, &long_run->samples[i % long_run->count], &copied);
        assert_same_verdicts(&original, &copied);
        alarm_count += original.alarm_count;
    }
    watcher_free(watcher);
    watcher_free(copy);
    long_run_free(long_run);
    return alarm_count;
}

static void a_restored_watcher_gives_the_same_verdicts_to_the_last_bit(void **state)
{
    (void)state;
    struct long_run long_run;
    for (enum fault fault = FAULT_COLLISION; fault <= FAULT_WEAR; fault++) {
        long_run_on_mill(&long_run, fault, fault);
        assert_true(watch_beside_copies(&long_run, 1) > 0);
    }
    long_run_on_lathe(&long_run, 1, true);
    assert_true(watch_beside_copies(&long_run, 1) > 0);
    long_run_on_mill(&long_run, 2, FAULT_NONE);
    long_run.plan.route = NULL;
    watch_beside_copies(&long_run, 2);
}

static double time_of_wear(const struct long_run *long_run, double wear)
{
    size_t i = 0;
    while (i + 1 < long_run->count && long_run->wear[i] < wear)
        i++;
    return long_run->samples[i].time_s;
}

static void assert_stopped_alike(struct long_run *long_run)
{
    struct long_run_outcome through = long_run_watch_through(long_run);
    assert_true(through.first_hold < long_run->count);
    double ended_s = time_of_wear(long_run, long_run->wear[through.first_stop] * 2 / 3);
    struct long_run_outcome killed =
        long_run_watch_with(long_run, (struct restart){ended_s - 20, ended_s, ended_s + 6, ended_s + 7});
    assert_near(long_run->wear[killed.first_stop], long_run->wear[through.first_stop], 0.03);
    assert_int_equal(killed.warning_count, through.warning_count);

    ended_s = long_run->samples[through.first_hold + 1].time_s;
    struct long_run_outcome after =
        long_run_watch_with(long_run, (struct restart){ended_s, ended_s, ended_s + 2, ended_s + 3});
    assert_int_equal(after.stop_count, through.stop_count);
    long_run_free(long_run);
}

static void a_worn_tool_is_stopped_at_the_same_wear_and_once(void **state)
{
    (void)state;
    struct long_run long_run;
    long_run_on_mill(&long_run, 9, FAULT_WEAR);
    assert_stopped_alike(&long_run);
    long_run_on_lathe(&long_run, 2, true);
    assert_stopped_alike(&long_run);
}

/* The first half of one run is watched, and after an absence the second half of the other. */
static struct shop_outcome watch_halves(struct long_run *before, const struct long_run *after, double away_s)
{
    struct watcher *watcher = long_run_new_watcher(before);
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
    struct long_run before;
    struct long_run after;
    long_run_on_mill(&before, 9, FAULT_WEAR);

    long_run_on_mill(&after, 9, FAULT_NONE);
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
    long_run_free(&after);

    long_run_on_mill(&after, 12, FAULT_NONE);
    after.mill.machine = before.mill.machine;
    trial_record(&after.mill);
    assert_int_equal(watch_halves(&before, &after, 40).stop_count, 0);
    long_run_free(&after);
    long_run_free(&before);
}

/* The spindle stands for 2 s, and after the gap it turns under a steady load while the tool is fed. */
static double friction_after_start(double gap_s, double load_pct)
{
    struct watcher *watcher = watcher_new(&(struct watch_settings){0});
    assert_non_null(watcher);
    struct verdict verdict;
    for (int tenth = 0; tenth < 80; tenth++) {
        bool turns = tenth >= 20;
        struct sample sample = sample_unavailable(tenth / 10.0 + (turns ? gap_s : 0));
        sample.position_mm = (struct vec3){tenth, 0, 0};
        sample.feed_mm_min = 600;
        sample.rpm = turns ? 2000 : 0;
        sample.load_pct = turns ? load_pct + 0.1 * (tenth % 2) : 0;
        watcher_step(watcher, &sample, &verdict);
    }
    watcher_free(watcher);
    return verdict.friction_pct;
}

/* Taken for friction, a cut's load would make the lighter cuts after it look like a broken tool. */
static void a_spindle_that_started_unseen_is_not_taken_to_be_in_the_air(void **state)
{
    (void)state;
    assert_near(friction_after_start(0, 5), 5, 0.2);
    assert_true(isnan(friction_after_start(15, 25)));
}

static bool restore(const struct long_run *long_run, const struct text *bytes, size_t size, const char *cause)
{
    struct diagnostics diagnostics = {0};
    struct watcher *watcher = watcher_new(&long_run->settings);
    bool ok = watcher_restore_snapshot(watcher, "saved", bytes->bytes, size, &long_run->plan, &diagnostics);
    assert_true(ok || strstr(diag_first_error(&diagnostics), cause));
    diag_free(&diagnostics);
    watcher_free(watcher);
    return ok;
}

static void damaged_or_later_bytes_are_refused(void **state)
{
    (void)state;
    struct long_run long_run;
    long_run_on_mill(&long_run, 2, FAULT_NONE);
    struct watcher *watcher = long_run_new_watcher(&long_run);
    shop_watch(watcher, &long_run.mill.run, 60);
    struct text bytes = {0};
    assert_true(watcher_save_snapshot(watcher, SNAPSHOT_FOR_REPLAY, &bytes));
    assert_true(restore(&long_run, &bytes, bytes.size, ""));
    for (size_t at = 0; at < bytes.size; at += 499) {
        assert_false(restore(&long_run, &bytes, at, "damaged"));
        bytes.bytes[at] ^= 4;
        assert_false(restore(&long_run, &bytes, bytes.size, "damaged"));
        bytes.bytes[at] ^= 4;
    }
    /* The version is the first number, and follows its code. */
    bytes.bytes[1]++;
    uint64_t hash = hash_bytes(HASH_START, bytes.bytes, bytes.size - sizeof hash);
    for (size_t i = 0; i < sizeof hash; i++)
        bytes.bytes[bytes.size - sizeof hash + i] = (char)(hash >> 8 * i);
    assert_false(restore(&long_run, &bytes, bytes.size, "a later cutwatch"));
    text_free(&bytes);
    watcher_free(watcher);
    long_run_free(&long_run);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_restored_watcher_gives_the_same_verdicts_to_the_last_bit),
        cmocka_unit_test(a_worn_tool_is_stopped_at_the_same_wear_and_once),
        cmocka_unit_test(what_changed_meanwhile_stops_nothing),
        cmocka_unit_test(a_spindle_that_started_unseen_is_not_taken_to_be_in_the_air),
        cmocka_unit_test(damaged_or_later_bytes_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
