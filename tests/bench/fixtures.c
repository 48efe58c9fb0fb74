/* What a fixture of 100,000 triangles adds to the whole of `cutwatch sim`. docs/figures.md describes the scenes. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/base/array.h"
#include "core/base/numbers.h"
#include "daemon/files/file.h"
#include "daemon/files/scratch.h"
#include "daemon/files/stl.h"
#include "tests/support/bench_run.h"

enum {
    ROUNDS = 5,
    STEPS = 224, /* each way, which makes 100,352 triangles */
    TRIANGLES = 2 * STEPS * STEPS
};

/* A rippled wall all round the stock, higher than its top, which the rougher passes at 0.5 mm. */
static struct vec3 nest_point(int along, int across)
{
    double round_rad = 2 * M_PI * (along % STEPS) / STEPS;
    double section_rad = 2 * M_PI * (across % STEPS) / STEPS;
    double half_side_mm =
        65.7 + clamp(15 * cos(section_rad), -10, 10) + 0.2 * sin(28 * round_rad) * sin(28 * section_rad);
    double radius_mm = half_side_mm / larger(fabs(cos(round_rad)), fabs(sin(round_rad)));
    return (struct vec3){50 + radius_mm * cos(round_rad), 50 + radius_mm * sin(round_rad), -14 + 18 * sin(section_rad)};
}

/* A form 1 mm under the whole of the surface that is cut, so that every block passes close. No real job is this hard.
 */
static struct vec3 form_point(int along, int across)
{
    double x_mm = -6 + 112.0 * along / STEPS;
    double y_mm = -6 + 112.0 * across / STEPS;
    return (struct vec3){x_mm, y_mm, -9 + 4 * sin(2 * M_PI * x_mm / 50) * cos(2 * M_PI * y_mm / 50)};
}

static const struct {
    const char *name;
    struct vec3 (*point)(int along, int across); /* NULL for no fixture */
} scenes[] = {{"none", NULL}, {"nest", nest_point}, {"form", form_point}};

static void write_text(const char *path, struct text *text)
{
    if (text->failed || !file_replace(path, text->bytes, text->size, &(struct diagnostics){0})) {
        bench_give_up("write", path);
    }
    text_free(text);
}

static void write_mesh(struct vec3 (*point)(int along, int across))
{
    struct text stl = {0};
    unsigned char bytes[STL_HEAD_BYTES];
    stl_encode_head(&(struct stl_layout){0}, TRIANGLES, bytes);
    text_append(&stl, bytes, STL_HEAD_BYTES);
    for (int i = 0; i < TRIANGLES; i++) {
        int along = i / 2 / STEPS;
        int across = i / 2 % STEPS;
        struct vec3 corners_mm[] = {point(along, across), point(along + 1, across + i % 2),
                                    point(along + 1 - i % 2, across + 1)};
        struct triangle triangle;
        for (int k = 0; k < 9; k++) {
            triangle.corners_mm[k / 3][k % 3] = (float)*vec3_axis(&corners_mm[k / 3], k % 3);
        }
        stl_encode_triangle(&triangle, bytes);
        text_append(&stl, bytes, STL_RECORD_BYTES);
    }
    write_text("fixture.stl", &stl);
}

static double time_scene(size_t index)
{
    struct text job = {0};
    text_appendf(&job, "[job]\nmaterial = S45C\nprograms = large.nc\n[stock]\nbox = 0 0 -30 100 100 0\n"
                       "[tool 1]\ndiameter = 10\nflutes = 4\nstickout = 30\n"
                       "[tool 2]\nshape = ball\ndiameter = 6\nflutes = 2\nstickout = 30\n");
    if (scenes[index].point) {
        write_mesh(scenes[index].point);
        text_appendf(&job, "[fixture %s]\nstl = fixture.stl\n", scenes[index].name);
    }
    write_text("large.job", &job);
    struct cost cost =
        bench_run(WORDS("sh", "-c", "exec \"$0\" sim large.job --grid 0.1 --json 2>sim.log", (CUTWATCH)), "sim.json");
    struct text result = {0};
    if (!file_read("sim.json", 1 << 24, &result, &(struct diagnostics){0}) || strstr(result.bytes, "_collision")) {
        bench_give_up("pass clear of", scenes[index].name);
    }
    text_free(&result);
    return cost.cpu_s;
}

int main(void)
{
    struct diagnostics diagnostics = {0};
    char *folder = scratch_folder_new(&diagnostics);
    if (!folder || chdir(folder) != 0) {
        bench_give_up("make", "a temporary folder");
    }
    bench_run(WORDS("python3", (SHARED_BENCH "/gen_job.py"), "large"), "large.nc");
    double best_s[ARRAY_LENGTH(scenes)];
    for (int round = 0; round < ROUNDS; round++) {
        for (size_t i = 0; i < ARRAY_LENGTH(scenes); i++) {
            best_s[i] = smaller(time_scene(i), round > 0 ? best_s[i] : INFINITY);
        }
    }
    bool meets_limit = true;
    for (size_t i = 0; i < ARRAY_LENGTH(scenes); i++) {
        printf("%s: %.3f s of CPU, %.2f times as long (limit 2)\n", scenes[i].name, best_s[i], best_s[i] / best_s[0]);
        meets_limit = meets_limit && best_s[i] <= 2 * best_s[0];
    }
    scratch_folder_free(folder, &diagnostics);
    diag_free(&diagnostics);
    return meets_limit ? EXIT_SUCCESS : EXIT_FAILURE;
}
