/* Building JSON in which an unknown value is null. Each call is false when memory is short, also on a NULL object. */
#pragma once

#include <cjson/cJSON.h>
#include <stdint.h>

#include "core/base/diagnostics.h"

/* Rounded to thousandths; null for NaN. */
bool json_add_number(cJSON *object, const char *name, double number);
/* A line, a tool or the like: null where it is negative. */
bool json_add_index(cJSON *object, const char *name, long index);
/* Made valid UTF-8; null for NULL. */
bool json_add_text(cJSON *object, const char *name, const char *text);
bool json_add_flag(cJSON *object, const char *name, bool flag);
/* These two take `item` over, also when they fail. */
bool json_add(cJSON *object, const char *name, cJSON *item);
bool json_append(cJSON *array, cJSON *item);

/* [{"level", "file", "line", "message"}], or NULL when memory is short. */
cJSON *json_from_diagnostics(const struct diagnostics *diagnostics);

/* Reading. `object` may be NULL. What is absent or of another type gives NULL, or `otherwise`. */
const cJSON *json_item(const cJSON *object, const char *name);
const char *json_text(const cJSON *object, const char *name);
int64_t json_whole(const cJSON *object, const char *name, int64_t otherwise);

/* `json` if it is complete; otherwise it is freed, and the result is NULL. */
cJSON *json_finish(cJSON *json, bool complete);
/* Frees `json` and returns it on one line, for the caller to free. NULL for NULL, or when memory is short. */
char *json_into_text(cJSON *json);
