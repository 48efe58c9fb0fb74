#include "daemon/machine/status.h"

#include <stdlib.h>

#include "core/base/array.h"
#include "daemon/clock.h"
#include "daemon/config/shared_machine.h"
#include "daemon/json.h"
#include "daemon/machine/mode_choice.h"
#include "daemon/tool_json.h"

static const double STUCK_AFTER_S = 5;

void tool_list_read(struct tool_list *list, const struct watcher *watcher)
{
    list->count = 0;
    if (!ARRAY_RESERVE(list->items, list->capacity, watcher_tool_count(watcher)))
        return;
    for (size_t i = 0; i < watcher_tool_count(watcher); i++) {
        list->items[list->count] = watcher_tool_condition(watcher, i);
        list->count += !isnan(list->items[list->count].predicted_coverage);
    }
}

static void tool_list_copy(struct tool_list *copy, const struct tool_list *list)
{
    copy->count = ARRAY_RESERVE(copy->items, copy->capacity, list->count) ? list->count : 0;
    for (size_t i = 0; i < copy->count; i++)
        copy->items[i] = list->items[i];
}

void machine_status_copy(struct machine_status *copy, const struct machine_status *status)
{
    struct machine_status old = *copy;
    *copy = *status;
    machine_config_retain(copy->config);
    machine_config_release(old.config);
    copy->tools = old.tools;
    tool_list_copy(&copy->tools, &status->tools);
    copy->facts = old.facts;
    fact_list_copy(&copy->facts, &status->facts);
    for (int i = 0; i < STATUS_TEXT_COUNT; i++) {
        copy->texts[i] = old.texts[i];
        text_replace(&copy->texts[i], status->texts[i]);
    }
}

void machine_status_free(struct machine_status *status)
{
    for (int i = 0; i < STATUS_TEXT_COUNT; i++)
        text_replace(&status->texts[i], NULL);
    machine_config_replace(&status->config, NULL);
    free(status->tools.items);
    status->tools = (struct tool_list){0};
    fact_list_free(&status->facts);
}

bool machine_status_differs(const struct machine_status *one, const struct machine_status *other)
{
    for (int i = 0; i < STATUS_TEXT_COUNT; i++)
        if (!text_equal(one->texts[i], other->texts[i]))
            return true;
    return one->online != other->online || one->state != other->state || one->tool != other->tool ||
           one->watching != other->watching || one->protecting != other->protecting || one->basis != other->basis ||
           !text_equal(one->activity, other->activity) || one->stop_ready != other->stop_ready ||
           one->holding != other->holding || one->stopped_by != other->stopped_by || one->armed != other->armed ||
           one->operator_hold.outcome != other->operator_hold.outcome || one->job_state != other->job_state ||
           one->has_fallback != other->has_fallback || one->fallback_ready != other->fallback_ready ||
           one->config != other->config || !fact_list_equal(&one->facts, &other->facts);
}

bool machine_status_is_fresh(const struct machine_status *status)
{
    return clock_monotonic_s() - status->loop_s < STUCK_AFTER_S;
}

static cJSON *source_to_json(const struct machine_status *status)
{
    cJSON *json = cJSON_CreateObject();
    return json_finish(json, json_add_flag(json, "connected", status->online) &&
                                 json_add_text(json, "message", status->texts[STATUS_SOURCE_MESSAGE]) &&
                                 json_add(json, "facts", fact_list_to_json(&status->facts)));
}

static cJSON *fallback_to_json(const struct machine_status *status)
{
    if (!status->has_fallback)
        return cJSON_CreateNull();
    cJSON *json = cJSON_CreateObject();
    return json_finish(json, json_add_flag(json, "ready", status->fallback_ready) &&
                                 json_add_text(json, "message", status->texts[STATUS_FALLBACK_MESSAGE]));
}

static cJSON *stop_to_json(const struct machine_status *status)
{
    if (!status->config->stop.url)
        return cJSON_CreateNull();
    cJSON *json = cJSON_CreateObject();
    return json_finish(json, json_add_flag(json, "ready", status->stop_ready) &&
                                 json_add_flag(json, "holding", status->holding) &&
                                 json_add_text(json, "message", status->texts[STATUS_STOP_MESSAGE]) &&
                                 json_add(json, "fallback", fallback_to_json(status)));
}

static cJSON *operator_hold_to_json(const struct machine_status *status)
{
    const struct operator_hold *hold = &status->operator_hold;
    if (hold->outcome == STOP_NONE)
        return cJSON_CreateNull();
    cJSON *json = cJSON_CreateObject();
    return json_finish(json, json_add_text(json, "by", status->texts[STATUS_HELD_BY]) &&
                                 json_add_number(json, "time", status->held_unix_s) &&
                                 json_add_text(json, "stop", stop_outcome_name(hold->outcome)) &&
                                 json_add_number(json, "stop_confirmed_after", hold->confirmed_after_s));
}

static cJSON *job_to_json(const struct machine_status *status)
{
    cJSON *json = cJSON_CreateObject();
    return json_finish(json,
                       json_add_text(json, "state", job_state_name(status->job_state)) &&
                           json_add_text(json, "id", status->texts[STATUS_JOB_ID]) &&
                           json_add_text(json, "name", status->texts[STATUS_JOB_NAME]) &&
                           json_add_text(json, "revision",
                                         status->job_state == JOB_READY ? status->texts[STATUS_JOB_REVISION] : NULL) &&
                           json_add_text(json, "file", status->texts[STATUS_JOB_FILE]) &&
                           json_add_flag(json, "outdated", status->job_is_outdated) &&
                           json_add_number(json, "progress", status->job_progress) &&
                           json_add_text(json, "message", status->texts[STATUS_JOB_MESSAGE]));
}

static cJSON *tools_to_json(const struct tool_list *tools)
{
    cJSON *array = cJSON_CreateArray();
    bool ok = true;
    for (size_t i = 0; ok && i < tools->count; i++)
        ok = json_append(array, tool_condition_to_json(&tools->items[i]));
    return json_finish(array, ok);
}

cJSON *machine_status_to_json(const struct machine_status *status)
{
    cJSON *json = cJSON_CreateObject();
    bool ok =
        json_add_text(json, "name", status->config->name) && json_add_number(json, "time", clock_unix_s()) &&
        json_add_text(json, "state", status->online ? run_state_name(status->state) : "offline") &&
        json_add_text(json, "mode", mode_name(status->armed)) &&
        json_add_text(json, "configured_mode", mode_name(status->config->armed)) &&
        json_add_text(json, "pending_change", status->texts[STATUS_PENDING_CHANGE]) &&
        json_add_text(json, "program", status->texts[STATUS_PROGRAM]) && json_add_index(json, "line", status->line) &&
        json_add_index(json, "tool", status->tool) && json_add_flag(json, "watching", status->watching) &&
        json_add_flag(json, "protecting", status->protecting) &&
        json_add_text(json, "basis", watch_basis_name(status->basis)) &&
        json_add_text(json, "status", status->activity) && json_add_number(json, "progress", status->progress) &&
        json_add_number(json, "seconds_left", status->seconds_left) && json_add_number(json, "wear", status->wear) &&
        json_add_number(json, "minutes_left", status->minutes_left) && json_add_number(json, "rpm", status->rpm) &&
        json_add_number(json, "feed", status->feed_mm_min) && json_add_number(json, "load", status->load_pct) &&
        json_add(json, "signals", readings_to_json(&status->readings)) &&
        json_add_text(json, "control_alarm", status->texts[STATUS_CONTROL_ALARM]) &&
        json_add_index(json, "stopped_by", status->stopped_by > 0 ? status->stopped_by : -1) &&
        json_add(json, "operator_hold", operator_hold_to_json(status)) &&
        json_add(json, "source", source_to_json(status)) && json_add(json, "stop", stop_to_json(status)) &&
        json_add(json, "job", job_to_json(status)) && json_add(json, "tools", tools_to_json(&status->tools));
    return json_finish(json, ok);
}

static cJSON *sample_to_json(const struct alarm_sample *sample)
{
    cJSON *json = cJSON_CreateObject();
    bool ok = json_add_number(json, "time", sample->time_s) && json_add_index(json, "line", sample->line) &&
              json_add_number(json, "x", sample->position_mm.x) && json_add_number(json, "y", sample->position_mm.y) &&
              json_add_number(json, "z", sample->position_mm.z) && json_add_number(json, "rpm", sample->rpm) &&
              json_add_number(json, "feed", sample->feed_mm_min) && json_add_number(json, "load", sample->load_pct) &&
              json_add_number(json, "friction", sample->friction_pct) &&
              json_add_number(json, "actual", sample->actual_pct) &&
              json_add_number(json, "predicted", sample->predicted_pct) &&
              json_add_number(json, "band_low", sample->band_low_pct) &&
              json_add_number(json, "band_high", sample->band_high_pct) &&
              (!sample->readings.present || json_add(json, "signals", readings_to_json(&sample->readings)));
    return json_finish(json, ok);
}

cJSON *samples_to_json(const struct alarm_sample *samples, size_t count)
{
    cJSON *array = cJSON_CreateArray();
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++)
        ok = json_append(array, sample_to_json(&samples[i]));
    return json_finish(array, ok);
}
