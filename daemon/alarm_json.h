/* The public JSON form of an alarm, the same in `replay`, the API, MQTT and the webhook. Unknown values are null. */
#pragma once

#include <cjson/cJSON.h>

#include "core/alarm.h"

/* What became of the stop that an alarm called for. */
enum stop_outcome {
    STOP_NONE,      /* the alarm calls for none */
    STOP_OBSERVED,  /* observe mode: an armed machine would have been held */
    STOP_WAITING,   /* not sent yet: the hold waits for air, or for the end of a tap */
    STOP_SENT,      /* the machine has not been seen to stand still yet */
    STOP_CONFIRMED, /* the machine stands still */
    STOP_FAILED,
    STOP_VARIABLE, /* no hold: the program was asked, through a variable, to change to a sister tool */
    STOP_OUTCOME_COUNT
};

/* An alarm with what the daemon knows beyond the watcher. The strings are borrowed. */
struct alarm_record {
    struct alarm alarm;
    const char *program; /* NULL where unknown */
    enum stop_outcome stop;
    double stop_confirmed_after_s; /* from sending the stop to standstill; read only with STOP_CONFIRMED */
    double clock_jumped_s;         /* clock_jumped_s() at its time. Not stored, so 0 for one from before the start */

    /* The machine at that moment. Each is NULL or NaN where unknown. */
    const char *job_id;
    const char *job_revision; /* differs from the job's own once its files have changed */
    const char *job_file;     /* the path of the file that the line is in */
    double progress;
    const char *control_alarm; /* "" where the control had none */

    /* What people have made of it since. */
    const char *acknowledged_by; /* NULL until someone has */
    double acknowledged_s;
    bool is_false;
    const char *note;    /* why it was marked false, or NULL */
    const char *actions; /* who did what when, as the text of the public JSON array; NULL for none */
};

/* "none", "observed", "waiting", "sent", "confirmed", "failed" or "variable". */
const char *stop_outcome_name(enum stop_outcome outcome);

/* {id, time, machine, kind, level, line, tool, message, expected_load, actual_load, duration, position: {x, y, z}}.
 * NULL when memory is short. */
cJSON *alarm_to_json(const struct alarm *alarm);
/* The same, and the rest of the record, as docs/api.md describes it. */
cJSON *alarm_record_to_json(const struct alarm_record *record);
/* That on one line, for the caller to free. */
char *alarm_record_to_text(const struct alarm_record *record);
/* The same with another `message_id`, for a later message about it. */
char *alarm_record_to_message(const struct alarm_record *record, const char *message_id);
/* Its `actions` alone. */
cJSON *alarm_actions_to_json(const struct alarm_record *record);
