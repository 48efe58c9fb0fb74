/* The socket that the HTTP server listens on. */
#pragma once

#include "daemon/config/config.h"

struct listener {
    int socket; /* -1 where there is none */
    int port;   /* that was really bound */
    bool is_loopback;
    char *url;
};

/* Call listener_close whatever these two return. `forerunner`, which may be NULL, is about to be closed, and is no
 * obstacle to having the same port. */
bool listener_open(const struct listen_address *address, bool has_tls, const struct listener *forerunner,
                   struct listener *listener, struct diagnostics *diagnostics);
/* Another on the same socket, so that no caller is turned away while the one takes over from the other. */
bool listener_share(const struct listener *original, const char *host, bool has_tls, struct listener *listener,
                    struct diagnostics *diagnostics);
/* For the caller to close; -1 after an error. */
int listener_copy_socket(const struct listener *listener, struct diagnostics *diagnostics);
void listener_close(struct listener *listener);
