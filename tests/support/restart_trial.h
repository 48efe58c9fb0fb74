/* A recorded run of a virtual mill or lathe, watched with and without a restart of the watcher. */
#pragma once

#include "core/watch/snapshot.h"
#include "tests/support/lathe_trial.h"
#include "tests/support/shop_trial.h"

struct long_run {
    struct sample *samples;
    size_t count;
    size_t capacity;
    struct watch_settings settings;
    struct followed_plan plan;
    double *wear; /* the main tool's true one at each sample, and at the end */
    size_t wear_capacity;

    struct trial mill;
    struct shaft shaft;
};

/* The mill is stopped at a wear of 0.2, and the lathe at 0.45. Half of either report machine coordinates. */
void long_run_on_mill(struct long_run *long_run, uint64_t seed, enum fault fault);
void long_run_on_lathe(struct long_run *long_run, uint64_t seed, bool wears);
void long_run_free(struct long_run *long_run);
struct watcher *long_run_new_watcher(const struct long_run *long_run);

struct restart {
    double saved_s; /* the last snapshot: a clean end saves at `ended_s`, and a killed daemon some time before */
    double ended_s;
    double back_s;
    double plan_ready_s;
};

struct long_run_outcome {
    size_t first_stop; /* the sample's index, or the count where there is none */
    size_t first_hold;
    int stop_count;
    int warning_count;
    double found_after_s; /* from when the plan is ready again until the tool is placed */
};

struct long_run_outcome long_run_watch_through(const struct long_run *long_run);
/* A wear hold that was waiting is owed afterwards. No hold takes effect. */
struct long_run_outcome long_run_watch_with(const struct long_run *long_run, struct restart restart);
