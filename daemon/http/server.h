/* The HTTP server: tables of routes, the event stream and the dashboard's files. Each connection has its own thread. */
#pragma once

#include "daemon/cell.h"
#include "daemon/http/listener.h"
#include "daemon/http/route.h"
#include "daemon/http/tls.h"

/* All that it points to must outlive the server. */
struct http_site {
    const struct http_routes *tables;
    size_t table_count;
    struct cell *cell;
    const struct tls_identity *tls;
};

struct http_server;

/* Takes `socket` over. NULL after an error. */
struct http_server *http_server_start(int socket, const struct http_site *site, struct diagnostics *diagnostics);
/* Hangs up on every caller. An event stream notices that at its next event or ping. */
void http_server_stop(struct http_server *server);
