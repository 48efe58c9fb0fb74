/* A source reads one control and hands on samples. It moves bytes and converts units, and decides nothing. */
#pragma once

#include <stdatomic.h>

#include "core/base/diagnostics.h"
#include "core/sample.h"

/* The user's `signal.load = Sload`: where the guess is wrong, the key that holds a signal. */
struct signal_choice {
    const char *signal;
    const char *key;
};

struct source_config {
    const char *url;
    const struct signal_choice *choices;
    size_t choice_count;
    const char *variable; /* the one thing that set_variable() may write, as the user named it; or NULL */
};

enum fact_use {
    FACT_ABOUT,   /* for people: "control" is "Fanuc 31i, mill" */
    FACT_SETTING, /* a key and value for the machine's section: "g54" is "100 50 -200" */
    FACT_OFFERED  /* a key that the peer offers and that `signal.NAME` could name; the value says what it is */
};

/* Called from within poll(), on the caller's thread. */
struct source_listener {
    /* Every signal's present value. Peers send only changes, so while the peer is known to be alive the last values are
     * also repeated, with the time moved on, about five times a second. */
    void (*on_sample)(void *context, const struct sample *sample);
    /* The link came up, or went down (or could not be made) for the cause given, which names the peer. */
    void (*on_link)(void *context, bool up, const char *cause);
    /* Something that the peer sent was passed over, and why. */
    void (*on_notice)(void *context, const char *message);
    void *context;
    /* What the source has found out about the control. A later one of the same name replaces it. May be NULL. */
    void (*on_fact)(void *context, enum fact_use use, const char *name, const char *value);
    /* The outcome of set_variable(): `failure` is NULL once the value has been read back. May be NULL. */
    void (*on_variable)(void *context, const char *failure);
    /* Spares a source the work of finding those of FACT_OFFERED, which some may still tell. */
    bool ignores_offers;
};

struct source_driver {
    const char *scheme;
    /* Checks and copies the configuration, and does not touch the network. NULL after an error. */
    void *(*open)(const struct source_config *config, struct diagnostics *diagnostics);
    /* Connects, reads and reconnects as needed. Hands on each sample the moment it is complete, and returns within
     * about `timeout_ms`, whatever the peer or the name server does. It may return with a sample that comes in the
     * second half of that time, which spares the thread a waking for the deadline alone. */
    void (*poll)(void *source, int timeout_ms, const struct source_listener *listener);
    /* The key that a signal ("load", "x", ...) is being read from, or NULL while it has none. */
    const char *(*signal_key)(const void *source, const char *signal);
    void (*close)(void *source);

    /* These two are NULL where the protocol cannot do it. */

    /* Asks for one attempt to write the configuration's `variable`, and does not wait. on_variable() follows. */
    void (*set_variable)(void *source, double value);
    /* Reads a program, named as in the samples, out of the control. It blocks, on a connection of its own, so any
     * thread may call it; it gives up within a second or two of `*cancelled` becoming true. */
    bool (*fetch_program)(const char *url, const char *program, const atomic_bool *cancelled, struct text *text,
                          struct diagnostics *diagnostics);
};

/* The driver for a URL's scheme, or NULL and an error that lists the known ones. */
const struct source_driver *source_driver_for(const char *url, struct diagnostics *diagnostics);
