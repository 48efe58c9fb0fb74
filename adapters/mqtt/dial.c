#include "adapters/mqtt/dial.h"

#include <errno.h>
#include <math.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <string.h>

#include "adapters/net/tcp.h"

static const double CONNECT_LIMIT_S = 3;
static const double HANDSHAKE_LIMIT_S = 5;
static const double LOOK_UP_S = 0.2;

static const char CANCELLED[] = "gave up connecting";
static const char BROKEN_OFF[] = "the TLS handshake broke off; for a port without TLS, write mqtt://";

/* Returns the cause of a failure, or NULL. */
static const char *wait_for(int socket, short events, int cancel_fd, double deadline_s)
{
    struct pollfd waits[] = {{.fd = socket, .events = events}, {.fd = cancel_fd, .events = POLLIN}};
    int count;
    do
        count = poll(waits, 2, (int)ceil(fmax(deadline_s - tcp_clock_s(), 0) * 1000));
    while (count < 0 && errno == EINTR);
    return waits[1].revents ? CANCELLED : count > 0 ? NULL : "the broker does not answer";
}

/* A peer that has accepted and already hung up leaves only a measured round trip behind. */
static bool was_accepted(int socket)
{
    struct sockaddr_storage peer;
    struct tcp_info info = {0};
    return getpeername(socket, (struct sockaddr *)&peer, &(socklen_t){sizeof peer}) == 0 ||
           (getsockopt(socket, IPPROTO_TCP, TCP_INFO, &info, &(socklen_t){sizeof info}) == 0 && info.tcpi_rtt > 0);
}

static const char *why_unconnected(int socket)
{
    if (was_accepted(socket))
        return NULL;
    int error = 0;
    getsockopt(socket, SOL_SOCKET, SO_ERROR, &error, &(socklen_t){sizeof error});
    /* An error that came at once has been used up by the first write. */
    return strerror(error ? error : ECONNREFUSED);
}

/* libmosquitto is given an address in numbers, since its own lookup cannot be cut short. */
static const char *reach(struct mosquitto *client, const char *address, int port, int keepalive_s, int cancel_fd)
{
    int result = mosquitto_connect_async(client, address, port, keepalive_s);
    if (result != MOSQ_ERR_SUCCESS)
        return result == MOSQ_ERR_TLS ? BROKEN_OFF : mosquitto_strerror(result);
    const char *cause = wait_for(mosquitto_socket(client), POLLOUT, cancel_fd, tcp_clock_s() + CONNECT_LIMIT_S);
    return cause ? cause : why_unconnected(mosquitto_socket(client));
}

/* Left to libmosquitto, a peer that hangs up in the middle of it is asked again without a pause or an end. */
static const char *shake_hands(struct mosquitto *client, int cancel_fd)
{
    double deadline_s = tcp_clock_s() + HANDSHAKE_LIMIT_S;
    for (int events; (events = mqtt_tls_shake_hands(client)) != 0;) {
        const char *cause =
            events < 0 ? BROKEN_OFF : wait_for(mosquitto_socket(client), (short)events, cancel_fd, deadline_s);
        if (cause)
            return cause;
    }
    /* This tells the library that it is done. */
    return mosquitto_loop_read(client, 1) == MOSQ_ERR_SUCCESS ? NULL : BROKEN_OFF;
}

const char *mqtt_dial(struct mosquitto *client, const struct mqtt_broker *broker, int keepalive_s, int cancel_fd)
{
    struct lookup lookup = {0};
    while (!resolver_find(&lookup, broker->url.host, tcp_clock_s() + LOOK_UP_S))
        if (wait_for(-1, 0, cancel_fd, 0) == CANCELLED)
            return CANCELLED;
    if (lookup.failure)
        return lookup.failure;
    int result = broker->tls ? mqtt_tls_apply(broker->tls, client) : MOSQ_ERR_SUCCESS;
    if (result != MOSQ_ERR_SUCCESS)
        return mosquitto_strerror(result);
    const char *cause = NULL;
    for (size_t i = 0; i < lookup.addresses.count; i++) {
        cause = reach(client, lookup.addresses.items[i], broker->url.port, keepalive_s, cancel_fd);
        if (!cause || cause == CANCELLED)
            break;
    }
    if (!broker->tls)
        return cause;
    cause = cause ? cause : shake_hands(client, cancel_fd);
    if (!cause || cause == CANCELLED)
        return cause;
    /* The broker's reset can overtake the alert that says why. */
    return mqtt_tls_complaint() ? mqtt_tls_complaint() : mqtt_tls_has_shaken_hands() ? MQTT_TLS_HANG_UP : cause;
}
