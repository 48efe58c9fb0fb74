#include "daemon/http/listener.h"

#include <errno.h>
#include <fcntl.h>
#include <netdb.h>
#include <netinet/in.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "daemon/http/guard.h"

union socket_address {
    struct sockaddr any;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
};

static bool set_flag(int descriptor, int option, int value)
{
    return setsockopt(descriptor, SOL_SOCKET, option, &value, sizeof value) == 0;
}

/* Returns the socket, or -1 with errno set. `address` gets the port that was bound. */
static int bind_socket(union socket_address *address, socklen_t size, int forerunner)
{
    int descriptor = socket(address->any.sa_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (descriptor < 0)
        return -1;
    /* Only for this moment, so that 127.0.0.1:8080 can become 0.0.0.0:8080, and stays open if that fails. */
    bool is_sharing = forerunner >= 0 && set_flag(forerunner, SO_REUSEPORT, 1) && set_flag(descriptor, SO_REUSEPORT, 1);
    bool ok = set_flag(descriptor, SO_REUSEADDR, 1) && bind(descriptor, &address->any, size) == 0 &&
              listen(descriptor, SOMAXCONN) == 0 && getsockname(descriptor, &address->any, &size) == 0;
    int error = errno;
    if (is_sharing) {
        set_flag(forerunner, SO_REUSEPORT, 0);
        set_flag(descriptor, SO_REUSEPORT, 0);
    }
    if (ok)
        return descriptor;
    close(descriptor);
    errno = error;
    return -1;
}

/* A name with both kinds of address, such as localhost, is served on IPv4, which every client tries. */
static bool resolve(const struct listen_address *wanted, union socket_address *address, socklen_t *size,
                    struct diagnostics *diagnostics)
{
    struct addrinfo *found;
    int error = getaddrinfo(wanted->host, NULL, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &found);
    if (error != 0)
        return diag_error(diagnostics, NULL, 0, "cannot listen on '%s': %s", wanted->host, gai_strerror(error));
    const struct addrinfo *best = found;
    for (const struct addrinfo *each = found->ai_next; each && best->ai_family != AF_INET; each = each->ai_next)
        best = each;
    *size = best->ai_addrlen;
    memcpy(address, best->ai_addr, best->ai_addrlen);
    freeaddrinfo(found);
    if (address->any.sa_family == AF_INET)
        address->v4.sin_port = htons(wanted->port);
    else
        address->v6.sin6_port = htons(wanted->port);
    return true;
}

static bool write_url(struct listener *listener, const char *host, bool has_tls, struct diagnostics *diagnostics)
{
    const char *scheme = has_tls ? "https" : "http";
    listener->url = strchr(host, ':') ? text_format("%s://[%s]:%d/", scheme, host, listener->port)
                                      : text_format("%s://%s:%d/", scheme, host, listener->port);
    return listener->url || diag_out_of_memory(diagnostics);
}

bool listener_open(const struct listen_address *address, bool has_tls, const struct listener *forerunner,
                   struct listener *listener, struct diagnostics *diagnostics)
{
    *listener = (struct listener){.socket = -1};
    union socket_address bound = {.v6 = {0}};
    socklen_t size = 0;
    if (!resolve(address, &bound, &size, diagnostics))
        return false;
    listener->socket =
        bind_socket(&bound, size, forerunner && forerunner->port == address->port ? forerunner->socket : -1);
    if (listener->socket < 0)
        return diag_error(diagnostics, NULL, 0, "cannot listen on %s, port %d: %s", address->host, address->port,
                          errno == EADDRINUSE ? "another program is using that port" : strerror(errno));
    listener->is_loopback = guard_is_loopback(&bound.any);
    listener->port = ntohs(bound.any.sa_family == AF_INET ? bound.v4.sin_port : bound.v6.sin6_port);
    return write_url(listener, address->host, has_tls, diagnostics);
}

int listener_copy_socket(const struct listener *listener, struct diagnostics *diagnostics)
{
    int descriptor = fcntl(listener->socket, F_DUPFD_CLOEXEC, 0);
    if (descriptor < 0)
        diag_error(diagnostics, NULL, 0, "cannot use the port: %s", strerror(errno));
    return descriptor;
}

bool listener_share(const struct listener *original, const char *host, bool has_tls, struct listener *listener,
                    struct diagnostics *diagnostics)
{
    *listener = (struct listener){.socket = listener_copy_socket(original, diagnostics),
                                  .port = original->port,
                                  .is_loopback = original->is_loopback};
    return listener->socket >= 0 && write_url(listener, host, has_tls, diagnostics);
}

void listener_close(struct listener *listener)
{
    if (listener->socket >= 0)
        close(listener->socket);
    free(listener->url);
    *listener = (struct listener){.socket = -1};
}
