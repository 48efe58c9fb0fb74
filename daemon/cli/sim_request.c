#include "daemon/cli/sim_request.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/base/array.h"
#include "core/sim/grid.h"
#include "daemon/cli/progress.h"
#include "daemon/cli/read_ahead.h"
#include "daemon/files/file.h"

static const double FINEST_GRID_MM = 0.001;
static const double COARSEST_GRID_MM = 10;

static bool read_grid(struct sim_request *request, const char *grid, struct diagnostics *diagnostics)
{
    return (text_to_number(grid, &request->grid_mm) && request->grid_mm >= FINEST_GRID_MM &&
            request->grid_mm <= COARSEST_GRID_MM) ||
           diag_error(diagnostics, NULL, 0, "--grid must be a size from %g to %g mm, not '%s'", FINEST_GRID_MM,
                      COARSEST_GRID_MM, grid);
}

static bool read_vectors(struct sim_request *request, const char *name, struct diagnostics *diagnostics)
{
    for (enum vector_path path = VECTORS_BEST; path < VECTOR_PATH_COUNT; path++) {
        if (strcmp(name, vector_path_name(path)) == 0) {
            request->vectors = path;
            return vector_path_is_available(path) || diag_error(diagnostics, NULL, 0, "this processor lacks %s", name);
        }
    }
    return diag_error(diagnostics, NULL, 0, "--vectors must be best, portable, avx2 or avx512, not '%s'", name);
}

bool sim_request_parse(struct sim_request *request, int argc, char **argv, const struct command_option *own_options,
                       size_t own_count, struct diagnostics *diagnostics)
{
    const char *grid = NULL;
    const char *vectors = NULL;
    const struct command_option shared[] = {
        {.name = "--grid", .value = &grid},
        {.name = "--tools", .value = &request->table_path},
        {.name = "--json", .flag = &request->as_json},
        {.name = "--lines", .value = &request->lines_path},
        {.name = "--peaks", .value = &request->peaks_path},
        {.name = "--vectors", .value = &vectors},
        {.name = "--stl", .value = &request->stl_path},
        {.name = "--html", .value = &request->html_path},
        {.name = "--output", .short_name = "-o", .value = &request->output_folder},
    };
    size_t count = ARRAY_LENGTH(shared) + own_count;
    struct command_option *options = calloc(count, sizeof *options);
    if (!options) {
        return diag_out_of_memory(diagnostics);
    }
    for (size_t i = 0; i < count; i++) {
        options[i] = i < own_count ? own_options[i] : shared[i - own_count];
    }
    bool ok = command_parse(argc, argv, options, count, "INPUT", &request->input, diagnostics);
    free(options);
    return ok && (!grid || read_grid(request, grid, diagnostics)) &&
           (!vectors || read_vectors(request, vectors, diagnostics));
}

/* The warnings about a bare program ask for a job file, and whoever has written one repeats the same command. */
static void point_to_job_file(const char *program, struct diagnostics *diagnostics)
{
    const char *ending = strrchr(file_base_name(program), '.');
    char *path = text_format("%.*s.job", (int)(ending ? (size_t)(ending - program) : strlen(program)), program);
    if (path && access(path, F_OK) == 0) {
        diag_warning(diagnostics, program, 0,
                     "the job file beside it is not used; for its tools and stock, give %s in place of the program",
                     path);
    }
    free(path);
}

bool sim_request_load(struct sim_request *request, struct diagnostics *diagnostics)
{
    struct job_defaults defaults = job_defaults_with_table(request->table_path);
    request->job = job_load_with(request->input, &defaults, diagnostics);
    if (!request->job) {
        return false;
    }
    if (!job_is_job_file(request->input)) {
        point_to_job_file(request->input, diagnostics);
    }
    request->job->setup.grid_mm =
        request->grid_mm > 0 ? request->grid_mm : simulation_fine_grid_mm(&request->job->setup);
    request->job->setup.vectors = request->vectors;
    request->job->setup.read = read_ahead_pays(&request->job->setup) ? read_ahead : NULL;
    const char *const paths[] = {request->lines_path, request->peaks_path, request->forces_path,
                                 request->stl_path,   request->html_path,  request->parted_path};
    if (!report_check_outputs(request->job, request->output_folder, paths, ARRAY_LENGTH(paths), diagnostics)) {
        return false;
    }
    sim_request_warn(request, diagnostics);
    return true;
}

void sim_request_warn(struct sim_request *request, struct diagnostics *diagnostics)
{
    /* A failure stays noted in the text, and fails the report. */
    (void)diag_format(diagnostics, &request->warnings);
    command_report(diagnostics);
}

unsigned sim_request_extras(const struct sim_request *request)
{
    return (request->lines_path || request->peaks_path ? REPORT_LINES : 0) |
           (request->stl_path || request->parted_path ? REPORT_PARTS : 0) |
           (request->html_path ? REPORT_PARTS | REPORT_TIMELINE : 0);
}

static bool write_stl(const struct sim_request *request, const struct report *report, struct diagnostics *diagnostics)
{
    struct progress_bar bar;
    progress_begin(&bar, "Writing the STL");
    bool ok = report_write_stl(report, request->job, request->stl_path, &bar.progress, diagnostics);
    progress_end(&bar);
    if (ok && report->parted.count > 0 && !request->parted_path) {
        diag_warning(diagnostics, request->stl_path, 0,
                     "this is what stays in the chuck; `sim --parted FILE` writes the piece that is parted off");
    }
    return ok;
}

static bool write_parted(const struct sim_request *request, const struct report *report,
                         struct diagnostics *diagnostics)
{
    if (report->parted.count == 0) {
        return diag_error(diagnostics, request->job->path, 0,
                          "--parted needs a lathe's job whose last set-up parts a piece off");
    }
    return report_write_turned_stl(&report->parted, request->job, request->parted_path, diagnostics);
}

static bool write_html(const struct sim_request *request, const struct report *before, const struct report *after,
                       struct diagnostics *diagnostics)
{
    struct progress_bar bar;
    progress_begin(&bar, "Drawing the report");
    const struct report_page page = {request->job, before, after, &request->warnings, &bar.progress};
    bool ok = report_write_html(&page, request->html_path, diagnostics);
    progress_end(&bar);
    return ok;
}

bool sim_request_write(const struct sim_request *request, const struct report *before, const struct report *after,
                       struct diagnostics *diagnostics)
{
    const struct report *last = after ? after : before;
    return (!request->lines_path || report_write_lines(last, request->job, request->lines_path, diagnostics)) &&
           (!request->peaks_path || report_write_peaks(last, request->job, request->peaks_path, diagnostics)) &&
           (!request->stl_path || write_stl(request, last, diagnostics)) &&
           (!request->parted_path || write_parted(request, last, diagnostics)) &&
           (!request->html_path || write_html(request, before, after, diagnostics));
}

void sim_request_free(struct sim_request *request)
{
    job_free(request->job);
    text_free(&request->warnings);
}
