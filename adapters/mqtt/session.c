#include "adapters/mqtt/session.h"

#include <errno.h>
#include <mosquitto.h>
#include <mqtt_protocol.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>

#include "adapters/mqtt/dial.h"
#include "adapters/net/tcp.h"

enum {
    KEEPALIVE_S = 10,
    ANSWER_TIMEOUT_S = 5,
    LAST_ANSWER_TIMEOUT_S = 2,
    SERVE_WAIT_MS = 1000,
    AT_LEAST_ONCE = 1,
    FIRST_REFUSING_CODE = 0x80,
    NO_CONNACK = -1
};

struct mqtt_session {
    struct mosquitto *client;
    const char *peer;
    bool has_tls;
    int connack; /* the broker's answer to the login */
    size_t unacknowledged_count;
    double waiting_since_s; /* for the broker's next answer */

    bool is_ending;
    const struct mqtt_subscription *subscription; /* or NULL */
    bool speaks_version_5;
    bool was_hung_up_on;
    bool is_subscription_refused;
    bool is_flooded;
};

static void on_connect(struct mosquitto *client, void *context, int connack)
{
    (void)client;
    struct mqtt_session *session = context;
    session->connack = connack;
}

static void on_acknowledged(struct mosquitto *client, void *context, int message_id)
{
    (void)client, (void)message_id;
    struct mqtt_session *session = context;
    if (session->unacknowledged_count > 0)
        session->unacknowledged_count--;
    session->waiting_since_s = tcp_clock_s();
}

static void on_subscribed(struct mosquitto *client, void *context, int message_id, int count, const int *codes)
{
    struct mqtt_session *session = context;
    session->is_subscription_refused = count < 1 || codes[0] >= FIRST_REFUSING_CODE;
    on_acknowledged(client, context, message_id);
}

static void on_message(struct mosquitto *client, void *context, const struct mosquitto_message *message)
{
    (void)client;
    struct mqtt_session *session = context;
    struct mqtt_incoming incoming = {message->topic, message->payload, (size_t)message->payloadlen, message->retain};
    session->is_flooded =
        session->is_flooded || !session->subscription->on_message(session->subscription->context, &incoming);
}

static const char *explain_refusal(int connack)
{
    if (connack == CONNACK_REFUSED_NOT_AUTHORIZED || connack == CONNACK_REFUSED_BAD_USERNAME_PASSWORD ||
        connack == MQTT_RC_NOT_AUTHORIZED || connack == MQTT_RC_BAD_USERNAME_OR_PASSWORD)
        return "the broker refuses the login (not authorised); check the user and the password";
    return connack < MQTT_RC_UNSPECIFIED ? mosquitto_connack_string(connack) : mosquitto_reason_string(connack);
}

static const char *explain_failure(const struct mqtt_session *session, int result)
{
    if (session->has_tls && mqtt_tls_complaint())
        return mqtt_tls_complaint();
    bool is_hang_up = result == MOSQ_ERR_CONN_LOST || result == MOSQ_ERR_PROTOCOL;
    if (!is_hang_up && !(result == MOSQ_ERR_ERRNO && (errno == EPIPE || errno == EPROTO || errno == ECONNRESET)))
        return mosquitto_strerror(result);
    if (session->connack != NO_CONNACK)
        return "the connection was lost";
    return session->has_tls ? MQTT_TLS_HANG_UP
                            : "the broker hung up before the login; for a port with TLS, write mqtts://";
}

static bool succeeded(const struct mqtt_session *session, int result, struct diagnostics *diagnostics)
{
    if (session->connack > 0)
        return diag_error(diagnostics, NULL, 0, "%s: %s", session->peer, explain_refusal(session->connack));
    if (session->is_subscription_refused)
        return diag_error(diagnostics, NULL, 0, "%s: the broker does not let this user read %s", session->peer,
                          session->subscription->filter);
    if (session->is_flooded)
        return diag_error(diagnostics, NULL, 0, "%s: too many messages come in", session->peer);
    if (result != MOSQ_ERR_SUCCESS)
        return diag_error(diagnostics, NULL, 0, "%s: %s", session->peer, explain_failure(session, result));
    return true;
}

/* libmosquitto takes any message into memory whole, up to 256 MB, so the broker has to be told of the limit. */
static int limit_packets(struct mqtt_session *session)
{
    mosquitto_property *limit = NULL;
    int result = mosquitto_int_option(session->client, MOSQ_OPT_PROTOCOL_VERSION, MQTT_PROTOCOL_V5);
    if (result == MOSQ_ERR_SUCCESS)
        result = mosquitto_property_add_int32(&limit, MQTT_PROP_MAXIMUM_PACKET_SIZE,
                                              session->subscription->max_packet_bytes);
    /* Only the blocking connect takes properties. Given no host it fails at once, but keeps them for the next. */
    if (result == MOSQ_ERR_SUCCESS &&
        mosquitto_connect_bind_v5(session->client, NULL, 0, KEEPALIVE_S, NULL, limit) == MOSQ_ERR_NOMEM)
        result = MOSQ_ERR_NOMEM;
    mosquitto_property_free_all(&limit);
    return result;
}

static int prepare_client(struct mqtt_session *session, const struct mqtt_broker *broker, const struct mqtt_will *will)
{
    /* No client id: the broker makes one up, so two daemons can never evict each other. */
    session->client = mosquitto_new(NULL, true, session);
    if (!session->client)
        return MOSQ_ERR_NOMEM;
    mosquitto_connect_callback_set(session->client, on_connect);
    mosquitto_publish_callback_set(session->client, on_acknowledged);
    int result = mosquitto_int_option(session->client, MOSQ_OPT_TCP_NODELAY, 1);
    if (result == MOSQ_ERR_SUCCESS && session->speaks_version_5)
        result = limit_packets(session);
    if (result == MOSQ_ERR_SUCCESS && broker->user)
        result = mosquitto_username_pw_set(session->client, broker->user, broker->password);
    if (result == MOSQ_ERR_SUCCESS && will)
        result = mosquitto_will_set(session->client, will->topic, (int)strlen(will->payload), will->payload,
                                    AT_LEAST_ONCE, true);
    return result;
}

static bool is_readable(int fd)
{
    return poll(&(struct pollfd){.fd = fd, .events = POLLIN}, 1, 0) > 0;
}

/* `was_turned_away` tells a broker that would not have this login from one that was not reached. */
static struct mqtt_session *log_in(struct mqtt_session wanted, const struct mqtt_broker *broker,
                                   const struct mqtt_will *will, int cancel_fd, bool *was_turned_away,
                                   struct diagnostics *diagnostics)
{
    struct mqtt_session *session = malloc(sizeof *session);
    if (!session) {
        diag_out_of_memory(diagnostics);
        return NULL;
    }
    *session = wanted;
    session->peer = broker->url.peer;
    session->connack = NO_CONNACK;
    session->has_tls = broker->tls;
    bool ok = succeeded(session, prepare_client(session, broker, will), diagnostics);
    const char *cause = ok ? mqtt_dial(session->client, broker, KEEPALIVE_S, cancel_fd) : NULL;
    if (cause)
        ok = diag_error(diagnostics, NULL, 0, "%s: %s", session->peer, cause);
    session->waiting_since_s = tcp_clock_s();
    while (ok && session->connack == NO_CONNACK)
        ok = is_readable(cancel_fd) ? diag_error(diagnostics, NULL, 0, "%s: gave up connecting", session->peer)
                                    : mqtt_session_serve(session, cancel_fd, diagnostics);
    if (ok)
        return session;
    *was_turned_away = session->connack > 0 || session->was_hung_up_on;
    mqtt_session_close(session, false);
    return NULL;
}

struct mqtt_session *mqtt_session_connect(const struct mqtt_broker *broker, const struct mqtt_will *will, int cancel_fd,
                                          struct diagnostics *diagnostics)
{
    return log_in((struct mqtt_session){0}, broker, will, cancel_fd, &(bool){false}, diagnostics);
}

struct mqtt_session *mqtt_session_subscribe(const struct mqtt_broker *broker, const struct mqtt_will *will,
                                            const struct mqtt_subscription *subscription, int cancel_fd,
                                            struct diagnostics *diagnostics)
{
    bool was_turned_away = false;
    struct mqtt_session wanted = {.subscription = subscription, .speaks_version_5 = true};
    struct diagnostics cause = {0};
    struct mqtt_session *session = log_in(wanted, broker, will, cancel_fd, &was_turned_away, &cause);
    wanted.speaks_version_5 = false;
    if (was_turned_away)
        session = log_in(wanted, broker, will, cancel_fd, &was_turned_away, diagnostics);
    else if (!session)
        diag_error(diagnostics, NULL, 0, "%s", diag_first_error(&cause));
    diag_free(&cause);
    if (!session)
        return NULL;
    mosquitto_subscribe_callback_set(session->client, on_subscribed);
    mosquitto_message_callback_set(session->client, on_message);
    session->unacknowledged_count++;
    session->waiting_since_s = tcp_clock_s();
    if (succeeded(session, mosquitto_subscribe(session->client, NULL, subscription->filter, 0), diagnostics))
        return session;
    mqtt_session_close(session, false);
    return NULL;
}

bool mqtt_session_is_flooded(const struct mqtt_session *session)
{
    return session->is_flooded;
}

bool mqtt_session_publish(struct mqtt_session *session, const char *topic, const char *payload, bool retain,
                          struct diagnostics *diagnostics)
{
    if (session->unacknowledged_count++ == 0)
        session->waiting_since_s = tcp_clock_s();
    int result = mosquitto_publish(session->client, NULL, topic, (int)strlen(payload), payload, AT_LEAST_ONCE, retain);
    return succeeded(session, result, diagnostics);
}

bool mqtt_session_serve(struct mqtt_session *session, int wake_fd, struct diagnostics *diagnostics)
{
    /* mosquitto_loop() would do, but it cannot be woken, and its select() fails on a high descriptor. */
    struct mosquitto *client = session->client;
    struct pollfd waits[] = {
        {.fd = mosquitto_socket(client), .events = POLLIN | (mosquitto_want_write(client) ? POLLOUT : 0)},
        {.fd = wake_fd, .events = POLLIN},
    };
    bool has_unread = mqtt_tls_has_unread(client);
    int result =
        poll(waits, 2, has_unread ? 0 : SERVE_WAIT_MS) < 0 && errno != EINTR ? MOSQ_ERR_ERRNO : MOSQ_ERR_SUCCESS;
    if (result == MOSQ_ERR_SUCCESS && (has_unread || (waits[0].revents & ~POLLOUT)))
        result = mosquitto_loop_read(client, 1);
    if (result == MOSQ_ERR_SUCCESS && (waits[0].revents & POLLOUT))
        result = mosquitto_loop_write(client, 1);
    if (result == MOSQ_ERR_SUCCESS)
        result = mosquitto_loop_misc(client);
    session->was_hung_up_on = result == MOSQ_ERR_CONN_LOST || result == MOSQ_ERR_PROTOCOL;
    if (!succeeded(session, result, diagnostics))
        return false;

    bool is_waiting = session->connack == NO_CONNACK || session->unacknowledged_count > 0;
    double timeout_s = session->is_ending ? LAST_ANSWER_TIMEOUT_S : ANSWER_TIMEOUT_S;
    if (mosquitto_socket(client) < 0 || (is_waiting && tcp_clock_s() - session->waiting_since_s > timeout_s))
        return diag_error(diagnostics, NULL, 0, "%s: the broker does not answer", session->peer);
    return true;
}

bool mqtt_session_is_settled(const struct mqtt_session *session)
{
    return session->unacknowledged_count == 0;
}

bool mqtt_session_finish(struct mqtt_session *session, struct diagnostics *diagnostics)
{
    session->is_ending = true;
    while (!mqtt_session_is_settled(session))
        if (!mqtt_session_serve(session, -1, diagnostics))
            return false;
    return true;
}

void mqtt_session_close(struct mqtt_session *session, bool say_goodbye)
{
    if (say_goodbye)
        mosquitto_disconnect(session->client);
    mosquitto_destroy(session->client);
    free(session);
}
