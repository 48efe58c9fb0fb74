#include "adapters/mqtt/publisher.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "adapters/net/tcp.h"
#include "core/base/array.h"

enum {
    RECONNECT_PAUSE_MS = 1000,
    FLOOD_PAUSE_MS = 10000,
    /* The will of an earlier connection can fire late and overwrite "online". */
    PRESENCE_REPEAT_S = 20
};

static const char online[] = "{\"online\":true}";
static const char offline[] = "{\"online\":false}";

struct retained {
    char *topic;
    char *payload;
    char *last_payload;
    bool is_due;
    bool is_withdrawn; /* it leaves the list once the broker has acknowledged that */
};

enum send_state {
    SEND_IDLE,
    SEND_DUE,
    SEND_PUBLISHED,
    SEND_ACKNOWLEDGED,
    SEND_FAILED
};

struct mqtt_publisher {
    const struct mqtt_broker *broker;
    const char *presence_topic;
    const struct mqtt_subscription *subscription; /* or NULL */
    pthread_t thread;
    int work_fd; /* readable when there is something to publish */
    int stop_fd; /* readable from the moment the publisher is to stop */

    pthread_mutex_t mutex; /* guards what follows; the socket does not block, so it is never held for long */
    pthread_cond_t send_ended;
    struct retained *retained;
    size_t retained_count;
    size_t retained_capacity;
    enum send_state send_state;
    const char *send_topic;
    const char *send_payload;
    struct diagnostics failure;
    bool is_interrupted;
    bool is_stopping;
};

static bool publish_retained(struct mqtt_publisher *publisher, struct mqtt_session *session, bool all,
                             struct diagnostics *diagnostics)
{
    for (size_t i = 0; i < publisher->retained_count; i++) {
        struct retained *message = &publisher->retained[i];
        const char *payload = message->is_withdrawn    ? ""
                              : publisher->is_stopping ? message->last_payload
                                                       : message->payload;
        if (payload && (message->is_due || (all && payload[0])) &&
            !mqtt_session_publish(session, message->topic, payload, true, diagnostics))
            return false;
        message->is_due = false;
    }
    return true;
}

static void free_retained(struct retained *message)
{
    free(message->topic);
    free(message->payload);
    free(message->last_payload);
}

static void drop_withdrawn(struct mqtt_publisher *publisher)
{
    size_t kept_count = 0;
    for (size_t i = 0; i < publisher->retained_count; i++) {
        struct retained *message = &publisher->retained[i];
        if (message->is_withdrawn && !message->is_due)
            free_retained(message);
        else
            publisher->retained[kept_count++] = *message;
    }
    publisher->retained_count = kept_count;
}

/* Statuses wait until all before them is acknowledged, so they neither pile up nor get in an alarm's way. */
static bool publish_due(struct mqtt_publisher *publisher, struct mqtt_session *session, struct diagnostics *diagnostics)
{
    if (publisher->send_state == SEND_DUE) {
        publisher->send_state = SEND_PUBLISHED;
        return mqtt_session_publish(session, publisher->send_topic, publisher->send_payload, false, diagnostics);
    }
    if (!mqtt_session_is_settled(session))
        return true;
    if (publisher->send_state == SEND_PUBLISHED) {
        publisher->send_state = SEND_ACKNOWLEDGED;
        pthread_cond_signal(&publisher->send_ended);
    }
    drop_withdrawn(publisher);
    return publish_retained(publisher, session, false, diagnostics);
}

static bool say_offline(struct mqtt_publisher *publisher, struct mqtt_session *session, struct diagnostics *diagnostics)
{
    pthread_mutex_lock(&publisher->mutex);
    bool ok = publish_retained(publisher, session, true, diagnostics) &&
              mqtt_session_publish(session, publisher->presence_topic, offline, true, diagnostics);
    pthread_mutex_unlock(&publisher->mutex);
    return ok && mqtt_session_finish(session, diagnostics);
}

/* Returns true after an orderly end, and false when the connection is lost. */
static bool serve_connection(struct mqtt_publisher *publisher, struct mqtt_session *session,
                             struct diagnostics *diagnostics)
{
    pthread_mutex_lock(&publisher->mutex);
    diag_free(&publisher->failure);
    bool ok = publish_retained(publisher, session, true, diagnostics);
    pthread_mutex_unlock(&publisher->mutex);

    for (double announce_at_s = 0; ok;) {
        eventfd_read(publisher->work_fd, &(eventfd_t){0});
        pthread_mutex_lock(&publisher->mutex);
        bool is_stopping = publisher->is_stopping;
        ok = is_stopping || publish_due(publisher, session, diagnostics);
        pthread_mutex_unlock(&publisher->mutex);
        if (is_stopping)
            return say_offline(publisher, session, diagnostics);
        if (ok && tcp_clock_s() >= announce_at_s) {
            announce_at_s = tcp_clock_s() + PRESENCE_REPEAT_S;
            ok = mqtt_session_publish(session, publisher->presence_topic, online, true, diagnostics);
        }
        ok = ok && mqtt_session_serve(session, publisher->work_fd, diagnostics);
    }
    return false;
}

static void note_failure(struct mqtt_publisher *publisher, struct diagnostics cause)
{
    pthread_mutex_lock(&publisher->mutex);
    diag_free(&publisher->failure);
    publisher->failure = cause;
    if (publisher->send_state == SEND_DUE || publisher->send_state == SEND_PUBLISHED) {
        publisher->send_state = SEND_FAILED;
        pthread_cond_signal(&publisher->send_ended);
    }
    pthread_mutex_unlock(&publisher->mutex);
}

static void tell_subscriber(const struct mqtt_subscription *subscription, bool is_up)
{
    if (subscription)
        subscription->on_connection(subscription->context, is_up);
}

static void *keep_connection(void *context)
{
    struct mqtt_publisher *publisher = context;
    const struct mqtt_will will = {publisher->presence_topic, offline};
    const struct mqtt_subscription *subscription = publisher->subscription;
    int pause_ms;
    do {
        struct diagnostics cause = {0};
        struct mqtt_session *session =
            subscription ? mqtt_session_subscribe(publisher->broker, &will, subscription, publisher->stop_fd, &cause)
                         : mqtt_session_connect(publisher->broker, &will, publisher->stop_fd, &cause);
        pause_ms = RECONNECT_PAUSE_MS;
        if (session) {
            tell_subscriber(subscription, true);
            bool is_orderly_end = serve_connection(publisher, session, &cause);
            tell_subscriber(subscription, false);
            pause_ms = mqtt_session_is_flooded(session) ? FLOOD_PAUSE_MS : pause_ms;
            mqtt_session_close(session, is_orderly_end);
        }
        note_failure(publisher, cause);
    } while (poll(&(struct pollfd){.fd = publisher->stop_fd, .events = POLLIN}, 1, pause_ms) <= 0);
    return NULL;
}

static void free_publisher(struct mqtt_publisher *publisher)
{
    for (size_t i = 0; i < publisher->retained_count; i++)
        free_retained(&publisher->retained[i]);
    free(publisher->retained);
    diag_free(&publisher->failure);
    if (publisher->work_fd >= 0)
        close(publisher->work_fd);
    if (publisher->stop_fd >= 0)
        close(publisher->stop_fd);
    free(publisher);
}

struct mqtt_publisher *mqtt_publisher_start(const struct mqtt_broker *broker, const char *presence_topic,
                                            const struct mqtt_subscription *subscription,
                                            struct diagnostics *diagnostics)
{
    struct mqtt_publisher *publisher = malloc(sizeof *publisher);
    if (!publisher) {
        diag_out_of_memory(diagnostics);
        return NULL;
    }
    *publisher = (struct mqtt_publisher){
        .broker = broker,
        .presence_topic = presence_topic,
        .subscription = subscription,
        .work_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK),
        .stop_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK),
        .mutex = PTHREAD_MUTEX_INITIALIZER,
        .send_ended = PTHREAD_COND_INITIALIZER,
    };
    int error = publisher->work_fd < 0 || publisher->stop_fd < 0
                    ? errno
                    : pthread_create(&publisher->thread, NULL, keep_connection, publisher);
    if (error == 0)
        return publisher;
    diag_error(diagnostics, NULL, 0, "cannot start the MQTT client: %s", strerror(error));
    free_publisher(publisher);
    return NULL;
}

void mqtt_publisher_stop(struct mqtt_publisher *publisher)
{
    pthread_mutex_lock(&publisher->mutex);
    publisher->is_stopping = true;
    pthread_mutex_unlock(&publisher->mutex);
    eventfd_write(publisher->stop_fd, 1);
    eventfd_write(publisher->work_fd, 1);
    pthread_join(publisher->thread, NULL);
    free_publisher(publisher);
}

bool mqtt_publisher_send(struct mqtt_publisher *publisher, const char *topic, const char *payload,
                         struct diagnostics *diagnostics)
{
    pthread_mutex_lock(&publisher->mutex);
    publisher->send_topic = topic;
    publisher->send_payload = payload;
    publisher->send_state = SEND_DUE;
    eventfd_write(publisher->work_fd, 1);
    /* The thread's own timeouts end this wait. */
    while ((publisher->send_state == SEND_DUE || publisher->send_state == SEND_PUBLISHED) && !publisher->is_interrupted)
        pthread_cond_wait(&publisher->send_ended, &publisher->mutex);
    bool ok = publisher->send_state == SEND_ACKNOWLEDGED;
    if (!ok)
        diag_error(diagnostics, NULL, 0, "%s",
                   publisher->failure.error_count > 0 ? diag_first_error(&publisher->failure) : "interrupted");
    publisher->send_state = SEND_IDLE;
    pthread_mutex_unlock(&publisher->mutex);
    return ok;
}

void mqtt_publisher_interrupt(struct mqtt_publisher *publisher)
{
    pthread_mutex_lock(&publisher->mutex);
    publisher->is_interrupted = true;
    pthread_cond_signal(&publisher->send_ended);
    pthread_mutex_unlock(&publisher->mutex);
}

static struct retained *find_retained(struct mqtt_publisher *publisher, const char *topic)
{
    for (size_t i = 0; i < publisher->retained_count; i++)
        if (strcmp(publisher->retained[i].topic, topic) == 0)
            return &publisher->retained[i];
    return NULL;
}

bool mqtt_publisher_retains(struct mqtt_publisher *publisher, const char *topic)
{
    pthread_mutex_lock(&publisher->mutex);
    const struct retained *message = find_retained(publisher, topic);
    bool is_found = message && !message->is_withdrawn;
    pthread_mutex_unlock(&publisher->mutex);
    return is_found;
}

void mqtt_publisher_withdraw(struct mqtt_publisher *publisher, const char *topic)
{
    pthread_mutex_lock(&publisher->mutex);
    struct retained *message = find_retained(publisher, topic);
    if (message)
        message->is_withdrawn = message->is_due = true;
    pthread_mutex_unlock(&publisher->mutex);
    eventfd_write(publisher->work_fd, 1);
}

/* The topic's place in the list, made empty if it is new. NULL when memory is short. */
static struct retained *place_for(struct mqtt_publisher *publisher, const char *topic)
{
    struct retained *place = find_retained(publisher, topic);
    if (place)
        return place;
    if (!ARRAY_RESERVE(publisher->retained, publisher->retained_capacity, publisher->retained_count + 1))
        return NULL;
    publisher->retained[publisher->retained_count] = (struct retained){0};
    return &publisher->retained[publisher->retained_count++];
}

bool mqtt_publisher_retain(struct mqtt_publisher *publisher, const char *topic, const char *payload,
                           const char *last_payload)
{
    struct retained message = {strdup(topic), strdup(payload), last_payload ? strdup(last_payload) : NULL,
                               .is_due = true};
    pthread_mutex_lock(&publisher->mutex);
    struct retained *place = message.topic && message.payload && (message.last_payload || !last_payload)
                                 ? place_for(publisher, topic)
                                 : NULL;
    free_retained(place ? place : &message);
    if (place)
        *place = message;
    pthread_mutex_unlock(&publisher->mutex);
    eventfd_write(publisher->work_fd, 1);
    return place;
}

bool mqtt_publisher_is_healthy(struct mqtt_publisher *publisher, struct diagnostics *diagnostics)
{
    pthread_mutex_lock(&publisher->mutex);
    bool is_healthy = publisher->failure.error_count == 0 ||
                      diag_error(diagnostics, NULL, 0, "%s", diag_first_error(&publisher->failure));
    pthread_mutex_unlock(&publisher->mutex);
    return is_healthy;
}
