/* Decides what one contact is sent next. It has no clock and no state of its own. */
#pragma once

#include "daemon/outbox/letter.h"
#include "daemon/outbox/rules.h"
#include "daemon/store/deliveries.h"

/* The most pressing first. */
enum errand_kind {
    ERRAND_CLOSE,    /* send nothing, now or later */
    ERRAND_STAND_BY, /* send nothing yet: it is another contact's turn */
    ERRAND_ALARM,    /* the first message */
    ERRAND_OUTCOME,  /* of a stop that had none at the first message */
    ERRAND_REMINDER,
    ERRAND_STOP_RINGING,
    ERRAND_ACKNOWLEDGED, /* somebody has seen to it */
    ERRAND_DIGEST,       /* for people: warnings, and all letters */
    ERRAND_LETTER,       /* for programs: the oldest letter */
    ERRAND_NONE
};

/* Times are those of clock_steady_s(). */
struct situation {
    const struct contact_rules *rules;
    bool is_for_people;
    double now_s;
    double turn_after_s; /* from an alarm until this backup is told */
    double warned_s;     /* the last digest that held a warning; -INFINITY before the first */
    double digested_s;   /* the last digest of any sort */
    const struct letters *letters;
};

struct errand {
    enum errand_kind kind;
    size_t alarm_count; /* it is about this many, from the start of the list */
    double wait_s;      /* with ERRAND_NONE: until one is due, if nothing changes */
};

/* Moves the errand's alarms to the start of the list, in their order. */
struct errand agenda_next(const struct situation *situation, struct open_alarms *alarms);
