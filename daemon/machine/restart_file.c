#include "daemon/machine/restart_file.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/json.h"

enum {
    RESTART_VERSION = 1
};

static cJSON *open_stop_to_json(const struct restart_record *record)
{
    if (record->outcome == STOP_NONE)
        return cJSON_CreateNull();
    cJSON *json = alarm_to_json(&record->held_for);
    return json_finish(json, json_add_text(json, "stop", stop_outcome_name(record->outcome)));
}

static cJSON *sister_to_json(const struct sister_call *call)
{
    if (call->state != SISTER_WRITTEN && call->state != SISTER_UNHEEDED)
        return cJSON_CreateNull();
    cJSON *json = cJSON_CreateObject();
    return json_finish(json, json_add_index(json, "tool", call->tool) && json_add_number(json, "wear", call->wear));
}

bool restart_record_write(const struct restart_record *record, struct text *out)
{
    char *hash = text_format("%" PRIx64, record->learned_hash);
    cJSON *json = cJSON_CreateObject();
    bool ok = hash && json_add_index(json, "version", RESTART_VERSION) &&
              json_add_number(json, "saved", record->saved_unix_s) &&
              json_add_flag(json, "ended_cleanly", record->ended_cleanly) &&
              json_add_flag(json, "in_cycle", record->in_cycle) && json_add_text(json, "learned_hash", hash) &&
              json_add(json, "stopped_by", cJSON_CreateNumber((double)record->stopped_by)) &&
              json_add_flag(json, "stop_pressed", record->is_pressed[0]) &&
              json_add_flag(json, "fallback_pressed", record->is_pressed[1]) &&
              json_add_flag(json, "only_inhibits", record->only_inhibits) &&
              json_add(json, "sister", sister_to_json(&record->sister)) &&
              json_add(json, "open_stop", open_stop_to_json(record));
    char *line = json_into_text(json_finish(json, ok));
    ok = line && text_appendf(out, "%s\n", line);
    free(line);
    free(hash);
    return ok;
}

static void read_open_stop(struct restart_record *record, const cJSON *json)
{
    const char *stop = json_text(json, "stop");
    const char *message = json_text(json, "message");
    enum alarm_kind kind = 0;
    while (kind < ALARM_KIND_COUNT && !text_equal(json_text(json, "kind"), alarm_kind_name(kind)))
        kind++;
    if (!message || kind == ALARM_KIND_COUNT)
        return;
    record->held_for = alarm_make(kind, ALARM_STOP, 0, NULL);
    record->held_for.message = strdup(message);
    if (!record->held_for.message)
        return;
    record->outcome = text_equal(stop, stop_outcome_name(STOP_SENT)) ? STOP_SENT : STOP_WAITING;
    record->held_for.id = json_whole(json, "id", 0);
    record->held_for.line = (long)json_whole(json, "line", LINE_UNKNOWN);
    record->held_for.tool = (int)json_whole(json, "tool", TOOL_UNKNOWN);
}

static void read_fields(struct restart_record *record, const cJSON *json)
{
    const char *hash = json_text(json, "learned_hash");
    const cJSON *sister = json_item(json, "sister");
    *record = (struct restart_record){
        .saved_unix_s = cJSON_GetNumberValue(json_item(json, "saved")),
        .ended_cleanly = cJSON_IsTrue(json_item(json, "ended_cleanly")),
        .in_cycle = cJSON_IsTrue(json_item(json, "in_cycle")),
        .learned_hash = hash ? strtoull(hash, NULL, 16) : 0,
        .stopped_by = json_whole(json, "stopped_by", 0),
        .is_pressed = {cJSON_IsTrue(json_item(json, "stop_pressed")),
                       cJSON_IsTrue(json_item(json, "fallback_pressed"))},
        .only_inhibits = cJSON_IsTrue(json_item(json, "only_inhibits")),
        .sister = {.state = cJSON_IsObject(sister) ? SISTER_WRITTEN : SISTER_NOT_CALLED,
                   .tool = (int)json_whole(sister, "tool", 0),
                   .wear = cJSON_GetNumberValue(json_item(sister, "wear"))},
    };
    read_open_stop(record, json_item(json, "open_stop"));
}

size_t restart_record_read(struct restart_record *record, const char *path, const struct text *bytes,
                           struct diagnostics *diagnostics)
{
    const char *end = bytes->size > 0 ? memchr(bytes->bytes, '\n', bytes->size) : NULL;
    cJSON *json = end ? cJSON_ParseWithLength(bytes->bytes, (size_t)(end - bytes->bytes)) : NULL;
    int64_t version = json_whole(json, "version", 0);
    if (version == RESTART_VERSION)
        read_fields(record, json);
    else
        diag_error(diagnostics, path, 0, "%s",
                   version > RESTART_VERSION ? "it was written by a later cutwatch" : "the file is damaged");
    cJSON_Delete(json);
    return version == RESTART_VERSION ? (size_t)(end + 1 - bytes->bytes) : 0;
}
