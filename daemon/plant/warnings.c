#include "daemon/plant/warnings.h"

#include <stdlib.h>

#include "daemon/json.h"
#include "daemon/log.h"

static const double LASTS_S = 30;

void plant_warn(struct plant_warnings *warnings, enum plant_warning kind, double now_s, const char *format, ...)
{
    bool is_new = now_s >= warnings->items[kind].until_s;
    warnings->items[kind].until_s = now_s + LASTS_S;
    free(warnings->items[kind].message);
    va_list arguments;
    va_start(arguments, format);
    warnings->items[kind].message = text_vformat(format, arguments);
    va_end(arguments);
    if (is_new && warnings->items[kind].message)
        log_warning("plant", "%s", warnings->items[kind].message);
}

cJSON *plant_warnings_to_json(const struct plant_warnings *warnings, double now_s)
{
    static const char *const kinds[WARNING_COUNT] = {
        [WARNING_TWIN] = "twin",
        [WARNING_NOT_PASSED_ON] = "not_passed_on",
        [WARNING_TOO_MANY_CELLS] = "too_many_cells",
        [WARNING_FLOOD] = "flood",
        [WARNING_REFUSED_REPORT] = "refused_report",
        [WARNING_SHARED_NAME] = "shared_name",
        [WARNING_SHARED_MACHINE] = "shared_machine",
    };
    cJSON *array = cJSON_CreateArray();
    bool ok = true;
    for (int kind = 0; ok && kind < WARNING_COUNT; kind++) {
        if (now_s >= warnings->items[kind].until_s || !warnings->items[kind].message)
            continue;
        cJSON *json = cJSON_CreateObject();
        ok = json_append(array, json) && json_add_text(json, "kind", kinds[kind]) &&
             json_add_text(json, "message", warnings->items[kind].message);
    }
    return json_finish(array, ok);
}

void plant_warnings_free(struct plant_warnings *warnings)
{
    for (int kind = 0; kind < WARNING_COUNT; kind++)
        free(warnings->items[kind].message);
}
