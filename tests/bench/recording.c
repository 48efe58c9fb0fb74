/* How many rows of CSV recording_read() takes in a second of CPU time. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "daemon/recording/recording.h"

enum {
    ROW_COUNT = 1000 * 1000
};

static const double target_rows_per_s = 1e6;

static bool write_rows(int descriptor)
{
    FILE *file = fdopen(descriptor, "w");
    if (!file)
        return false;
    fputs("time,x,y,z,rpm,load,feed,line,tool,state,program\n", file);
    for (int row = 0; row < ROW_COUNT; row++)
        fprintf(file, "%.2f,%.3f,%.3f,%.3f,%d,%.1f,%d,%d,3,running,O1234\n", row * 0.1, 90 * sin(row * 0.01),
                60 * cos(row * 0.013), -0.001 * (row % 9000), 5990 + row % 20, 0.1 * (row % 700), 800 + row % 50,
                row / 20);
    return fclose(file) == 0;
}

static bool count_sample(void *context, const struct sample *sample)
{
    *(long *)context += sample->tool == 3;
    return true;
}

int main(void)
{
    char path[] = "/tmp/cutwatch-bench-XXXXXX";
    long count = 0;
    struct diagnostics diagnostics = {0};
    bool ok = write_rows(mkstemp(path));
    clock_t start = clock();
    ok = ok && recording_read(path, NULL, 0, &(struct recording_listener){count_sample, &count, NULL}, &diagnostics);
    double rows_per_s = (double)count * CLOCKS_PER_SEC / (double)(clock() - start);
    unlink(path);
    printf("%ld rows of 11 columns: %.2f million a second (target %.0f) %s\n", count, rows_per_s / 1e6,
           target_rows_per_s / 1e6, diag_first_error(&diagnostics));
    diag_free(&diagnostics);
    return ok && count == ROW_COUNT && rows_per_s >= target_rows_per_s ? EXIT_SUCCESS : EXIT_FAILURE;
}
