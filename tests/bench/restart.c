/* Restarts the watcher at many moments of simulated runs, and compares it with one that is never restarted.
 * Usage: bench_restart [MACHINES [FIRST_SEED]] */
#include <stdio.h>
#include <stdlib.h>

#include "core/base/array.h"
#include "tests/support/restart_trial.h"

enum {
    RESTARTS_PER_RUN = 12
};

struct figures {
    double *values;
    size_t count;
    size_t capacity;
};

struct tally {
    int sound_count;
    int false_stops;
    int false_warnings;
    int worn_count;
    int missed;
    struct figures found_after_s;
    struct figures extra_wear;
};

static void add_figure(struct figures *figures, double value)
{
    shop_require(ARRAY_RESERVE(figures->values, figures->capacity, figures->count + 1), "memory");
    figures->values[figures->count++] = value;
}

static int by_value(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void print_figures(const char *what, struct figures *figures)
{
    if (figures->count == 0)
        return;
    double *values = figures->values;
    qsort(values, figures->count, sizeof *values, by_value);
    printf("  %s: least %.2f, median %.2f, 95th percentile %.2f, most %.2f\n", what, values[0],
           values[figures->count / 2], values[figures->count * 95 / 100], values[figures->count - 1]);
    free(values);
}

/* By turns a clean end and a kill, with the daemon away for 1 s to 4 minutes. */
static struct restart restart_at(int number, double ended_s)
{
    static const double away_s[] = {1, 5, 30, 240};
    double back_s = ended_s + away_s[number % 4];
    return (struct restart){fmax(ended_s / 2, ended_s - (number / 4 % 2 ? 20 : 0)), ended_s, back_s, back_s + 0.5};
}

static void try_sound(struct long_run *long_run, uint64_t seed, struct tally *tally)
{
    struct long_run_outcome through = long_run_watch_through(long_run);
    for (int i = 0; i < RESTARTS_PER_RUN; i++) {
        struct restart restart = restart_at(i, long_run->samples[long_run->count * (size_t)(i + 1) / 15].time_s);
        if (restart.back_s + 30 > long_run->samples[long_run->count - 1].time_s)
            continue;
        struct long_run_outcome outcome = long_run_watch_with(long_run, restart);
        tally->sound_count++;
        tally->false_stops += outcome.stop_count > through.stop_count;
        tally->false_warnings += outcome.warning_count > through.warning_count;
        add_figure(&tally->found_after_s, isnan(outcome.found_after_s) ? INFINITY : outcome.found_after_s);
        if (outcome.stop_count > through.stop_count || outcome.warning_count > through.warning_count)
            printf("  seed %d: a false %s after an absence from %.0f to %.0f s\n", (int)seed,
                   outcome.stop_count > through.stop_count ? "stop" : "warning", restart.ended_s, restart.back_s);
    }
    long_run_free(long_run);
}

static void try_worn(struct long_run *long_run, uint64_t seed, struct tally *tally)
{
    size_t due = long_run_watch_through(long_run).first_stop;
    for (int i = 0; i < RESTARTS_PER_RUN && due < long_run->count; i++) {
        struct restart restart = restart_at(i, long_run->samples[due * (size_t)(i + 8) / 21].time_s);
        if (restart.back_s + 15 > long_run->samples[due].time_s)
            continue;
        struct long_run_outcome outcome = long_run_watch_with(long_run, restart);
        tally->worn_count++;
        tally->missed += outcome.stop_count == 0;
        double extra_wear = long_run->wear[outcome.first_stop] - long_run->wear[due];
        if (outcome.stop_count > 0)
            add_figure(&tally->extra_wear, extra_wear);
        if (outcome.stop_count == 0 || fabs(extra_wear) > 0.04)
            printf("  seed %d: after an absence from %.0f to %.0f s, %s at %+.2f, and not at %.0f s\n", (int)seed,
                   restart.ended_s, restart.back_s, outcome.stop_count > 0 ? "stopped" : "still cutting", extra_wear,
                   long_run->samples[due].time_s);
    }
    long_run_free(long_run);
}

static void print_tally(const char *machine, struct tally *tally)
{
    printf("%s: %d restarts in sound runs, %d with a false stop and %d with a false warning\n", machine,
           tally->sound_count, tally->false_stops, tally->false_warnings);
    print_figures("seconds until it is placed", &tally->found_after_s);
    printf("%s: %d restarts with a wearing tool, %d after which it was not stopped\n", machine, tally->worn_count,
           tally->missed);
    print_figures("wear at the stop, less that without a restart", &tally->extra_wear);
}

int main(int count, char **arguments)
{
    uint64_t machine_count = count > 1 ? strtoull(arguments[1], NULL, 10) : 30;
    uint64_t first_seed = count > 2 ? strtoull(arguments[2], NULL, 10) : 1;
    struct tally mills = {0};
    struct tally lathes = {0};
    struct long_run long_run;
    setlinebuf(stdout);
    for (uint64_t seed = first_seed; seed < first_seed + machine_count; seed++) {
        long_run_on_mill(&long_run, seed, FAULT_NONE);
        try_sound(&long_run, seed, &mills);
        long_run_on_mill(&long_run, seed, FAULT_WEAR);
        try_worn(&long_run, seed, &mills);
    }
    print_tally("Mill", &mills);
    for (uint64_t seed = first_seed; seed < first_seed + machine_count; seed++) {
        long_run_on_lathe(&long_run, seed, false);
        try_sound(&long_run, seed, &lathes);
        long_run_on_lathe(&long_run, seed, true);
        try_worn(&long_run, seed, &lathes);
    }
    print_tally("Lathe", &lathes);
    return mills.false_stops + lathes.false_stops > 0;
}
