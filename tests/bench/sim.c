/* The time and memory of the whole of `cutwatch sim`. docs/figures.md describes the three measurements. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/base/numbers.h"
#include "daemon/files/file.h"
#include "daemon/files/scratch.h"
#include "tests/support/bench_run.h"
#include "tests/support/big_mould.h"

enum {
    ROUNDS = 5
};

/* The two take turns, and each keeps its best, since a shared machine's speed wanders. */
static bool race_freecad(const char *vectors)
{
    bench_run(WORDS("python3", (SHARED_BENCH "/gen_job.py"), "large"), "large.nc");
    bench_run(WORDS("cat", (SHARED_BENCH "/large.job")), "large.job");
    double ours_s = INFINITY, theirs_s = INFINITY, peak_mib = 0;
    for (int round = 0; round < ROUNDS; round++) {
        bench_run(WORDS("env", "JOB=large.nc", "GRID=0.1", "freecadcmd", (SHARED_BENCH "/freecad_peer.py")),
                  "peer.json");
        theirs_s = smaller(theirs_s, bench_number_after("peer.json", "\"cut_cpu_s\":"));
        struct cost cost = bench_run(
            WORDS((CUTWATCH), "sim", "large.job", "--grid", "0.1", "--json", "--vectors", vectors), "sim.json");
        ours_s = smaller(ours_s, cost.cpu_s);
        peak_mib = larger(peak_mib, cost.peak_mib);
    }
    printf("FreeCAD, cutting alone: %.2f s\ncutwatch sim: %.3f s, %.1f times less (target 5, aim 10), in %.0f MiB "
           "(limit 64), "
           "removing %.0f mm3\n",
           theirs_s, ours_s, theirs_s / ours_s, peak_mib, bench_number_after("sim.json", "\"removed_mm3\":"));
    return theirs_s >= 5 * ours_s && peak_mib <= 64;
}

static struct cost simulate_mould(double density, const char *vectors)
{
    FILE *program = fopen("mould.nc", "w");
    long blocks = program ? big_mould_write(program, density) : 0;
    if (!program || fclose(program) != 0 ||
        !file_replace("mould.job", BIG_MOULD_JOB, strlen(BIG_MOULD_JOB), &(struct diagnostics){0})) {
        bench_give_up("write", "the mould");
    }
    struct cost cost = bench_run(WORDS((CUTWATCH), "sim", "mould.job", "--json", "--vectors", vectors), "sim.json");
    printf("%ld blocks on a grid of %.3f mm: %.1f s, %.1f s of CPU, %.0f MiB, removing %.0f cm3\n", blocks,
           bench_number_after("sim.json", "\"grid\":"), cost.wall_s, cost.cpu_s, cost.peak_mib,
           bench_number_after("sim.json", "\"removed_mm3\":") / 1000);
    return cost;
}

static bool time_mould(const char *vectors)
{
    struct cost cost = simulate_mould(1, vectors);
    puts("The limits are 60 s and 1024 MiB.");
    return cost.wall_s < 60 && cost.peak_mib < 1024;
}

/* A zigzag over waves. Ten times the rows are ten times the blocks, each as long as before and each cutting. */
static double zigzag_cpu_s(int rows, const char *vectors)
{
    FILE *program = fopen("zigzag.nc", "w");
    if (!program) {
        bench_give_up("write", "zigzag.nc");
    }
    fputs("G21 G90 T1 M6\nS8000 M3\nG0 X0. Y0. Z1.\nG1 F2000.\n", program);
    for (int row = 0; row < rows; row++) {
        for (int column = 0; column < 1000; column++) {
            double x = 0.2 * (row % 2 ? 999 - column : column);
            fprintf(program, "X%.3f Y%.3f Z%.3f\n", x, 0.25 * row, 2 * sin(x / 8) * cos(row / 30.0) - 2.5);
        }
    }
    static const char job[] = "[job]\nmaterial = S45C\nprograms = zigzag.nc\n[stock]\nbox = 0 0 -30 200 500 0\n"
                              "[tool 1]\nshape = ball\ndiameter = 6\n";
    if (fclose(program) != 0 || !file_replace("zigzag.job", job, strlen(job), &(struct diagnostics){0})) {
        bench_give_up("write", "the zigzag");
    }
    double best_s = INFINITY;
    for (int round = 0; round < ROUNDS; round++) {
        best_s = smaller(
            best_s,
            bench_run(WORDS((CUTWATCH), "sim", "zigzag.job", "--grid", "0.1", "--vectors", vectors), "sim.txt").cpu_s);
    }
    printf("%d blocks: %.3f s of CPU\n", rows * 1000, best_s);
    return best_s;
}

static bool check_scaling(const char *vectors)
{
    double small_s = zigzag_cpu_s(200, vectors);
    double ratio = zigzag_cpu_s(2000, vectors) / small_s;
    printf("Ten times the blocks take %.1f times as long (limit 11).\n", ratio);
    return ratio <= 11;
}

int main(int argc, char **argv)
{
    const char *name = argc > 1 ? argv[1] : "";
    bool (*measure)(const char *) = strcmp(name, "freecad") == 0   ? race_freecad
                                    : strcmp(name, "mould") == 0   ? time_mould
                                    : strcmp(name, "scaling") == 0 ? check_scaling
                                                                   : NULL;
    if (!measure) {
        fputs("Usage: scripts/bench sim freecad|mould|scaling [VECTORS]\n", stderr);
        return 2;
    }
    struct diagnostics diagnostics = {0};
    char *folder = scratch_folder_new(&diagnostics);
    if (!folder || chdir(folder) != 0) {
        bench_give_up("make", "a temporary folder");
    }
    bool meets_target = measure(argc > 2 ? argv[2] : "best");
    scratch_folder_free(folder, &diagnostics);
    diag_free(&diagnostics);
    return meets_target ? EXIT_SUCCESS : EXIT_FAILURE;
}
