/* The way in for browsers: the socket, the certificate, and the HTTP server on them. Only the main thread calls. */
#pragma once

#include "daemon/http/server.h"

struct entrance {
    struct listener listener;
    struct tls_identity tls;
    struct http_server *server; /* NULL until it serves */
};

/* Reads the certificate and binds the address. Call entrance_close whatever these two return. */
bool entrance_open(struct entrance *entrance, const struct config *config, struct diagnostics *diagnostics);
/* The same beside one that was opened for `present_config`, which goes on serving. */
bool entrance_open_beside(struct entrance *entrance, const struct config *config, const struct entrance *present,
                          const struct config *present_config, struct diagnostics *diagnostics);
/* Whether a browser could tell the two apart. */
bool entrances_differ(const struct entrance *one, const struct entrance *other);
/* Logs "listening on URL". The site's `tls` is not read. */
bool entrance_serve(struct entrance *entrance, struct http_site site, struct diagnostics *diagnostics);
void entrance_close(struct entrance *entrance);
