#include "tests/support/restart_trial.h"

#include <stdio.h>
#include <stdlib.h>

#include "core/base/array.h"
#include "daemon/job/job.h"

static void add_sample(struct night *night, const struct sample *sample, double rise)
{
    shop_require(ARRAY_RESERVE(night->samples, night->capacity, night->count + 1) &&
                     ARRAY_RESERVE(night->wear, night->wear_capacity, night->count + 2),
                 "memory");
    night->wear[night->count] = night->wear[night->count + 1] =
        night->count > 0 ? fmax(rise, night->wear[night->count]) : 0;
    night->samples[night->count++] = *sample;
}

void night_on_mill(struct night *night, uint64_t seed, enum fault fault)
{
    *night = (struct night){0};
    struct trial *mill = &night->mill;
    trial_start(mill, (enum shop_job_kind)(seed % 3), seed);
    trial_order(mill, fault, seed);
    trial_record(mill);
    for (size_t i = 0; i < mill->run.count; i++)
        add_sample(night, &mill->run.records[i].sample, mill->run.records[i].true_rise);
    night->settings =
        (struct watch_settings){.spindle = mill->machine.spindle, .limits = {.wear_warn = 0.1, .wear_stop = 0.2}};
    night->plan.route = mill->job.route;
}

void night_on_lathe(struct night *night, uint64_t seed, bool wears)
{
    const double sound_s = 200;
    const double doubling_s = 900;
    const int roughing_tool = 1;
    *night = (struct night){0};
    shaft_make(&night->shaft, seed);
    struct lathe_build build = lathe_build_for(&night->shaft, seed);
    struct lathe_trial trial;
    lathe_trial_start(&trial, &night->shaft, &build, seed);
    for (struct virtual_lathe *lathe = trial.lathe; lathe->time_s < sound_s + doubling_s;) {
        bool is_worn = wears && lathe->tool == roughing_tool;
        lathe->force_factor = is_worn ? 1 + fmax(0, lathe->time_s - sound_s) / doubling_s : 1;
        struct sample sample = virtual_lathe_run(lathe);
        sample.position_mm.z -= seed % 2 ? 310.5 : 0;
        add_sample(night, &sample, lathe->force_factor - 1);
    }
    lathe_trial_free(&trial);
    night->plan = (struct followed_plan){night->shaft.route, 0, &night->shaft.job->watch};
}

void night_free(struct night *night)
{
    if (night->shaft.job)
        shaft_free(&night->shaft);
    else
        trial_free(&night->mill);
    free(night->samples);
    free(night->wear);
}

struct watcher *night_new_watcher(const struct night *night)
{
    struct watcher *watcher = watcher_new(&night->settings);
    shop_require(watcher && watcher_follow(watcher, night->plan.route, 0, night->plan.job_settings), "memory");
    return watcher;
}

static struct verdict watch(struct watcher *watcher, const struct night *night, size_t index,
                            struct night_outcome *outcome)
{
    struct verdict verdict;
    watcher_step(watcher, &night->samples[index], &verdict);
    for (const struct alarm *alarm = verdict.alarms; alarm < verdict.alarms + verdict.alarm_count; alarm++) {
        if (getenv("CUTWATCH_TEST_VERBOSE"))
            printf("%8.2f s %s: %s\n", alarm->time_s, alarm_level_name(alarm->level), alarm->message);
        outcome->warning_count += alarm->level == ALARM_WARNING;
        if (alarm->level == ALARM_STOP && outcome->stop_count++ == 0)
            outcome->first_stop = index;
    }
    if (verdict.hold && outcome->first_hold == night->count)
        outcome->first_hold = index;
    return verdict;
}

struct night_outcome night_watch_through(const struct night *night)
{
    struct night_outcome outcome = {.first_stop = night->count, .first_hold = night->count};
    struct watcher *watcher = night_new_watcher(night);
    for (size_t i = 0; i < night->count; i++)
        watch(watcher, night, i, &outcome);
    watcher_free(watcher);
    return outcome;
}

struct night_outcome night_watch_with(const struct night *night, struct restart restart)
{
    struct night_outcome outcome = {night->count, night->count, .found_after_s = NAN};
    struct watcher *watcher = night_new_watcher(night);
    struct text snapshot = {0};
    struct absence absence = {.seconds = restart.back_s - restart.saved_s};
    size_t i = 0;
    for (; i < night->count && night->samples[i].time_s < restart.ended_s; i++) {
        struct verdict verdict = watch(watcher, night, i, &outcome);
        bool is_due = i + 1 == night->count || night->samples[i + 1].time_s >= restart.saved_s;
        if ((snapshot.size > 0 || !is_due) && verdict.alarm_count == 0 && !verdict.hold)
            continue;
        text_clear(&snapshot);
        shop_require(!is_due || watcher_save_snapshot(watcher, SNAPSHOT_FOR_RESTART, &snapshot), "memory");
        absence.seconds = restart.back_s - night->samples[i].time_s;
        absence.owes_wear_hold = watcher_owes_wear_hold(watcher);
        absence.worn_tool = verdict.tool;
    }
    watcher_free(watcher);
    watcher = watcher_new(&night->settings);
    shop_require(watcher && watcher_restore_snapshot(watcher, "snapshot", snapshot.bytes, snapshot.size,
                                                     &(struct followed_plan){0}, &(struct diagnostics){0}),
                 "the snapshot");
    watcher_resume(watcher, &absence);
    for (bool has_plan = false; i < night->count; i++) {
        double time_s = night->samples[i].time_s;
        if (time_s >= restart.plan_ready_s && !has_plan)
            has_plan = watcher_follow(watcher, night->plan.route, 0, night->plan.job_settings);
        if (time_s >= restart.back_s && watch(watcher, night, i, &outcome).placed && isnan(outcome.found_after_s))
            outcome.found_after_s = time_s - restart.plan_ready_s;
    }
    watcher_free(watcher);
    text_free(&snapshot);
    return outcome;
}
