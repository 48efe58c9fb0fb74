/* What the archive costs: room for a machine's day, and CPU time and memory for a hundred machines.
 * With a folder and a number of hours, it only fills that data_dir with so much of vmc1's past. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <time.h>

#include "daemon/archive/export.h"
#include "daemon/clock.h"
#include "tests/support/noisy_mill.h"
#include "tests/support/scratch.h"

static const double MOST_MB_A_DAY = 20;
static const double MOST_CORE_SHARE = 0.01;
/* A midnight, so that a day is 24 files. */
static const double START_S = 1797811200;

struct rig {
    struct config *config;
    struct archive *archive;
};

static struct rig open_rig(const char *folder, size_t machine_count)
{
    struct text text = {0};
    text_appendf(&text, "[daemon]\ndata_dir = %s\n", folder);
    for (size_t i = 0; i < machine_count; i++)
        text_appendf(&text, "[machine vmc%zu]\nsource = shdr://127.0.0.1:%zu\n", i + 1, 7000 + i);
    struct diagnostics diagnostics = {0};
    struct rig rig = {.config = text.failed ? NULL : config_parse("bench.conf", text.bytes, &diagnostics)};
    rig.archive = rig.config ? archive_start(rig.config, &diagnostics) : NULL;
    text_free(&text);
    if (!rig.archive) {
        fprintf(stderr, "%s\n", diag_first_error(&diagnostics));
        exit(2);
    }
    diag_free(&diagnostics);
    return rig;
}

static void close_rig(struct rig rig)
{
    archive_stop(rig.archive);
    config_free(rig.config);
}

/* Every machine is given the same samples. */
static void fill(struct rig rig, double from_s, double to_s, bool has_further_signals)
{
    struct noisy_mill mill = noisy_mill_start(from_s, has_further_signals);
    for (double minute = NAN; noisy_mill_step(&mill) < to_s; minute = floor(mill.unix_s / BLOCK_SPAN_S)) {
        if (floor(mill.unix_s / BLOCK_SPAN_S) != minute)
            archive_flush(rig.archive);
        for (size_t i = 0; i < rig.config->machine_count; i++)
            track_add(archive_track(rig.archive, i), mill.unix_s, &mill.sample, &mill.verdict);
    }
    archive_flush(rig.archive);
}

static double cpu_s(void)
{
    return (double)clock() / CLOCKS_PER_SEC;
}

static void time_reading(struct rig rig, struct period day)
{
    struct diagnostics diagnostics = {0};
    double start_s = cpu_s();
    struct csv_export *recording = export_open(rig.archive, 0, day, NULL, &diagnostics);
    char buffer[32 * 1024];
    double bytes = 0;
    for (ssize_t count; recording && (count = export_read(recording, buffer, sizeof buffer)) > 0;)
        bytes += (double)count;
    export_close(recording);
    printf("  as a recording: %.0f MB in %.1f s of CPU time\n", bytes / 1e6, cpu_s() - start_s);
    diag_free(&diagnostics);
}

static bool measure_day(const char *folder, bool has_further_signals)
{
    struct rig rig = open_rig(folder, 1);
    struct period day = {START_S, START_S + SECONDS_PER_DAY};
    fill(rig, day.from_s, day.to_s, has_further_signals);
    struct archive_health health = archive_health(rig.archive);
    double megabytes = (double)health.bytes / 1e6;
    printf("A day of cutting at 10 Hz%s: %.1f MB\n", has_further_signals ? ", with 9 further signals" : "", megabytes);
    time_reading(rig, day);
    close_rig(rig);
    bool is_met = !health.error && health.lost_count == 0 && megabytes < MOST_MB_A_DAY;
    free(health.error);
    return is_met;
}

static bool measure_cell(const char *folder, bool has_further_signals)
{
    const double duration_s = 600;
    struct rusage before;
    struct rusage after;
    getrusage(RUSAGE_SELF, &before);
    double start_s = cpu_s();
    struct rig rig = open_rig(folder, CONFIG_MAX_MACHINES);
    fill(rig, START_S, START_S + duration_s, has_further_signals);
    close_rig(rig);
    double share = (cpu_s() - start_s) / duration_s;
    getrusage(RUSAGE_SELF, &after);
    printf("%d machines at 10 Hz, with 9 further signals: %.2f %% of a core, and %.1f MiB\n", CONFIG_MAX_MACHINES,
           100 * share, (double)(after.ru_maxrss - before.ru_maxrss) / 1024);
    return share < MOST_CORE_SHARE;
}

static bool in_scratch(bool (*measure)(const char *, bool), bool has_further_signals)
{
    void *folder;
    if (scratch_make(&folder) != 0)
        return false;
    bool is_met = measure(folder, has_further_signals);
    return scratch_remove(&folder) == 0 && is_met;
}

int main(int argc, char **argv)
{
    double hours;
    if (argc == 3 && text_to_number(argv[2], &hours)) {
        struct rig rig = open_rig(argv[1], 1);
        fill(rig, clock_unix_s() - hours * 3600, clock_unix_s(), true);
        close_rig(rig);
        return 0;
    }
    bool is_met = in_scratch(measure_cell, true);
    is_met &= in_scratch(measure_day, false);
    is_met &= in_scratch(measure_day, true);
    printf("The limits of %g MB a day and %g %% of a core are %s.\n", MOST_MB_A_DAY, 100 * MOST_CORE_SHARE,
           is_met ? "met" : "MISSED");
    return !is_met;
}
