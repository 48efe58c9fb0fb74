#include "daemon/plant/report.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "adapters/url.h"
#include "daemon/json.h"

/* Whole numbers are exact up to here, and a browser's dates end a little beyond the second. */
static const double LARGEST_NUMBER = 9e15;
static const double LATEST_TIME_S = 8e12;
static const char ELLIPSIS[] = "\xe2\x80\xa6";

enum field_type {
    FLAG,
    NUMBER,
    TIME,
    TEXT,
    WORD,
    OBJECT,
    LIST
};

/* One that is absent or of another type spoils the report if it is required, and is otherwise null or false. */
struct field {
    const char *name;
    enum field_type type;
    bool is_required;
    const char *const *words;    /* the first stands in for any that a later version may add */
    const struct field *members; /* of the object, or of each in the list */
    int most;                    /* in the list */
};

#define ONE_OF(...) .type = WORD, .is_required = true, .words = ((const char *const[]){__VA_ARGS__, NULL})

/* clang-format off */
static const struct field HOLD[] = {
    {"by", .type = TEXT},
    {"time", .type = TIME, .is_required = true},
    {"stop", ONE_OF("sent", "waiting", "confirmed", "failed")},
    {"stop_confirmed_after", .type = NUMBER},
    {0},
};
static const struct field SOURCE[] = {{"message", .type = TEXT}, {0}};
static const struct field FALLBACK[] = {{"ready", .type = FLAG}, {0}};
static const struct field STOP[] = {
    {"ready", .type = FLAG},
    {"message", .type = TEXT},
    {"fallback", .type = OBJECT, .members = FALLBACK},
    {0},
};
static const struct field JOB[] = {
    {"state", ONE_OF("none", "queued", "simulating", "ready", "failed", "ambiguous")},
    {"progress", .type = NUMBER},
    {"message", .type = TEXT},
    {0},
};
static const struct field TOOL[] = {
    {"number", .type = NUMBER, .is_required = true},
    {"wear", .type = NUMBER},
    {"wear_warn", .type = NUMBER},
    {"wear_stop", .type = NUMBER},
    {0},
};
static const struct field MACHINE[] = {
    {"name", .type = TEXT, .is_required = true},
    {"time", .type = TIME, .is_required = true},
    {"state", ONE_OF("unknown", "running", "hold", "idle", "offline")},
    {"mode", ONE_OF("observe", "armed")},
    {"program", .type = TEXT},
    {"line", .type = NUMBER},
    {"tool", .type = NUMBER},
    {"watching", .type = FLAG},
    {"protecting", .type = FLAG},
    {"basis", ONE_OF("none", "simulation", "annotation", "reference", "load_limit")},
    {"status", .type = TEXT},
    {"progress", .type = NUMBER},
    {"seconds_left", .type = NUMBER},
    {"wear", .type = NUMBER},
    {"load", .type = NUMBER},
    {"control_alarm", .type = TEXT},
    {"stopped_by", .type = NUMBER},
    {"operator_hold", .type = OBJECT, .members = HOLD},
    {"source", .type = OBJECT, .is_required = true, .members = SOURCE},
    {"stop", .type = OBJECT, .members = STOP},
    {"job", .type = OBJECT, .members = JOB},
    {"tools", .type = LIST, .is_required = true, .members = TOOL, .most = 1},
    {0},
};
static const struct field ACKNOWLEDGEMENT[] = {{"by", .type = TEXT, .is_required = true}, {"time", .type = TIME}, {0}};
static const struct field ALARM[] = {
    {"id", .type = NUMBER, .is_required = true},
    {"time", .type = TIME, .is_required = true},
    {"machine", .type = TEXT, .is_required = true},
    {"kind", .type = TEXT, .is_required = true},
    {"level", ONE_OF("warning", "stop")},
    {"line", .type = NUMBER},
    {"tool", .type = NUMBER},
    {"message", .type = TEXT, .is_required = true},
    {"program", .type = TEXT},
    {"stop", ONE_OF("none", "observed", "waiting", "sent", "confirmed", "failed", "variable")},
    {"stop_confirmed_after", .type = NUMBER},
    {"acknowledged", .type = OBJECT, .members = ACKNOWLEDGEMENT},
    {"false_alarm", .type = FLAG},
    {"note", .type = TEXT},
    {0},
};
/* What no later version may change, so that an earlier one can say whose report it cannot read. */
static const struct field HEADING[] = {
    {"version", .type = NUMBER, .is_required = true},
    {"name", .type = TEXT, .is_required = true},
    {0},
};
static const struct field BODY[] = {
    {"run", .type = NUMBER, .is_required = true},
    {"sequence", .type = NUMBER, .is_required = true},
    {"time", .type = TIME, .is_required = true},
    {"machines", .type = LIST, .is_required = true, .members = MACHINE, .most = REPORT_MAX_MACHINES},
    {"alarms", .type = LIST, .is_required = true, .members = ALARM,
     .most = REPORT_OPEN_STOPS + REPORT_OPEN_WARNINGS + REPORT_ACKNOWLEDGED_ALARMS},
    {0},
};
/* clang-format on */

static bool fits(const cJSON *value, const struct field *field)
{
    switch (field->type) {
    case FLAG:
        return true;
    case NUMBER:
        return cJSON_IsNumber(value) && fabs(value->valuedouble) <= LARGEST_NUMBER;
    case TIME:
        return cJSON_IsNumber(value) && fabs(value->valuedouble) <= LATEST_TIME_S;
    case OBJECT:
        return cJSON_IsObject(value);
    case LIST:
        return cJSON_IsArray(value) && cJSON_GetArraySize(value) <= field->most;
    default:
        return cJSON_IsString(value);
    }
}

/* Valid UTF-8. A text that is too long ends in an ellipsis, between two characters. */
static cJSON *copy_text(const char *text)
{
    char *valid = text_to_utf8(text, strnlen(text, (size_t)2 * REPORT_MAX_TEXT_BYTES));
    if (valid && strlen(valid) > REPORT_MAX_TEXT_BYTES) {
        size_t size = REPORT_MAX_TEXT_BYTES - strlen(ELLIPSIS);
        while (((unsigned char)valid[size] & 0xc0) == 0x80)
            size--;
        memcpy(valid + size, ELLIPSIS, sizeof ELLIPSIS);
    }
    cJSON *copy = valid ? cJSON_CreateString(valid) : NULL;
    free(valid);
    return copy;
}

static cJSON *copy_word(const char *word, const char *const *words)
{
    const char *const *known = words;
    while (*known && strcmp(*known, word) != 0)
        known++;
    return cJSON_CreateStringReference(*known ? *known : words[0]);
}

/* The tables bound the depth of these three. NULL where something does not fit, or memory is short. */
/* NOLINTBEGIN(misc-no-recursion) */
static cJSON *copy_object(const cJSON *object, const struct field *fields, const char **misfit);

static cJSON *copy_list(const cJSON *list, const struct field *fields, const char **misfit)
{
    cJSON *copy = cJSON_CreateArray();
    bool ok = true;
    for (const cJSON *item = list->child; ok && item; item = item->next)
        ok = json_append(copy, copy_object(item, fields, misfit));
    return json_finish(copy, ok);
}

static cJSON *copy_value(const cJSON *value, const struct field *field, const char **misfit)
{
    if (!fits(value, field)) {
        if (!field->is_required)
            return cJSON_CreateNull();
        *misfit = field->name;
        return NULL;
    }
    switch (field->type) {
    case FLAG:
        return cJSON_CreateBool(cJSON_IsTrue(value));
    case NUMBER:
    case TIME:
        return cJSON_CreateNumber(value->valuedouble);
    case TEXT:
        return copy_text(value->valuestring);
    case WORD:
        return copy_word(value->valuestring, field->words);
    case OBJECT:
        return copy_object(value, field->members, misfit);
    default:
        return copy_list(value, field->members, misfit);
    }
}

static cJSON *copy_object(const cJSON *object, const struct field *fields, const char **misfit)
{
    cJSON *copy = cJSON_CreateObject();
    bool ok = true;
    for (const struct field *field = fields; ok && field->name; field++) {
        cJSON *value = copy_value(json_item(object, field->name), field, misfit);
        ok = json_finish(value, cJSON_AddItemToObjectCS(copy, field->name, value)) != NULL;
    }
    return json_finish(copy, ok);
}
/* NOLINTEND(misc-no-recursion) */

static cJSON *trim(cJSON *object, const struct field *fields)
{
    cJSON *copy = object ? copy_object(object, fields, &(const char *){NULL}) : NULL;
    cJSON_Delete(object);
    return copy;
}

cJSON *cell_report_trim_machine(cJSON *machine)
{
    cJSON *tools = cJSON_GetObjectItemCaseSensitive(machine, "tools");
    for (cJSON *tool = tools ? tools->child : NULL, *next = NULL; tool; tool = next) {
        next = tool->next;
        bool is_in_spindle = cJSON_Compare(json_item(tool, "number"), json_item(machine, "tool"), true);
        if (!is_in_spindle || tool != tools->child)
            cJSON_Delete(cJSON_DetachItemViaPointer(tools, tool));
    }
    return trim(machine, MACHINE);
}

cJSON *cell_report_trim_alarm(cJSON *alarm)
{
    return trim(alarm, ALARM);
}

static bool read_machine_names(const cJSON *machines, struct cell_report *report)
{
    report->machine_names = calloc((size_t)cJSON_GetArraySize(machines) + 1, sizeof *report->machine_names);
    bool ok = report->machine_names != NULL;
    for (const cJSON *machine = machines->child; ok && machine; machine = machine->next) {
        char *name = strdup(json_item(machine, "name")->valuestring);
        report->machine_names[report->machine_count++] = name;
        ok = name != NULL;
    }
    return ok;
}

static bool read_body(const cJSON *json, struct cell_report *report, const char **misfit)
{
    cJSON *body = copy_object(json, BODY, misfit);
    if (!body)
        return false;
    report->run = json_item(body, "run")->valuedouble;
    report->sequence = json_item(body, "sequence")->valuedouble;
    report->time_s = json_item(body, "time")->valuedouble;
    report->machines = cJSON_PrintUnformatted(json_item(body, "machines"));
    report->alarms = cJSON_PrintUnformatted(json_item(body, "alarms"));
    const char *url = json_text(json, "url");
    bool has_url = url && url_is_plain_link(url);
    report->url = has_url ? strdup(url) : NULL;
    bool ok = report->machines && report->alarms && (report->url || !has_url) &&
              read_machine_names(json_item(body, "machines"), report);
    cJSON_Delete(body);
    return ok;
}

static bool read_heading(const cJSON *json, struct cell_report *report, const char **misfit)
{
    cJSON *heading = copy_object(json, HEADING, misfit);
    if (!heading)
        return false;
    report->is_newer = json_item(heading, "version")->valuedouble > REPORT_VERSION;
    report->name = strdup(json_item(heading, "name")->valuestring);
    cJSON_Delete(heading);
    return report->name != NULL;
}

bool cell_report_read(const char *payload, size_t size, struct cell_report *report, struct diagnostics *diagnostics)
{
    if (size > REPORT_MAX_BYTES)
        return diag_error(diagnostics, NULL, 0, "it is larger than the limit of %d KiB", REPORT_MAX_BYTES / 1024);
    /* cJSON gives up at a depth of 1000. */
    cJSON *json = cJSON_ParseWithLength(payload, size);
    if (!json)
        return diag_error(diagnostics, NULL, 0, "it is not JSON");
    const char *misfit = NULL;
    bool ok = read_heading(json, report, &misfit) && (report->is_newer || read_body(json, report, &misfit));
    cJSON_Delete(json);
    if (ok)
        return true;
    cell_report_free(report);
    return misfit ? diag_error(diagnostics, NULL, 0, "its '%s' is missing, of another type or beyond its limit", misfit)
                  : diag_out_of_memory(diagnostics);
}

void cell_report_free(struct cell_report *report)
{
    for (size_t i = 0; i < report->machine_count; i++)
        free(report->machine_names[i]);
    free(report->machine_names);
    free(report->name);
    free(report->url);
    free(report->machines);
    free(report->alarms);
    *report = (struct cell_report){0};
}
