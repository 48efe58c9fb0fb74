/* A notifier carries messages to a broker or a push service. Queueing and retrying are the outbox's work. */
#pragma once

#include "core/base/diagnostics.h"

/* A key of the notifier's section in the configuration, such as `url`. The value of one like `ca_file` is the
 * text of that file. */
struct notifier_option {
    const char *key;
    const char *value;
    long line;
};

struct notifier_config {
    const char *file; /* for messages */
    long line;
    const struct notifier_option *options;
    size_t option_count;
};

enum message_subject {
    MESSAGE_ALARM,
    MESSAGE_UPDATE, /* an alarm that was sent before, and has changed */
    MESSAGE_NOTICE
};

enum urgency {
    URGENCY_QUIET, /* not worth waking for */
    URGENCY_NORMAL,
    URGENCY_STOP /* as loud as the service can be */
};

/* Programs are sent `json`, and people the rest. Texts are valid UTF-8, and are plain: a driver escapes what its
 * service would read as markup, and cuts off what is too long. */
struct message {
    enum message_subject subject;
    const char *machine; /* NULL where it is about none */
    const char *json;
    const char *id; /* the `message_id` in that */

    const char *title; /* one line */
    const char *text;  /* the most important first */
    const char *link;  /* or NULL */
    enum urgency urgency;
    double ring_s; /* with URGENCY_STOP: how long a service that rings until it is answered should do so */
};

enum delivery {
    DELIVERY_DONE,
    DELIVERY_RETRY,
    DELIVERY_REFUSED
};

/* What a service said beside that. Start from {0}. */
struct delivery_note {
    double wait_s; /* with DELIVERY_RETRY: it wants no request for this long */
    char *receipt; /* with DELIVERY_DONE: for is_answered() and stop_ringing(), or NULL; the caller frees it */
};

/* What uses the network may block for some seconds, so each notifier gets a thread. Errors never quote a secret. */
struct notifier_driver {
    const char *kind;
    bool is_for_people;
    const char *const *keys; /* of the options that it takes, ending in NULL */
    /* Checks and copies the options, and does not touch the network. NULL after an error. */
    void *(*open)(const struct notifier_config *config, struct diagnostics *diagnostics);
    /* Tries the connection, and the keys where the service can be asked about them, without sending a message. */
    bool (*check)(void *notifier, struct diagnostics *diagnostics);
    /* Begins to keep a standing connection. NULL where the service needs none. */
    bool (*start)(void *notifier, struct diagnostics *diagnostics);
    /* DELIVERY_DONE only once the other side has acknowledged. */
    enum delivery (*send)(void *notifier, const struct message *message, struct delivery_note *note,
                          struct diagnostics *diagnostics);
    /* True once the message was acknowledged on the phone. Both are NULL where send() gives no receipts. */
    bool (*is_answered)(void *notifier, const char *receipt);
    void (*stop_ringing)(void *notifier, const char *receipt);
    /* Replaces a machine's retained status, or with NULL takes it back. Any thread may call it, and it never blocks.
     * NULL where there is none. */
    void (*set_status)(void *notifier, const char *machine, const char *json);
    /* False and an error while the standing connection is down. It never blocks. NULL where there is none. */
    bool (*is_healthy)(void *notifier, struct diagnostics *diagnostics);
    /* From another thread, before closing: makes send() give up within about a second, now and from then on. */
    void (*interrupt)(void *notifier);
    void (*close)(void *notifier);
};

/* The driver for "mqtt", "webhook", ..., or NULL and an error that lists the known ones. */
const struct notifier_driver *notifier_driver_for(const char *kind, struct diagnostics *diagnostics);

/* For drivers: the option with this key, or NULL. */
const struct notifier_option *notifier_option(const struct notifier_config *config, const char *key);
/* For drivers: the same, but one that is absent or empty is an error, which says `where_to_find` it. */
const struct notifier_option *notifier_require(const struct notifier_config *config, const char *key,
                                               const char *where_to_find, struct diagnostics *diagnostics);
