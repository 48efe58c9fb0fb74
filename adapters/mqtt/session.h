/* One connection to a broker, driven by one thread. A lost connection is replaced by a new session, so libmosquitto
 * never sends from a queue of its own what the outbox is going to send again. */
#pragma once

#include "adapters/url.h"

struct mqtt_broker {
    struct url url;
    char *user;           /* NULL where there is no login */
    char *password;       /* or NULL */
    struct mqtt_tls *tls; /* NULL for mqtt:// */
};

/* Retained, and published by the broker when the connection dies. */
struct mqtt_will {
    const char *topic;
    const char *payload;
};

/* Valid during the call that is given it. */
struct mqtt_incoming {
    const char *topic;
    const char *payload;
    size_t size;
    bool is_retained; /* from the broker's memory, and so of any age */
};

struct mqtt_subscription {
    const char *filter;
    unsigned max_packet_bytes; /* a broker that speaks MQTT 5 keeps larger messages back */
    /* Both are called on the connection's thread. The first returns false in a flood, which ends the connection. */
    bool (*on_message)(void *context, const struct mqtt_incoming *message);
    void (*on_connection)(void *context, bool is_up);
    void *context;
};

struct mqtt_session;

/* Waits for the broker to accept the login, for some seconds at most, or until `cancel_fd` (-1 for none) can be read.
 * The will may be NULL. NULL after an error. */
struct mqtt_session *mqtt_session_connect(const struct mqtt_broker *broker, const struct mqtt_will *will, int cancel_fd,
                                          struct diagnostics *diagnostics);
/* The same, and subscribes at QoS 0, so that the broker queues nothing. The subscription must outlive the session. */
struct mqtt_session *mqtt_session_subscribe(const struct mqtt_broker *broker, const struct mqtt_will *will,
                                            const struct mqtt_subscription *subscription, int cancel_fd,
                                            struct diagnostics *diagnostics);
bool mqtt_session_is_flooded(const struct mqtt_session *session);
/* Publishes with QoS 1. After any error here or below, the session is good only for closing. */
bool mqtt_session_publish(struct mqtt_session *session, const char *topic, const char *payload, bool retain,
                          struct diagnostics *diagnostics);
/* Moves bytes, after waiting up to a second for the broker or `wake_fd`. It is an error when the broker leaves a
 * message unacknowledged for some seconds. */
bool mqtt_session_serve(struct mqtt_session *session, int wake_fd, struct diagnostics *diagnostics);
/* True when the broker has acknowledged everything that was published. */
bool mqtt_session_is_settled(const struct mqtt_session *session);
/* Serves it until then, with less patience: a reload or the daemon's end is waiting. */
bool mqtt_session_finish(struct mqtt_session *session, struct diagnostics *diagnostics);
/* With `say_goodbye` the broker drops the will; without, it publishes it. */
void mqtt_session_close(struct mqtt_session *session, bool say_goodbye);
