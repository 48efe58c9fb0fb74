/* The assembled daemon: store, outbox, job library, a supervisor for each machine, and the HTTP server. */
#pragma once

#include "daemon/config/config.h"
#include "daemon/http/route.h"

struct library;
struct service;

/* Starts everything and logs "listening on URL". It waits for no machine and no broker. `config` and `extra_routes`
 * (which may be NULL) must outlive the service. NULL after an error. */
struct service *service_start(const struct config *config, const struct http_routes *extra_routes,
                              struct diagnostics *diagnostics);

/* Reads the configuration's file again, and takes it up or refuses it; the log tells which. Only the thread that
 * started the service calls these two. */
void service_reload(struct service *service);
/* Makes the changes that have waited for the end of a cycle. Returns the seconds until it is to be called again. */
double service_tend(struct service *service);

/* Such as "http://127.0.0.1:8080/", with the port that was really bound. Valid until a reload. */
const char *service_url(const struct service *service);
const struct http_routes *service_routes(const struct service *service, size_t *table_count);
struct library *service_library(const struct service *service);

/* Stops every thread, stores what is still in memory, and frees the service. */
void service_stop(struct service *service);
