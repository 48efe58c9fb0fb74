/* Which alarms a listing asks for. */
#pragma once

#include "daemon/alarm_json.h"

enum wanted {
    WANT_EITHER,
    WANT_YES,
    WANT_NO
};

/* What is left at 0 does not narrow it, except `limit`. */
struct alarm_query {
    const char *machine;
    const char *kind; /* this, `level` and `stop` by their public names */
    const char *level;
    const char *stop;
    bool has_period;
    double from_s; /* included */
    double to_s;   /* not included */
    enum wanted acknowledged;
    enum wanted false_alarm;
    const char *text;  /* part of the message, machine, program, note or control's alarm; A to Z in either case */
    int64_t before_id; /* only alarms with a smaller id */
    size_t limit;
    bool is_from_memory; /* only the recent alarms, so that the listing never waits for the disk */
};

/* By all but `before_id` and `limit`. */
bool alarm_query_matches(const struct alarm_query *query, const struct alarm_record *record);
