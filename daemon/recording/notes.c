#include "daemon/recording/notes.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "core/watch/packer.h"
#include "daemon/base64.h"
#include "daemon/files/file.h"
#include "daemon/job/job.h"
#include "daemon/json.h"

static const char *const KIND_NAMES[] = {
    [NOTE_SNAPSHOT] = "snapshot", [NOTE_FOLLOW] = "follow", [NOTE_RENEWAL] = "renewal", [NOTE_TOOL_TABLE] = "tools"};

/* The order is stored: add further settings at the end, and only where bytes are left to read. */
static void pack_control(struct packer *packer, struct nc_settings *nc)
{
    PACK_WHOLE(packer, nc->machine, 0, NC_MACHINE_LATHE);
    PACK_WHOLE(packer, nc->dialect, 0, NC_DIALECT_FANUC_LATHE);
    PACK_WHOLE(packer, nc->code_system, 0, NC_CODE_SYSTEM_C);
    PACK_WHOLE(packer, nc->drill_r, 0, NC_DRILL_R_INCREMENTAL);
    /* Each of these is a guess or one of two choices. */
    PACK_WHOLE(packer, nc->units, 0, 2);
    PACK_WHOLE(packer, nc->arc_centres, 0, 2);
    PACK_WHOLE(packer, nc->no_point, 0, 2);
    PACK_WHOLE(packer, nc->dwell_p, 0, 2);
    PACK_WHOLE(packer, nc->compensation, 0, 2);
    PACK_WHOLE(packer, nc->work_offsets, 0, 2);
    PACK_FLAGS(packer, &nc->sharp_corners, &nc->block_skip);
    PACK_NUMBERS(packer, &nc->cycle_retract_mm, &nc->top_rpm, &nc->rapid_mm_min, &nc->acceleration_mm_s2);
    for (int i = 0; i < NC_STATED_ORIGINS; i++) {
        PACK_FLAGS(packer, &nc->has_origin[i]);
        PACK_NUMBERS(packer, &nc->origins_mm[i].x, &nc->origins_mm[i].y, &nc->origins_mm[i].z);
    }
}

static bool add_bytes(cJSON *json, const char *name, const struct text *bytes)
{
    struct text encoded = {0};
    base64_append(&encoded, bytes->bytes, bytes->size);
    bool ok = !bytes->failed && !encoded.failed && cJSON_AddStringToObject(json, name, encoded.bytes);
    text_free(&encoded);
    return ok;
}

static bool read_bytes(const cJSON *json, const char *name, struct text *bytes)
{
    const char *encoded = json_text(json, name);
    return encoded && base64_decode(encoded, strlen(encoded), bytes);
}

char *notes_hash_settings(const struct watch_settings *settings)
{
    return text_format("%016" PRIx64, watch_settings_hash(settings));
}

static cJSON *plan_to_json(const struct job_match *match)
{
    if (!match->route)
        return cJSON_CreateNull();
    struct text control = {0};
    struct packer packer = {.out = &control};
    struct nc_settings nc = match->defaults->nc;
    pack_control(&packer, &nc);
    char *hash = notes_hash_settings(match->settings);
    const char *program_path = job_match_file(match, match->program);
    cJSON *json = cJSON_CreateObject();
    bool ok = hash && packer_finish(&packer) && json_add_text(json, "job", match->name) &&
              json_add_text(json, "revision", match->revision) &&
              json_add_index(json, "program", (long)match->program) &&
              json_add_text(json, "file", program_path ? file_base_name(program_path) : NULL) &&
              json_add_text(json, "settings", hash) && add_bytes(json, "control", &control);
    text_free(&control);
    free(hash);
    return json_finish(json, ok);
}

static bool read_plan(struct noted_plan *plan, const cJSON *json)
{
    *plan = (struct noted_plan){.job = json_text(json, "job"),
                                .revision = json_text(json, "revision"),
                                .program_file = json_text(json, "file"),
                                .program = (size_t)json_whole(json, "program", 0),
                                .settings_hash = json_text(json, "settings"),
                                .nc = nc_default_settings()};
    struct text control = {0};
    bool ok = !plan->job || read_bytes(json, "control", &control);
    if (ok && plan->job) {
        const unsigned char *bytes = (const unsigned char *)control.bytes;
        struct packer packer = {.at = bytes, .end = bytes + control.size};
        pack_control(&packer, &plan->nc);
        ok = !packer.failed && plan->revision && plan->nc.rapid_mm_min > 0;
    }
    text_free(&control);
    return ok;
}

static cJSON *new_note(enum note_kind kind)
{
    cJSON *json = cJSON_CreateObject();
    return json_finish(json, json_add_text(json, "kind", KIND_NAMES[kind]));
}

static void add_line(struct text *notes, cJSON *json, bool is_complete)
{
    char *line = json_into_text(json_finish(json, is_complete));
    notes->failed |= !line || !text_append(notes, line, strlen(line)) || !text_append(notes, "\n", 1);
    free(line);
}

void notes_add_snapshot(struct text *notes, struct watcher *watcher, const struct job_match *match, bool is_start,
                        uint64_t sample_count)
{
    struct text bytes = {0};
    cJSON *json = new_note(NOTE_SNAPSHOT);
    add_line(notes, json,
             json_add_flag(json, "is_start", is_start) && json_add_number(json, "samples", (double)sample_count) &&
                 json_add_flag(json, "is_whole", watcher_snapshot_is_whole(watcher)) &&
                 json_add(json, "plan", plan_to_json(match)) &&
                 watcher_save_snapshot(watcher, SNAPSHOT_FOR_REPLAY, &bytes) && add_bytes(json, "bytes", &bytes));
    text_free(&bytes);
}

void notes_add_follow(struct text *notes, const struct job_match *match)
{
    cJSON *json = new_note(NOTE_FOLLOW);
    add_line(notes, json, json_add(json, "plan", plan_to_json(match)));
}

void notes_add_renewal(struct text *notes, int tool)
{
    cJSON *json = new_note(NOTE_RENEWAL);
    add_line(notes, json, json_add_index(json, "tool", tool));
}

void notes_add_tool_table(struct text *notes, const char *name, const struct text *bytes)
{
    cJSON *json = new_note(NOTE_TOOL_TABLE);
    add_line(notes, json, json_add_text(json, "name", name) && add_bytes(json, "bytes", bytes));
}

/* Quotation marks in a text are escaped, so no job's name can hold this. */
bool notes_have_snapshot(const char *notes)
{
    return notes && strstr(notes, "{\"kind\":\"snapshot\"");
}

bool note_read(struct note *note, const char *line, size_t length)
{
    cJSON *json = cJSON_ParseWithLength(line, length);
    *note = (struct note){.is_start = cJSON_IsTrue(json_item(json, "is_start")),
                          .is_whole = cJSON_IsTrue(json_item(json, "is_whole")),
                          .sample_count = (uint64_t)json_whole(json, "samples", 0),
                          .tool = (int)json_whole(json, "tool", TOOL_UNKNOWN),
                          .name = json_text(json, "name"),
                          .json = json};
    const char *kind = json_text(json, "kind");
    for (size_t i = NOTE_SNAPSHOT; i < ARRAY_LENGTH(KIND_NAMES); i++)
        note->kind = text_equal(kind, KIND_NAMES[i]) ? (enum note_kind)i : note->kind;
    bool needs_bytes = note->kind == NOTE_SNAPSHOT || note->kind == NOTE_TOOL_TABLE;
    return kind && read_plan(&note->plan, json_item(json, "plan")) &&
           (!needs_bytes || read_bytes(json, "bytes", &note->bytes)) && (note->kind != NOTE_TOOL_TABLE || note->name);
}

void note_free(struct note *note)
{
    cJSON_Delete(note->json);
    text_free(&note->bytes);
}
