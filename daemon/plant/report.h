/* A cell's report: all that the plant is told of one daemon, in one message. docs/plant.md describes it. The same table
 * of fields trims what is sent and checks what arrives, so a page is only ever given fields of the right type. */
#pragma once

#include <cjson/cJSON.h>

#include "core/base/diagnostics.h"

enum {
    REPORT_VERSION = 1,
    REPORT_MAX_BYTES = 512 * 1024,
    REPORT_MAX_MACHINES = 200, /* a daemon's hundred, and those that a reload has removed in mid-cycle */
    REPORT_MAX_TEXT_BYTES = 400,
    REPORT_OPEN_STOPS = 100,
    REPORT_OPEN_WARNINGS = 30,
    REPORT_ACKNOWLEDGED_ALARMS = 20
};

/* What a report keeps of a machine or an alarm in the API's form, which these free. NULL for NULL, or when memory is
 * short. */
cJSON *cell_report_trim_machine(cJSON *machine);
cJSON *cell_report_trim_alarm(cJSON *alarm);

/* Start from {0}. */
struct cell_report {
    bool is_newer; /* than this program can read: it then has a name, and nothing else */
    char *name;
    char *url;       /* http or https; NULL where it gave none, or any other */
    double run;      /* differs with each start of the sender */
    double sequence; /* rises within a run */
    double time_s;   /* by the sender's clock */
    char **machine_names;
    size_t machine_count;
    char *machines; /* the text of a JSON array, as are the alarms */
    char *alarms;
};

/* False after an error, and there is then nothing to free. Errors quote nothing of the payload. */
bool cell_report_read(const char *payload, size_t size, struct cell_report *report, struct diagnostics *diagnostics);
void cell_report_free(struct cell_report *report);
