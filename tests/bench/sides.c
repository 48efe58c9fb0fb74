/* A block of 300 x 300 x 200 mm, cut from three sides at 512 cells a side: its volume against arithmetic, the load of a
 * drill that crosses a hole, and the time and memory. docs/figures.md gives the results. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>

#include "core/stock/solid_surface.h"
#include "tests/support/job_rig.h"
#include "tests/support/solid.h"

static const char JOB[] = "[job]\nprograms = block.nc\nmaterial = S45C\n[stock]\nbox = -150 -150 -100 150 150 100\n"
                          "[rotary]\npivot = 0 0 0\n[tool 1]\nshape = flat\ndiameter = 40\n"
                          "[tool 2]\nshape = drill\ndiameter = 40\n[tool 3]\nshape = drill\ndiameter = 12\n";

static const double CROSS_RADIUS_MM = 20;
static const double DRILL_RADIUS_MM = 6;

struct triangles {
    struct triangle *items; /* NULL while they are only counted */
    size_t count;
};

static double cpu_s(double *peak_mib)
{
    struct rusage usage = {0};
    (void)getrusage(RUSAGE_SELF, &usage);
    *peak_mib = (double)usage.ru_maxrss / 1024;
    return (double)(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
           (double)(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1e6;
}

/* Right across the stock along X, from `low_y_mm` to `high_y_mm`, in layers of 5 mm. */
static void append_channel(struct text *out, int low_y_mm, int high_y_mm, int top_mm, int depth_mm)
{
    for (int z_mm = top_mm - 5; z_mm >= top_mm - depth_mm; z_mm -= 5) {
        for (int y_mm = low_y_mm + 20; y_mm <= high_y_mm - 20; y_mm += 20) {
            text_appendf(out, "G0 Z260\nX-175 Y%d\nZ%d\nG1 X175 F800\n", y_mm, z_mm);
        }
    }
    text_appendf(out, "G0 Z260\n");
}

/* The last line is the crossing drill's. */
static long write_program(void)
{
    struct text out = {0};
    text_appendf(&out, "G21 G90 T1 M6 S1200 M3\n");
    append_channel(&out, -120, 60, 100, 60);
    text_appendf(&out, "A90\n");
    append_channel(&out, -40, 60, 150, 80);
    text_appendf(&out, "A0 B90\n");
    append_channel(&out, 20, 140, 150, 50);
    text_appendf(&out, "T2 M6 S300 M3\nG0 B0 A90\nX-60 Y-70\nZ155\nG1 Z-165 F150\nG0 Z260\n"
                       "T3 M6 S900 M3\nG0 A0\nX-60 Y100\nZ105\nG1 Z-105 F150\n");
    if (out.failed) {
        exit(2);
    }
    job_rig_save("block.nc", out.bytes);
    long lines = 0;
    for (size_t i = 0; i < out.size; i++) {
        lines += out.bytes[i] == '\n';
    }
    text_free(&out);
    return lines;
}

/* Each channel, less what it shares with those before, and the two holes. */
static double expected_removal_mm3(void)
{
    double top_mm3 = 300.0 * 180 * 60;
    double front_mm3 = 300.0 * 80 * 100 - 300.0 * 50 * 20;
    double end_mm3 = 50.0 * 120 * 200 - 50.0 * 40 * 60;
    double cross_mm3 = M_PI * pow(CROSS_RADIUS_MM, 2) * 300;
    double crossed_mm = 2 * CROSS_RADIUS_MM * (1 - pow(DRILL_RADIUS_MM / CROSS_RADIUS_MM, 2) / 8);
    return top_mm3 + front_mm3 + end_mm3 + cross_mm3 + M_PI * pow(DRILL_RADIUS_MM, 2) * (200 - crossed_mm);
}

static double peak_power_kw(const struct plan *plan, long line, double low_z_mm, double high_z_mm)
{
    double peak_kw = 0;
    for (const struct stretch *at = plan->stretches; at < plan->stretches + plan->stretch_count; at++) {
        if (at->line == line && at->start_mm[2] > low_z_mm && at->end_mm[2] < high_z_mm) {
            peak_kw = fmax(peak_kw, at->power_kw);
        }
    }
    return peak_kw;
}

static bool keep_triangle(void *context, const struct triangle *triangle)
{
    struct triangles *all = context;
    if (all->items) {
        all->items[all->count] = *triangle;
    }
    all->count++;
    return true;
}

static double measure_surface_mm3(const struct solid *solid)
{
    struct triangles all = {0};
    const struct surface_listener listener = {keep_triangle, NULL, &all};
    double peak_mib;
    double start_s = cpu_s(&peak_mib);
    solid_surface_walk(solid, (struct vec3){0}, &listener);
    printf("Surface: %zu triangles in %.2f s\n", all.count, cpu_s(&peak_mib) - start_s);
    all = (struct triangles){calloc(all.count + 1, sizeof *all.items), 0};
    if (!all.items) {
        exit(2);
    }
    solid_surface_walk(solid, (struct vec3){0}, &listener);
    double volume_mm3 = solid_check_mm3(all.items, all.count);
    free(all.items);
    return volume_mm3;
}

static bool show_volume(const char *what, double volume_mm3, double expected_mm3)
{
    double error_pct = 100 * (volume_mm3 / expected_mm3 - 1);
    printf("%s: %.1f cm3, by arithmetic %.1f (%+.3f %%)\n", what, volume_mm3 / 1000, expected_mm3 / 1000, error_pct);
    return fabs(error_pct) < 1;
}

int main(void)
{
    void *folder = NULL;
    if (job_rig_enter(&folder) != 0) {
        return 2;
    }
    long drill_line = write_program();
    struct job_rig rig;
    job_rig_run(&rig, JOB, 300.0 / 512);
    double peak_mib;
    double both_s = cpu_s(&peak_mib);
    const struct solid *solid = rig.report->parts[0].solid;
    printf("%d x %d x %d cells, %ld lines: plan and report in %.2f s of CPU, %.0f MiB at most\n",
           solid_rays(solid, 2)->columns, solid_rays(solid, 2)->rows, solid_rays(solid, 0)->rows, drill_line, both_s,
           peak_mib);
    double removal_mm3 = expected_removal_mm3();
    double left_mm3 = 300.0 * 300 * 200 - removal_mm3;
    bool ok = show_volume("Removed", report_total(rig.report).removed_mm3, removal_mm3);
    ok &= show_volume("Left", solid_volume_mm3(solid), left_mm3);
    ok &= show_volume("Within the closed surface", measure_surface_mm3(solid), left_mm3);
    /* The drill's rim is 3.6 mm over its tip, and there the hole's roof is at Z-50.9. Its floor is at Z-90. */
    double crossing_kw = peak_power_kw(rig.plan, drill_line, -88.5, -55.5);
    double above_kw = peak_power_kw(rig.plan, drill_line, -40, 0);
    double below_kw = peak_power_kw(rig.plan, drill_line, -99, -96);
    printf("The drill: %.2f kW above the cross hole, %.2f kW in it, %.2f kW below it\n", above_kw, crossing_kw,
           below_kw);
    ok &= above_kw > 0 && crossing_kw == 0 && below_kw > 0 && rig.report->finding_count == 0;
    job_rig_free(&rig);
    return job_rig_leave(&folder) != 0 ? 2 : !ok;
}
