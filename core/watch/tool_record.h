/* What is known of one tool of a job: its calibration at each speed, and its wear across them. */
#pragma once

#include "core/watch/gain_book.h"
#include "core/watch/ledger.h"
#include "core/watch/wear.h"

enum {
    TOOL_SPEEDS = 6
};

struct tool_speed {
    struct calibration calibration;
    double base_rise;     /* the tool's wear when this reference was taken */
    double left_at_s;     /* the tool's cutting time when it last ran at this speed */
    struct gains earlier; /* of the fresh tool on an earlier part; zero where there was none */
    bool earlier_holds;   /* it gave this part's `base_rise` */
    /* The logarithm of the feed over the programmed one: of late, and while the reference was taken. */
    double log_feed;
    double fresh_log_feed;
    bool entered_in_book;
};

struct tool_record {
    int number;
    double planned_kj; /* its work in the plan that it was learned against; 0 where that is not known */
    struct tool_speed speeds[TOOL_SPEEDS]; /* the present one first */
    int speed_count;
    struct wear wear;
    struct ledger ledger; /* on a lathe, where one calibration serves every speed */

    /* After a pause the next seconds of cutting show whether the insert was changed. */
    double check_left_s;
    double rise_before_pause;
    bool on_new_part;

    bool seen_from_first_cut;
    bool past_first_cut;
    double cutting_s;
    double protected_s;
};

enum tool_news {
    TOOL_NO_NEWS,
    TOOL_WEAR_WARNING,
    TOOL_WEAR_STOP,
    TOOL_STARTS_HEAVY /* on a new part, by more than the wear that was seen can explain */
};

/* Makes the calibration for a speed the present one. False where there is none yet. */
bool tool_select_speed(struct tool_record *tool, double rpm);
void tool_add_speed(struct tool_record *tool, double rpm, const struct gain_prior *prior);

/* `error` gets how far the lesson was from the prediction, relative to it. */
enum tool_news tool_learn(struct tool_record *tool, const struct lesson *lesson, const struct alarm_limits *limits,
                          double *error);

/* The same on a lathe, where the wear is the ledger's. `doubt` is how much of it may be something else. */
enum tool_news tool_learn_turning(struct tool_record *tool, const struct lesson *lesson, double doubt,
                                  const struct alarm_limits *limits, double *error);

/* The spindle has stood, or the tool has been out of it. */
void tool_note_pause(struct tool_record *tool);
/* It may have worn for this long without being watched. */
void tool_note_unseen_cutting(struct tool_record *tool, double seconds);
/* A new blank may be harder or softer, so it gets a reference of its own, and the wear so far is carried over. */
void tool_begin_part(struct tool_record *tool);
/* A lathe's tool cuts for seconds on each part and wears over dozens, so it keeps its reference from one to the next.
 */
void tool_begin_turned_part(struct tool_record *tool);
/* The insert has been changed. */
void tool_renew(struct tool_record *tool);
