/* What is wrong with the daemon itself. Any part says so here, and the trouble then shows in /api/v1/health, on the
 * dashboard, in the metrics and in the log, and goes out once as a notice, with another when it is over. Like the log,
 * the list belongs to the process. Any thread may call, and no call waits for the disk, the network or the log. */
#pragma once

#include "core/base/text.h"

/* A part defines its own as a constant, and lists it in docs/faults.md. In both titles "{}" stands for the subject. */
struct trouble_kind {
    const char *name;       /* public, as in "clock_jumped" */
    const char *title;      /* "Alarms are not being saved" */
    const char *over_title; /* "Alarms are being saved again"; NULL where its end is no news */
    double lasts_s;         /* for something that happens once: it clears itself after this long. Otherwise 0 */
    bool is_about_machine;  /* its subject is a machine's name */
};

/* `subject` tells apart several of one kind, and may be NULL. The message gives the cause and what to do, in plain
 * sentences. Raising it again only replaces the message, so both calls may be made at every attempt. */
void trouble_raise(const struct trouble_kind *kind, const char *subject, const char *format, ...) PRINTF_LIKE(3, 4);
void trouble_clear(const struct trouble_kind *kind, const char *subject);
/* Drops it without a word, for a subject that no longer exists. */
void trouble_forget(const struct trouble_kind *kind, const char *subject);

/* Owns its strings. */
struct trouble {
    const struct trouble_kind *kind;
    char *subject;
    char *title;
    char *message;
    double since_s; /* Unix seconds */
    enum trouble_news {
        TROUBLE_BEGAN,
        TROUBLE_CHANGED, /* only its message has */
        TROUBLE_OVER
    } news;
};

struct troubles {
    struct trouble *items;
    size_t count;
    size_t capacity;
};

/* Oldest first. Fewer when memory is short. */
struct troubles troubles_present(void);
/* What has not been told yet, for the one thread that tells it. One that keeps coming back is over only after it has
 * stayed away for longer each time, so that it floods nobody. `now_s` is on the monotonic clock. */
struct troubles troubles_take_news(double now_s);
void troubles_free(struct troubles *troubles);
