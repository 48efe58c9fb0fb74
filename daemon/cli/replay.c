/* cutwatch replay: runs the watcher over a recording. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/array.h"
#include "daemon/cli/command.h"
#include "daemon/files/file.h"
#include "daemon/replay/replay.h"
#include "daemon/replay/state_folder.h"

struct request {
    const char *recording;
    struct option_values inputs;
    const char *table_path;
    const char *trace_path;
    const char *state_folder;
    bool as_json;
    bool is_fresh;
    struct option_values signals;
    struct signal_choice *choices; /* beside `signals`; each owns its signal's name */
};

static bool read_choices(struct request *request, struct diagnostics *diagnostics)
{
    request->choices = calloc(request->signals.count + 1, sizeof *request->choices);
    if (!request->choices)
        return diag_out_of_memory(diagnostics);
    for (size_t i = 0; i < request->signals.count; i++) {
        const char *given = request->signals.items[i];
        const char *equals = strchr(given, '=');
        if (!equals || equals == given || equals[1] == '\0')
            return diag_error(diagnostics, NULL, 0, "--signal takes SIGNAL=NAME, such as load=Sload, not '%s'", given);
        request->choices[i] = (struct signal_choice){strndup(given, (size_t)(equals - given)), equals + 1};
        if (!request->choices[i].signal)
            return diag_out_of_memory(diagnostics);
    }
    return true;
}

static bool read_request(int argc, char **argv, struct request *request, struct diagnostics *diagnostics)
{
    const struct command_option options[] = {
        {.name = "--job", .values = &request->inputs},        {.name = "--fresh", .flag = &request->is_fresh},
        {.name = "--json", .flag = &request->as_json},        {.name = "--trace", .value = &request->trace_path},
        {.name = "--state", .value = &request->state_folder}, {.name = "--signal", .values = &request->signals},
        {.name = "--tools", .value = &request->table_path},
    };
    return command_parse(argc, argv, options, ARRAY_LENGTH(options), "RECORDING", &request->recording, diagnostics) &&
           read_choices(request, diagnostics);
}

static void free_request(struct request *request)
{
    for (size_t i = 0; request->choices && i < request->signals.count; i++)
        free((char *)request->choices[i].signal);
    free(request->choices);
    free(request->signals.items);
    free(request->inputs.items);
}

static bool open_trace(struct replay *replay, const struct request *request, struct diagnostics *diagnostics)
{
    const char *path = request->trace_path;
    if (file_is_same(path, request->recording) || replay_jobs_read_file(replay->jobs, path))
        return diag_error(diagnostics, path, 0, "the trace would overwrite this input; give it another name");
    replay->trace_path = path;
    replay->trace = fopen(path, "we");
    return replay->trace || diag_error(diagnostics, path, 0, "cannot write: %s", strerror(errno));
}

static void warn_of_blindness(const struct replay *replay, const struct request *request,
                              struct diagnostics *diagnostics)
{
    if (replay->load_count == 0)
        diag_warning(diagnostics, request->recording, 0,
                     "there is no spindle load in it, so no fault could be seen; if there is, name it with "
                     "--signal load=NAME");
    if (request->inputs.count > 0 && replay->daemon_had_no_plan)
        diag_warning(
            diagnostics, request->recording, 0,
            "the daemon had no plan in this period, so none was followed; --fresh follows the job all the same");
    else if (request->inputs.count > 0 && replay->placed_count == 0)
        diag_warning(diagnostics, request->recording, 0, "no part of it could be placed in %s%s",
                     request->inputs.items[0], request->inputs.count > 1 ? " or the other jobs" : "");
}

static bool print_result(const struct replay *replay, bool as_json, struct diagnostics *diagnostics)
{
    struct text out = {0};
    bool ok =
        command_print(as_json ? replay_to_json(replay, &out) : replay_to_summary(replay, &out), &out, diagnostics);
    text_free(&out);
    return ok;
}

static enum exit_status replay_request(const struct request *request, struct watcher *watcher, struct replay_jobs *jobs,
                                       struct diagnostics *diagnostics)
{
    struct replay replay = {.watcher = watcher, .jobs = jobs, .ignores_notes = request->is_fresh};
    bool ok = (!request->state_folder || state_folder_load(request->state_folder, watcher, diagnostics)) &&
              (!request->trace_path || open_trace(&replay, request, diagnostics)) &&
              replay_run(&replay, request->recording, request->choices, request->signals.count, diagnostics);
    if (replay.trace && fclose(replay.trace) != 0 && ok)
        ok = diag_error(diagnostics, replay.trace_path, 0, "cannot write: %s", strerror(errno));
    if (ok)
        warn_of_blindness(&replay, request, diagnostics);
    command_report(diagnostics);
    ok = ok && print_result(&replay, request->as_json, diagnostics) &&
         (!request->state_folder || state_folder_save(request->state_folder, watcher, diagnostics));
    enum exit_status status = replay.alarm_count > 0 ? EXIT_FINDING : EXIT_CLEAN;
    replay_free(&replay);
    return ok ? status : EXIT_BAD_INPUT;
}

static enum exit_status run(int argc, char **argv, struct diagnostics *diagnostics)
{
    struct request request = {0};
    struct replay_jobs *jobs = NULL;
    struct watcher *watcher = watcher_new(&(struct watch_settings){0});
    enum exit_status status = EXIT_BAD_INPUT;
    if (!watcher)
        diag_out_of_memory(diagnostics);
    else if (read_request(argc, argv, &request, diagnostics))
        jobs = replay_jobs_open(request.inputs.items, request.inputs.count, request.table_path, diagnostics);
    if (jobs)
        status = replay_request(&request, watcher, jobs, diagnostics);
    watcher_free(watcher);
    replay_jobs_free(jobs, diagnostics);
    free_request(&request);
    return status;
}

const struct command replay_command = {
    .name = "replay",
    .usage =
        "RECORDING [--job INPUT] [--tools FILE] [--json] [--trace FILE] [--state DIR] [--fresh] [--signal SIGNAL=NAME]",
    .summary = "Runs the watcher over a recording, and shows the alarms that it raises",
    .details = "The recording is CSV or SHDR, gzipped or not. The exit status is 1 when there is an alarm.\n"
               "One that the daemon exported is judged from what the daemon knew, and so gives its alarms again.\n\n"
               "  --job INPUT           The job file or NC program that was running; without it there is no plan.\n"
               "                        For several, repeat it or name their folder\n"
               "  --tools FILE          A tool table: CSV, or LinuxCNC's tool.tbl\n"
               "  --json                Print the result as JSON\n"
               "  --trace FILE          Write each sample's line and its predicted and actual cutting load as CSV\n"
               "  --state DIR           Start from what was learned there, and keep what is learned now\n"
               "  --fresh               Leave aside what an exported recording says that the daemon knew\n"
               "  --signal SIGNAL=NAME  The column or key that holds a signal, where the guess is wrong\n",
    .run = run,
};
