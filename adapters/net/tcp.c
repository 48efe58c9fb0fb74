#include "adapters/net/tcp.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum {
    WAIT_STEP_MS = 10,
    SHORTEST_UNHURRIED_MS = 60
};

static const double connect_limit_s = 3;
/* Left alone, the kernel retries for a quarter of an hour when a cable is pulled. */
static const unsigned unacknowledged_limit_ms = 5000;

double tcp_clock_s(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

double tcp_unix_offset_s(void)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9 - tcp_clock_s();
}

bool tcp_wait_until(pthread_cond_t *condition, pthread_mutex_t *mutex, double deadline_s)
{
    double whole_s;
    double fraction_s = modf(fmax(deadline_s, 0), &whole_s);
    struct timespec deadline = {.tv_sec = (time_t)whole_s, .tv_nsec = (long)(fraction_s * 1e9)};
    return pthread_cond_clockwait(condition, mutex, CLOCK_MONOTONIC, &deadline) == 0;
}

static bool wait_for(int descriptor, short events, double deadline_s)
{
    double wait_ms = ceil(fmax(deadline_s - tcp_clock_s(), 0) * 1000);
    return poll(&(struct pollfd){.fd = descriptor, .events = events}, 1, (int)wait_ms) > 0;
}

void tcp_sleep_until(double deadline_s)
{
    wait_for(-1, 0, deadline_s);
}

static enum tcp_result fail(struct tcp *tcp, const char *cause)
{
    tcp->cause = cause;
    return TCP_FAILED;
}

static void close_socket(struct tcp *tcp)
{
    if (tcp->has_socket)
        close(tcp->socket);
    tcp->has_socket = false;
}

/* The steps of connecting return an errno value. */
static int dial(struct tcp *tcp, const struct addrinfo *address)
{
    tcp->give_up_s = tcp_clock_s() + connect_limit_s;
    tcp->socket = socket(address->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    tcp->has_socket = tcp->socket >= 0;
    if (!tcp->has_socket || setsockopt(tcp->socket, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int)) != 0)
        return errno;
    /* Not every kernel has this option, and the sources' own limits on silence cover for it. */
    (void)setsockopt(tcp->socket, IPPROTO_TCP, TCP_USER_TIMEOUT, &unacknowledged_limit_ms, sizeof(unsigned));
    return connect(tcp->socket, address->ai_addr, address->ai_addrlen) == 0 ? 0 : errno;
}

static int begin_connecting(struct tcp *tcp, int port)
{
    char service[sizeof "-2147483648"];
    snprintf(service, sizeof service, "%d", port);
    const struct addrinfo in_numbers = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICHOST | AI_NUMERICSERV};
    struct addrinfo *address = NULL;
    if (getaddrinfo(tcp->lookup.addresses.items[tcp->next_address++], service, &in_numbers, &address) != 0)
        return EADDRNOTAVAIL;
    int error = dial(tcp, address);
    freeaddrinfo(address);
    return error;
}

static int finish_connecting(struct tcp *tcp, double deadline_s)
{
    if (!wait_for(tcp->socket, POLLOUT, fmin(deadline_s, tcp->give_up_s)))
        return tcp_clock_s() >= tcp->give_up_s ? ETIMEDOUT : EINPROGRESS;
    int error = 0;
    return getsockopt(tcp->socket, SOL_SOCKET, SO_ERROR, &error, &(socklen_t){sizeof error}) == 0 ? error : errno;
}

enum tcp_result tcp_connect(struct tcp *tcp, const struct url *url, double deadline_s)
{
    if (!resolver_find(&tcp->lookup, url->host, deadline_s))
        return TCP_WAITING;
    if (tcp->lookup.failure)
        return fail(tcp, tcp->lookup.failure);
    if (!tcp->has_socket)
        tcp->next_address = 0;
    int error;
    do {
        error = tcp->has_socket ? EINPROGRESS : begin_connecting(tcp, url->port);
        if (error == EINPROGRESS)
            error = finish_connecting(tcp, deadline_s);
        if (error == 0 || error == EINPROGRESS)
            return error == 0 ? TCP_DONE : TCP_WAITING;
        close_socket(tcp);
    } while (tcp->next_address < tcp->lookup.addresses.count);
    return fail(tcp, strerror(error));
}

static enum tcp_result receive(struct tcp *tcp, char *buffer, size_t *size, int flags)
{
    ssize_t count = recv(tcp->socket, buffer, *size, flags);
    if (count < 0)
        return errno == EAGAIN || errno == EINTR ? TCP_WAITING : fail(tcp, strerror(errno));
    *size = (size_t)count;
    return count > 0 ? TCP_DONE : fail(tcp, "closed by the peer");
}

enum tcp_result tcp_receive(struct tcp *tcp, char *buffer, size_t *size, double deadline_s)
{
    return wait_for(tcp->socket, POLLIN, deadline_s) ? receive(tcp, buffer, size, MSG_DONTWAIT) : TCP_WAITING;
}

static bool block_for(struct tcp *tcp, long timeout_ms)
{
    const struct timeval timeout = {timeout_ms / 1000, timeout_ms % 1000 * 1000};
    if (timeout_ms != tcp->receive_timeout_ms &&
        setsockopt(tcp->socket, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof timeout) != 0)
        return false;
    tcp->receive_timeout_ms = timeout_ms;
    tcp->blocks = tcp->blocks || fcntl(tcp->socket, F_SETFL, 0) == 0;
    return tcp->blocks;
}

enum tcp_result tcp_receive_unhurried(struct tcp *tcp, char *buffer, size_t *size, double deadline_s)
{
    /* In steps, so that the socket's timeout seldom has to be set again. */
    double wait_ms = ceil((deadline_s - tcp_clock_s()) * 1000 / WAIT_STEP_MS) * WAIT_STEP_MS;
    if (wait_ms >= SHORTEST_UNHURRIED_MS && block_for(tcp, (long)wait_ms))
        return receive(tcp, buffer, size, 0);
    return tcp_receive(tcp, buffer, size, deadline_s);
}

bool tcp_send(struct tcp *tcp, const char *bytes, size_t size)
{
    ssize_t count = send(tcp->socket, bytes, size, MSG_NOSIGNAL | MSG_DONTWAIT);
    if (count == (ssize_t)size)
        return true;
    tcp->cause = count < 0 && errno != EAGAIN ? strerror(errno) : "the peer has stopped reading";
    return false;
}

void tcp_close(struct tcp *tcp)
{
    close_socket(tcp);
    *tcp = (struct tcp){0};
}
