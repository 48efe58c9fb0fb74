#include "daemon/alarm_json.h"

#include "daemon/json.h"
#include "daemon/message_id.h"

const char *stop_outcome_name(enum stop_outcome outcome)
{
    static const char *const names[STOP_OUTCOME_COUNT] = {
        [STOP_NONE] = "none",         [STOP_OBSERVED] = "observed",   [STOP_WAITING] = "waiting",
        [STOP_SENT] = "sent",         [STOP_CONFIRMED] = "confirmed", [STOP_FAILED] = "failed",
        [STOP_VARIABLE] = "variable",
    };
    return names[outcome];
}

static bool add_position(cJSON *object, struct vec3 position_mm)
{
    if (!isfinite(position_mm.x) && !isfinite(position_mm.y) && !isfinite(position_mm.z))
        return cJSON_AddNullToObject(object, "position");
    cJSON *position = cJSON_AddObjectToObject(object, "position");
    return json_add_number(position, "x", position_mm.x) && json_add_number(position, "y", position_mm.y) &&
           json_add_number(position, "z", position_mm.z);
}

cJSON *alarm_to_json(const struct alarm *alarm)
{
    cJSON *json = cJSON_CreateObject();
    bool ok = json_add_number(json, "id", alarm->id > 0 ? (double)alarm->id : NAN) &&
              json_add_number(json, "time", alarm->time_s) && json_add_text(json, "machine", alarm->machine) &&
              json_add_text(json, "kind", alarm_kind_name(alarm->kind)) &&
              json_add_text(json, "level", alarm_level_name(alarm->level)) &&
              json_add_index(json, "line", alarm->line) && json_add_index(json, "tool", alarm->tool) &&
              json_add_text(json, "message", alarm->message) &&
              json_add_number(json, "expected_load", alarm->expected_pct) &&
              json_add_number(json, "actual_load", alarm->actual_pct) &&
              json_add_number(json, "duration", alarm->duration_s) && add_position(json, alarm->position_mm);
    return json_finish(json, ok);
}

static cJSON *acknowledgement_to_json(const struct alarm_record *record)
{
    if (!record->acknowledged_by)
        return cJSON_CreateNull();
    cJSON *json = cJSON_CreateObject();
    return json_finish(json, json_add_text(json, "by", record->acknowledged_by) &&
                                 json_add_number(json, "time", record->acknowledged_s));
}

cJSON *alarm_actions_to_json(const struct alarm_record *record)
{
    cJSON *json = record->actions ? cJSON_Parse(record->actions) : NULL;
    return json_finish(json, cJSON_IsArray(json)) ? json : cJSON_CreateArray();
}

static cJSON *record_to_json(const struct alarm_record *record, const char *message_id)
{
    double confirmed_after_s = record->stop == STOP_CONFIRMED ? record->stop_confirmed_after_s : NAN;
    cJSON *json = alarm_to_json(&record->alarm);
    bool ok =
        json_add_text(json, "program", record->program) &&
        json_add_text(json, "stop", stop_outcome_name(record->stop)) &&
        json_add_number(json, "stop_confirmed_after", confirmed_after_s) &&
        json_add_text(json, "job_id", record->job_id) && json_add_text(json, "job_revision", record->job_revision) &&
        json_add_text(json, "job_file", record->job_file) && json_add_number(json, "progress", record->progress) &&
        json_add_text(json, "control_alarm", record->control_alarm) &&
        json_add(json, "acknowledged", acknowledgement_to_json(record)) &&
        json_add_flag(json, "false_alarm", record->is_false) && json_add_text(json, "note", record->note) &&
        json_add(json, "actions", alarm_actions_to_json(record)) && json_add_text(json, "message_id", message_id);
    return json_finish(json, ok);
}

cJSON *alarm_record_to_json(const struct alarm_record *record)
{
    return record_to_json(record, message_id_of_alarm(&record->alarm).text);
}

char *alarm_record_to_message(const struct alarm_record *record, const char *message_id)
{
    return json_into_text(record_to_json(record, message_id));
}

char *alarm_record_to_text(const struct alarm_record *record)
{
    return json_into_text(alarm_record_to_json(record));
}
