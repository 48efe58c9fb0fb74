/* A TCP client that never blocks past a deadline, not even to look up a name. */
#pragma once

#include <netdb.h>
#include <pthread.h>

#include "adapters/net/resolver.h"
#include "adapters/url.h"

enum tcp_result {
    TCP_DONE,
    TCP_WAITING, /* the deadline came first: call again */
    TCP_FAILED   /* `cause` says why; close it before trying again */
};

/* Start from {0}. */
struct tcp {
    const char *cause;

    bool has_socket;
    int socket;
    struct lookup lookup;
    size_t next_address;
    bool blocks;
    long receive_timeout_ms;
    double give_up_s; /* on the address being tried */
};

/* The clock of all deadlines here, which never jumps. */
double tcp_clock_s(void);
/* Add it to that clock for Unix seconds. */
double tcp_unix_offset_s(void);
void tcp_sleep_until(double deadline_s);
/* False where the deadline came before a signal. */
bool tcp_wait_until(pthread_cond_t *condition, pthread_mutex_t *mutex, double deadline_s);

enum tcp_result tcp_connect(struct tcp *tcp, const struct url *url, double deadline_s);
/* `size` is the buffer's on the way in, and what was received on the way out. */
enum tcp_result tcp_receive(struct tcp *tcp, char *buffer, size_t *size, double deadline_s);
/* The same for a stream that is waited on all day. It takes one system call and no precise timer, which is most of what
 * a sample costs; in return a long wait may end some hundredths of a second late. */
enum tcp_result tcp_receive_unhurried(struct tcp *tcp, char *buffer, size_t *size, double deadline_s);
/* For short requests: a peer that has no room for one has stopped reading, which is a failure. */
bool tcp_send(struct tcp *tcp, const char *bytes, size_t size);
void tcp_close(struct tcp *tcp);
