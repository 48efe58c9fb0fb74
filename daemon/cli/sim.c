/* cutwatch sim: simulates a job and reports on it. */
#include "core/base/array.h"
#include "daemon/cli/force_export.h"
#include "daemon/cli/progress.h"
#include "daemon/cli/sim_request.h"

static bool print_summary(const struct report *report, const struct job *job, struct diagnostics *diagnostics)
{
    struct text out = {0};
    bool is_complete = report_describe_sources(report, job, &out) && report_to_summary(report, &job->setup, &out);
    bool printed = command_print(is_complete, &out, diagnostics);
    text_free(&out);
    return printed;
}

static enum exit_status simulate_job(struct sim_request *request, struct revolution *revolution,
                                     struct diagnostics *diagnostics)
{
    const struct job *job = request->job;
    unsigned extras = sim_request_extras(request) | (request->output_folder ? REPORT_LINES : 0);
    struct report *report = progress_simulate("Simulating", &job->setup, extras, diagnostics);
    if (!report) {
        return EXIT_BAD_INPUT;
    }
    sim_request_warn(request, diagnostics);
    bool ok = sim_request_write(request, report, NULL, diagnostics) &&
              (!request->forces_path || force_export_write(job, revolution, request->forces_path, diagnostics)) &&
              (!request->output_folder || report_write_programs(report, job, request->output_folder, diagnostics)) &&
              (request->as_json ? command_print_json(report_job_to_json(report, job), diagnostics)
                                : print_summary(report, job, diagnostics));
    enum exit_status status = report->finding_count > 0 ? EXIT_FINDING : EXIT_CLEAN;
    report_free(report);
    return ok ? status : EXIT_BAD_INPUT;
}

static enum exit_status run(int argc, char **argv, struct diagnostics *diagnostics)
{
    struct sim_request request = {0};
    const char *place = NULL;
    const struct command_option options[] = {{.name = "--forces", .value = &request.forces_path},
                                             {.name = "--at", .value = &place},
                                             {.name = "--parted", .value = &request.parted_path}};
    struct revolution revolution;
    bool is_ready = sim_request_parse(&request, argc, argv, options, ARRAY_LENGTH(options), diagnostics) &&
                    (!place == !request.forces_path ||
                     diag_error(diagnostics, NULL, 0, "--forces FILE and --at LINE go together")) &&
                    sim_request_load(&request, diagnostics) &&
                    (!place || force_export_locate(place, request.job, &revolution, diagnostics));
    enum exit_status status = is_ready ? simulate_job(&request, &revolution, diagnostics) : EXIT_BAD_INPUT;
    sim_request_free(&request);
    return status;
}

const struct command sim_command = {
    .name = "sim",
    .usage = "INPUT " SIM_REQUEST_USAGE " [--forces FILE --at LINE] [--parted FILE] [-o DIR]",
    .summary = "Simulates a job or an NC program: time, loads and collisions",
    .details =
        "INPUT is an NC program, or a job file (NAME.job) that names programs and gives their tools and stock.\n"
        "The exit status is 1 when there is a finding, such as a rapid or a holder that would hit the "
        "stock.\n\n" SIM_REQUEST_DETAILS
        "  --forces FILE  Write the force in X, Y and Z through one revolution as CSV, where one line cuts hardest\n"
        "  --at LINE      That line; in a job of several programs, as in finish.nc:120\n"
        "  --parted FILE  On a lathe, write the piece that is parted off as a binary STL\n"
        "  -o DIR         Write the programs there, with the predicted load as (L n) on each cutting line\n",
    .run = run,
};
