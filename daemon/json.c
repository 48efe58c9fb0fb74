#include "daemon/json.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/text.h"
#include "daemon/decimal.h"

bool json_add_number(cJSON *object, const char *name, double number)
{
    double rounded = round(number * 1000) / 1000;
    return json_add(object, name, isfinite(rounded) ? cJSON_CreateNumber(rounded) : cJSON_CreateNull());
}

bool json_add_index(cJSON *object, const char *name, long index)
{
    return json_add_number(object, name, index < 0 ? NAN : (double)index);
}

bool json_add_text(cJSON *object, const char *name, const char *text)
{
    if (!text)
        return json_add(object, name, cJSON_CreateNull());
    char *valid = text_to_utf8(text, strlen(text));
    bool ok = valid && json_add(object, name, cJSON_CreateString(valid));
    free(valid);
    return ok;
}

bool json_add_flag(cJSON *object, const char *name, bool flag)
{
    return json_add(object, name, cJSON_CreateBool(flag));
}

bool json_add(cJSON *object, const char *name, cJSON *item)
{
    return json_finish(item, cJSON_AddItemToObject(object, name, item)) != NULL;
}

bool json_append(cJSON *array, cJSON *item)
{
    return json_finish(item, cJSON_AddItemToArray(array, item)) != NULL;
}

cJSON *json_from_diagnostics(const struct diagnostics *diagnostics)
{
    cJSON *array = cJSON_CreateArray();
    bool ok = true;
    for (size_t i = 0; ok && i < diagnostics->count; i++) {
        const struct diagnostic *item = &diagnostics->items[i];
        cJSON *json = cJSON_CreateObject();
        ok = json_append(array, json) && json_add_text(json, "level", item->is_error ? "error" : "warning") &&
             json_add_text(json, "file", item->file) &&
             json_add_index(json, "line", item->line > 0 ? item->line : -1) &&
             json_add_text(json, "message", item->message);
    }
    return json_finish(array, ok);
}

cJSON *json_finish(cJSON *json, bool complete)
{
    if (complete)
        return json;
    cJSON_Delete(json);
    return NULL;
}

/* cJSON prints each number and reads it back, which was most of what an open dashboard cost. */
static void spell_out_numbers(cJSON *json, struct text *digits)
{
    for (cJSON *item = json; item; item = item->next) {
        if (item->type & cJSON_IsReference) /* what it holds is somebody else's */
            continue;
        spell_out_numbers(item->child, digits);
        double number = item->valuedouble;
        if (!cJSON_IsNumber(item) || !(fabs(number) < 1e11) || round(number * 1000) / 1000 != number)
            continue;
        text_clear(digits);
        decimal_append(digits, number, 3);
        item->valuestring = digits->failed ? NULL : strdup(digits->bytes);
        if (item->valuestring)
            item->type ^= cJSON_Number | cJSON_Raw;
    }
}

char *json_into_text(cJSON *json)
{
    struct text digits = {0};
    spell_out_numbers(json, &digits);
    text_free(&digits);
    char *text = json ? cJSON_PrintUnformatted(json) : NULL;
    cJSON_Delete(json);
    return text;
}

const cJSON *json_item(const cJSON *object, const char *name)
{
    return cJSON_GetObjectItemCaseSensitive(object, name);
}

const char *json_text(const cJSON *object, const char *name)
{
    return cJSON_GetStringValue(json_item(object, name));
}

int64_t json_whole(const cJSON *object, const char *name, int64_t otherwise)
{
    double number = cJSON_GetNumberValue(json_item(object, name));
    return fabs(number) <= 0x1p53 ? (int64_t)number : otherwise;
}
