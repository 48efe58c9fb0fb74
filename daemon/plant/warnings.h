/* What is amiss in the plant. Other daemons can cause these, so they are kept apart from the daemon's own troubles, and
 * reach no phone. Each lasts while it is renewed, and is logged once for that time, however often it is raised. */
#pragma once

#include <cjson/cJSON.h>

#include "core/base/text.h"

enum plant_warning {
    WARNING_TWIN,
    WARNING_NOT_PASSED_ON,
    WARNING_TOO_MANY_CELLS,
    WARNING_FLOOD,
    WARNING_REFUSED_REPORT,
    WARNING_SHARED_NAME,
    WARNING_SHARED_MACHINE,
    WARNING_COUNT
};

/* Start from {0}. */
struct plant_warnings {
    struct {
        char *message;
        double until_s;
    } items[WARNING_COUNT];
};

void plant_warn(struct plant_warnings *warnings, enum plant_warning kind, double now_s, const char *format, ...)
    PRINTF_LIKE(4, 5);
/* [{kind, message}], or NULL when memory is short. */
cJSON *plant_warnings_to_json(const struct plant_warnings *warnings, double now_s);
void plant_warnings_free(struct plant_warnings *warnings);
