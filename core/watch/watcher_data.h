/* The inside of a watcher, for its own files: watcher.c orders the steps, off_path.c judges the path, by_plan.c and
 * fallbacks.c the load, by_length.c the tool's length, learn.c calibrates, raise.c words the alarms and times the
 * holds, memory.c saves what has been learned, snapshot.c saves everything (so a new field belongs there too),
 * comeback.c goes on after a restart, and lathe_signals.c, lathe_load.c and even_cut.c do what differs on a lathe. */
#pragma once

#include "core/watch/comeback.h"
#include "core/watch/detectors.h"
#include "core/watch/forecast.h"
#include "core/watch/friction.h"
#include "core/watch/lathe.h"
#include "core/watch/lessons.h"
#include "core/watch/reference.h"
#include "core/watch/spindle_state.h"
#include "core/watch/sync.h"
#include "core/watch/tapping.h"
#include "core/watch/tool_record.h"
#include "core/watch/tool_setter.h"
#include "core/watch/watcher.h"

/* The tools of the job that ran last. They outlive its route, as the same job often runs again. */
struct job_tools {
    uint64_t fingerprint;
    struct tool_record *records; /* beside the plan's tools */
    size_t count;
    double furthest_at; /* on this part: what lies before it has been cut already */
    bool recutting;
    double loaded_again_s;
};

enum pending_hold {
    HOLD_NONE,
    HOLD_IN_AIR,
    HOLD_AT_ONCE
};

/* One tool's wear against the first good run. */
struct reference_wear {
    int tool;
    struct wear wear;
    double fresh_pct;
    double cutting_pct;
    double seconds;
};

struct watcher {
    struct watch_settings machine_settings;
    const struct watch_settings *job_settings;
    struct spindle rating;
    struct alarm_limits limits; /* for `tool_number` */
    int tool_number;

    const struct route *route;
    bool on_lathe; /* the route is a lathe's */
    uint64_t program_key;
    struct pace pace;
    struct sync sync;
    struct spindle_state spindle;
    struct friction friction;
    struct forecast forecast;
    struct tapping tapping;
    struct tool_setter setter;
    struct gain_book gain_book;
    double scatter; /* how far this machine's loads stray from a calibrated prediction, relative */
    struct job_tools tools;
    struct tool_record *tool; /* in the spindle, where the place is known */
    struct lessons lessons;
    struct references references;
    struct reference_wear reference_wear;
    bool reference_run_has_cut;
    unsigned long memory_revision;
    double saved_at_s;

    struct streak excess;
    struct shortfall shortfall;
    struct shortfall slow_shortfall; /* of a tool that has not been seen to cut */
    struct streak stall;
    struct streak overload;
    struct streak near_overload;
    struct axis_watch axes;
    /* After it has left the path, the plan is not used until this much more of it has been followed. */
    double probation_s;
    double left_path_at;
    double unplaced_s;  /* with the spindle running */
    bool load_is_stale; /* it has not changed when it should have */
    bool load_is_stuck; /* for so long that it counts as unavailable */
    bool was_held;
    bool cut_is_light;
    double light_s;
    bool reports_rpm;
    bool reports_feed;
    bool reports_tool;
    double steady_at_s;
    double load_seen_at_s;
    double load_returned_at_s;
    double moved_at_s;

    enum pending_hold pending_hold;
    double hold_deadline_s;
    struct text messages[VERDICT_MAX_ALARMS];
    struct lathe lathe;
    struct comeback comeback;
};

/* One sample on its way through. */
struct step {
    struct watcher *watcher;
    const struct sample *sample;
    struct verdict *verdict;
    struct outlook outlook;  /* while placed */
    double cutting_pct;      /* NaN unless the spindle is steady and its friction known */
    struct estimate scale;   /* of the meter at this speed, over that at which the tool is calibrated */
    bool spindle_is_unknown; /* a lathe's friction or inertia, as far as they matter now */
    bool in_air;
    bool in_tap; /* or just out of one: only the plain limit applies to the load */
};

#define NEW_MACHINE_SCATTER 0.15

static inline const struct route_tool *planned_tool(const struct watcher *watcher)
{
    return &watcher->route->tools[watcher->tool - watcher->tools.records];
}

/* Without the speed nothing tells a lathe's acceleration from a crash, and its line does not tell the pass. */
static inline bool lathe_tells_too_little(const struct watcher *watcher)
{
    return watcher->on_lathe && (!watcher->reports_rpm || watcher->sync.placing.by_line);
}

/* They are this route's, and were learned against the same predicted loads. */
bool job_tools_are_of(const struct job_tools *tools, const struct route *route);
/* Sets all that follows from the route and the settings, and changes nothing that was learned. */
void watcher_attach(struct watcher *watcher, const struct route *route, const struct watch_settings *job_settings);

struct bookmark bookmark_of(const struct watcher *watcher);
/* At the end of watcher_follow(); before the first sample after an absence; and after each sample has been placed. */
void comeback_follow(struct watcher *watcher);
void comeback_note_sample(struct watcher *watcher, const struct sample *sample);
void comeback_step(struct step *step);

/* The tool stands, and its load is the one that it had while it moved, as when a source stalls in mid-cut. */
static inline bool load_predates_standstill(const struct watcher *watcher)
{
    return motion_is_standing(watcher->sync.motion) &&
           watcher->pace.load_changed_at_s <= watcher->sync.trail.latest_at_s;
}

/* Y becomes 0, the tool its station and the feed one per minute. X stays as it was reported. */
void lathe_read_sample(const struct watcher *watcher, struct sample *sample);
void lathe_start_rival(struct watcher *watcher, size_t program);
/* In place of sync_step. */
void lathe_sync_step(struct watcher *watcher, const struct sample *sample);
/* The phase is steady wherever the model can follow the speed, and `friction` then holds the acceleration too. */
void lathe_read_spindle(struct step *step);
/* `now` is NULL where the spindle may be doing anything. */
void lathe_judge_even_cut(struct step *step, const struct cut_moment *now);
/* For a sample that is fit to learn from. */
void lathe_note_wear(const struct step *step, struct gains gains);
/* The spindle has been dragged down to a share of its speed. This and the next three need the tool placed. */
bool lathe_is_stalling(const struct step *step, double share);
bool lathe_is_between_cuts(const struct watcher *watcher);
/* The first cut of the job, if it is across the bar: that is as deep as the saw has left it. */
bool lathe_is_facing_sawn_end(const struct watcher *watcher);
/* A pass along Z is about to end, or the meter still shows its end. */
bool lathe_may_meet_shoulder(const struct watcher *watcher);

void judge_path(struct step *step);
/* Judges the load against the plan. False where the plan does not tell what it should be. */
bool judge_by_plan(struct step *step);
void learn_from_sample(struct step *step, const struct comparison *comparison);
struct gain_prior gain_prior_for(const struct watcher *watcher, double rpm);
/* A cut that is light by the loads written in the program, which may be far out for it. */
bool is_light_annotation(const struct step *step, struct cut_terms terms);
/* Of the present tool's prediction, while it is placed. */
bool rests_on_guessed_stock(const struct watcher *watcher);
/* Judges it against earlier runs where they tell, and the plain limit. */
void judge_by_fallbacks(struct step *step);
void judge_axes(struct step *step);
void judge_length(struct step *step);

/* The width of the band around a load, by the sensitivity in force. */
double band_factor(const struct watcher *watcher);
double band_margin_pct(const struct watcher *watcher);
/* Runs the detectors of too much and too little load. `basis` ends the phrase "30 % was expected". */
void judge_comparison(struct step *step, const struct comparison *comparison, enum alarm_level missing_level,
                      const char *basis);

/* For a tool that has not been seen to cut, and whose load is too light to miss in a few seconds. */
void judge_slow_shortfall(struct step *step, struct comparison comparison, enum alarm_level level, const char *basis);

/* Cutting loads; NaN where they do not apply. */
struct evidence {
    double expected_pct;
    double actual_pct;
    double duration_s;
};

/* Adds an alarm to the verdict, with the tool and the line in front of its text. */
void raise_alarm(struct step *step, enum alarm_kind kind, enum alarm_level level, struct evidence evidence,
                 const char *format, ...) PRINTF_LIKE(5, 6);
void raise_wear(struct step *step, enum alarm_level level, const struct wear *wear, double fresh_pct);
/* Sets the verdict's `hold` when the time has come for one that is owed. */
void time_hold(struct step *step);
