/* The result of a replay, for programs and for people. */
#include <stdlib.h>
#include <time.h>

#include "daemon/alarm_json.h"
#include "daemon/json.h"
#include "daemon/replay/replay.h"
#include "daemon/tool_json.h"

static double basis_share(const struct replay *replay, enum watch_basis basis)
{
    size_t total = 0;
    for (int i = 0; i <= BASIS_NONE; i++)
        total += replay->basis_counts[i];
    return total > 0 ? (double)replay->basis_counts[basis] / (double)total : 0;
}

static cJSON *alarms_to_json(const struct replay *replay)
{
    cJSON *array = cJSON_CreateArray();
    bool ok = true;
    for (size_t i = 0; ok && i < replay->alarm_count; i++)
        ok = json_append(array, alarm_to_json(&replay->alarms[i]));
    return json_finish(array, ok);
}

static cJSON *tools_to_json(const struct watcher *watcher)
{
    cJSON *array = cJSON_CreateArray();
    bool ok = true;
    for (size_t i = 0; ok && i < watcher_tool_count(watcher); i++) {
        struct tool_condition tool = watcher_tool_condition(watcher, i);
        ok = isnan(tool.predicted_coverage) || json_append(array, tool_condition_to_json(&tool));
    }
    return json_finish(array, ok);
}

static cJSON *bases_to_json(const struct replay *replay)
{
    cJSON *json = cJSON_CreateObject();
    bool ok = true;
    for (enum watch_basis basis = 0; ok && basis <= BASIS_NONE; basis++)
        ok = json_add_number(json, watch_basis_name(basis), basis_share(replay, basis));
    return json_finish(json, ok);
}

bool replay_to_json(const struct replay *replay, struct text *out)
{
    cJSON *json = cJSON_CreateObject();
    bool ok = json_add_index(json, "samples", (long)replay->sample_count) &&
              json_add_index(json, "placed", (long)replay->placed_count) &&
              json_add(json, "basis", bases_to_json(replay)) && json_add(json, "alarms", alarms_to_json(replay)) &&
              json_add(json, "tools", tools_to_json(replay->watcher));
    char *printed = ok ? cJSON_Print(json) : NULL;
    ok = printed && text_appendf(out, "%s\n", printed);
    cJSON_free(printed);
    cJSON_Delete(json);
    return ok;
}

static void append_share(struct text *out, int width, double share)
{
    if (isnan(share))
        text_appendf(out, "%*s", width, "-");
    else
        text_appendf(out, "%*.0f %%", width - 2, round(100 * share) + 0.0);
}

static void append_tools(const struct watcher *watcher, struct text *out)
{
    if (watcher_tool_count(watcher) > 0)
        text_appendf(out, "\nTool  Cutting   Wear  Minutes left  Coverage predicted  measured\n");
    for (size_t i = 0; i < watcher_tool_count(watcher); i++) {
        struct tool_condition tool = watcher_tool_condition(watcher, i);
        if (isnan(tool.predicted_coverage))
            continue;
        text_appendf(out, "%4d %4.0f:%02.0f ", tool.number, floor(tool.cutting_s / 60),
                     floor(fmod(tool.cutting_s, 60)));
        append_share(out, 7, tool.wear);
        if (isnan(tool.minutes_left))
            text_appendf(out, "%14s", "-");
        else
            text_appendf(out, "%14.0f", tool.minutes_left);
        append_share(out, 20, tool.predicted_coverage);
        append_share(out, 10, tool.measured_coverage);
        text_appendf(out, "  %s\n", tool_condition_protection(&tool));
    }
}

static void append_bases(const struct replay *replay, struct text *out)
{
    static const char *const phrases[] = {[BASIS_SIMULATION] = "against the simulation",
                                          [BASIS_ANNOTATION] = "against the loads written in the program",
                                          [BASIS_REFERENCE] = "against earlier runs",
                                          [BASIS_LOAD_LIMIT] = "only by the plain load limit",
                                          [BASIS_NONE] = "not at all, for want of a load"};
    const char *lead = "With the spindle on, it was watched ";
    for (enum watch_basis basis = 0; basis <= BASIS_NONE; basis++) {
        if (basis_share(replay, basis) < 0.005)
            continue;
        text_appendf(out, "%s%.0f %% %s", lead, 100 * basis_share(replay, basis), phrases[basis]);
        lead = ", ";
    }
    if (lead[0] == ',')
        text_appendf(out, ".\n");
}

/* A recording's times count either from its start or from 1970. */
static void append_date(double time_s, struct text *out)
{
    static const double year_2001_s = 1e9, year_2286_s = 1e10;
    struct tm local;
    char date[sizeof "yyyy-mm-dd hh:mm:ss"];
    if (time_s > year_2001_s && time_s < year_2286_s && localtime_r(&(time_t){(time_t)time_s}, &local) &&
        strftime(date, sizeof date, "%Y-%m-%d %H:%M:%S", &local) > 0)
        text_appendf(out, ", at %s", date);
}

bool replay_to_summary(const struct replay *replay, struct text *out)
{
    text_appendf(out, "%zu samples", replay->sample_count);
    if (watcher_tool_count(replay->watcher) > 0 && replay->sample_count > 0)
        text_appendf(out, ", %.1f %% of them placed in the program",
                     100.0 * (double)replay->placed_count / (double)replay->sample_count);
    text_appendf(out, ".\n");
    append_bases(replay, out);
    append_tools(replay->watcher, out);
    text_appendf(out, replay->alarm_count > 0 ? "\n" : "\nNo alarms.\n");
    for (size_t i = 0; i < replay->alarm_count; i++) {
        const struct alarm *alarm = &replay->alarms[i];
        text_appendf(out, "%.2f s  %s (%s)", alarm->time_s, alarm_kind_name(alarm->kind),
                     alarm_level_name(alarm->level));
        append_date(alarm->time_s, out);
        text_appendf(out, "\n    %s\n", alarm->message);
    }
    return !out->failed;
}
