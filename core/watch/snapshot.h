/* All that a watcher knows at one moment, as versioned bytes. One that is restored from them gives the same verdicts as
 * the one that was saved: that is how `replay` begins in mid-cycle, and how the daemon goes on after a restart. */
#pragma once

#include "core/watch/watcher.h"

enum snapshot_scope {
    SNAPSHOT_FOR_RESTART, /* without the machine's settings and the loads of earlier runs, which are kept elsewhere */
    SNAPSHOT_FOR_REPLAY
};

/* Appends some 15 kB for a mill and 30 kB for a lathe, and changes nothing. False when memory is short. */
bool watcher_save_snapshot(struct watcher *watcher, enum snapshot_scope scope, struct text *out);
/* False where a snapshot for replay would leave out loads of earlier runs, as there are too many. */
bool watcher_snapshot_is_whole(const struct watcher *watcher);

/* As for watcher_follow(). */
struct followed_plan {
    const struct route *route;
    size_t program;
    const struct watch_settings *job_settings;
};

/* `plan` is what the watcher follows from now on. Where that is not the one that was followed, the place is kept for
 * when that one comes. After an error, which names `file`, the watcher is as it was. */
bool watcher_restore_snapshot(struct watcher *watcher, const char *file, const void *bytes, size_t size,
                              const struct followed_plan *plan, struct diagnostics *diagnostics);

/* The same for all settings that make a watcher judge alike. */
uint64_t watch_settings_hash(const struct watch_settings *settings);

/* For an alarm that was raised after the snapshot was saved: its fault is not news, and no hold is owed for it. */
void watcher_recall_alarm(struct watcher *watcher, const struct alarm *alarm);

struct absence {
    double seconds; /* by the computer's clock; the source's counts instead where it shows more */
    bool was_held;  /* so the same fault, once the machine moves, is a new one */
    /* The hold for this tool's wear has not gone out. It comes, with no second alarm, if the tool proves as worn. */
    bool owes_wear_hold;
    int worn_tool;
};

/* The watcher has been restored, and the machine has gone unwatched since the snapshot. */
void watcher_resume(struct watcher *watcher, const struct absence *absence);
/* A hold for wear is still to come. */
bool watcher_owes_wear_hold(const struct watcher *watcher);
