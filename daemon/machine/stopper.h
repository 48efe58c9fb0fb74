/* The rules of docs/stopping.md: when a verdict becomes a hold, and what is recorded of its outcome. */
#pragma once

#include "daemon/machine/hold.h"
#include "daemon/machine/reach.h"
#include "daemon/machine/sister.h"

/* An alarm whose stop has no outcome yet. */
struct open_stop {
    int64_t id;
    bool is_sent;
    bool is_for_wear;
};

/* A hold that an operator has asked for, until the machine runs again. */
struct operator_hold {
    enum stop_outcome outcome; /* STOP_NONE where there is none */
    double confirmed_after_s;  /* read only with STOP_CONFIRMED */
};

/* Set the first group, and start the rest from 0. */
struct stopper {
    struct recorder *recorder;
    struct stop_link *link;     /* may be NULL where it is not armed */
    struct stop_link *fallback; /* or NULL */
    /* NULL unless a variable stands in for the hold for wear. Give its outcome to stopper_variable_written(). */
    void (*set_variable)(void *source, double value);
    void *source;
    bool armed;

    bool in_tap;
    bool was_observed; /* the latest alarm that calls for a hold is on record as only observed */
    bool is_owed;      /* a hold waits for the end of a tap */
    bool just_sent;    /* for the sample in hand, as are the next two */
    bool just_slipped; /* the machine went on by itself when the stop was let go */
    bool just_unheeded;
    bool has_stood;     /* since the last hold */
    bool only_inhibits; /* it has slipped before */
    bool is_kept;       /* the stop stays pressed, since letting go might set the machine going */
    double slip_until_s;
    struct hold hold;
    struct sister_call sister;
    struct reach link_reach;
    struct reach fallback_reach;
    int64_t stopped_by; /* the alarm for which the machine was held, until it runs again; or 0 */
    struct operator_hold operator_hold;
    uint64_t hold_count;
    struct open_stop *open;
    size_t open_count;
    size_t open_capacity;
};

/* Sends the hold that the verdict calls for, and does nothing else. Call it first. `sample` is NULL for a verdict on
 * a source that was lost. */
void stopper_act(struct stopper *stopper, double now_s, const struct sample *sample, const struct verdict *verdict);
/* Then records the verdict's alarms. */
void stopper_record(struct stopper *stopper, const struct sample *sample, const struct verdict *verdict);
/* Confirms, repeats, falls back and releases. Call it often, with or without samples. */
void stopper_tick(struct stopper *stopper, double now_s, bool in_cycle);
/* An operator's hold, in either mode. The next stopper_tick() outside a tap sends it. It needs a link. */
void stopper_order_hold(struct stopper *stopper);
/* The mode applies to the alarms from now on. A hold that has gone out, or waits only for the end of a tap, is seen
 * through. */
void stopper_set_armed(struct stopper *stopper, bool armed);
/* The next hold is this alarm's, which is for wear and was raised before a restart. */
void stopper_await_hold(struct stopper *stopper, int64_t id);
/* The alarms that wait for a hold get this outcome instead. */
void stopper_call_off_waiting(struct stopper *stopper, enum stop_outcome outcome);
/* STOP_WAITING or STOP_SENT while the alarm's stop is under way, and otherwise STOP_NONE. */
enum stop_outcome stopper_outcome_of(const struct stopper *stopper, int64_t id);
/* `failure` is NULL where it was. */
void stopper_variable_written(struct stopper *stopper, const char *failure);
/* A hold is owed, under way or kept pressed, or the machine may yet slip away from one. A hold that has failed
 * without reaching any stop is not, since another stop may be the cure. */
bool stopper_is_at_work(const struct stopper *stopper, double now_s);
/* While it is not at work. Takes `link` over, which may be NULL, and returns the one that it had. */
struct stop_link *stopper_change_link(struct stopper *stopper, bool is_fallback, struct stop_link *link);
/* Frees what it holds, the links too. */
void stopper_finish(struct stopper *stopper);
