#include "daemon/http/server.h"

#include <microhttpd.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "daemon/http/asset_routes.h"
#include "daemon/http/body.h"
#include "daemon/http/gate.h"
#include "daemon/http/peer.h"
#include "daemon/http/response.h"
#include "daemon/http/router.h"

enum {
    /* A browser keeps up to six open. They give way to the machines, so that browsers cannot use up the descriptors
     * that a source or a stop needs to reconnect. */
    MAX_CONNECTIONS = 500,
    CONNECTIONS_LESS_PER_MACHINE = 3,
    /* So that no one computer can shut the others out. */
    CONNECTIONS_KEPT_FOR_OTHERS = 30,
    IDLE_TIMEOUT_S = 20
};

static const char TLS_PRIORITIES[] = "NORMAL:-VERS-ALL:+VERS-TLS1.3:+VERS-TLS1.2";

struct http_server {
    struct MHD_Daemon *daemon;
    struct http_site site;
    struct uploads uploads;
};

/* One request, from its headers to its reply. */
struct exchange {
    struct route_match match;
    const struct asset *asset; /* where there is no route */
    struct caller caller;
    struct http_request request;
    struct body body;
};

static bool admit_to_route(struct http_server *server, struct exchange *exchange, struct http_reply *reply)
{
    const struct cell *cell = server->site.cell;
    struct http_request *request = &exchange->request;
    exchange->caller = peer_identify(request->connection, cell->config, cell->access);
    request->caller = &exchange->caller;
    request->user = exchange->caller.name;
    request->role = exchange->caller.role;
    request->parameter = exchange->match.parameters[0];
    request->second_parameter = exchange->match.parameters[1];
    return gate_check_caller(cell->access, exchange->match.route, request, reply) &&
           body_begin(&exchange->body, exchange->match.route, http_header(request, "Content-Length"), &server->uploads,
                      reply);
}

/* The dashboard's own files hold nothing of the shop, and the login page is among them, so anyone may have them. */
static bool admit(struct http_server *server, struct exchange *exchange, const char *method, struct http_reply *reply)
{
    const char *path = exchange->request.path;
    if (!gate_check_host(server->site.cell->config, &exchange->request, reply))
        return false;
    if (!router_find(server->site.tables, server->site.table_count, method, path, &exchange->match)) {
        http_reply_json(reply, NULL);
        return false;
    }
    if (exchange->match.route)
        return admit_to_route(server, exchange, reply);
    exchange->asset = asset_find(path);
    if (exchange->asset && strcmp(method, "GET") == 0)
        return true;
    if (exchange->asset || exchange->match.path_exists)
        http_reply_error(reply, 405, "this path does not take that method");
    else
        http_reply_error(reply, 404, "there is no such path");
    return false;
}

static void record(struct access *access, const struct exchange *exchange, struct http_reply *reply)
{
    const struct http_route *route = exchange->match.route;
    if (!reply->deed && reply->status < 400 && strcmp(route->method, "GET") != 0 && route->callers != HTTP_ANYONE)
        http_reply_record(reply, "sent %s %s", route->method, exchange->request.path);
    if (reply->deed)
        access_record(access, &exchange->caller, reply->deed);
}

static void answer(struct http_server *server, struct exchange *exchange, struct http_reply *reply)
{
    if (!exchange->match.route) {
        asset_reply(exchange->asset, &exchange->request, reply);
    } else if (body_finish(&exchange->body, &exchange->request, reply)) {
        cell_hold(server->site.cell);
        exchange->match.route->handle(exchange->match.context, &exchange->request, reply);
        cell_release(server->site.cell);
        record(server->site.cell->access, exchange, reply);
    }
}

/* Called once for the headers, once for each piece of the body, and once more at its end. */
static enum MHD_Result on_request(void *context, struct MHD_Connection *connection, const char *path,
                                  const char *method, const char *version, const char *piece, size_t *piece_size,
                                  void **state)
{
    (void)version;
    struct http_server *server = context;
    struct exchange *exchange = *state;
    struct http_reply reply = {.status = 200, .content_type = "application/json"};
    if (!exchange) {
        exchange = *state = calloc(1, sizeof *exchange);
        if (!exchange)
            return MHD_NO;
        exchange->request = (struct http_request){.path = path, .connection = connection};
        cell_hold(server->site.cell);
        bool is_admitted = admit(server, exchange, strcmp(method, "HEAD") == 0 ? "GET" : method, &reply);
        cell_release(server->site.cell);
        return is_admitted ? MHD_YES : response_send(connection, &reply);
    }
    if (*piece_size > 0) {
        bool ok = body_add(&exchange->body, piece, *piece_size);
        *piece_size = 0;
        return ok ? MHD_YES : MHD_NO;
    }
    answer(server, exchange, &reply);
    return response_send(connection, &reply);
}

static void on_request_end(void *context, struct MHD_Connection *connection, void **state,
                           enum MHD_RequestTerminationCode code)
{
    (void)context, (void)connection, (void)code;
    struct exchange *exchange = *state;
    if (exchange) {
        route_match_free(&exchange->match);
        body_free(&exchange->body);
    }
    free(*state);
    *state = NULL;
}

static struct MHD_Daemon *start_daemon(struct http_server *server, int socket)
{
    const struct tls_identity *tls = server->site.tls;
    bool has_tls = tls->certificate.size > 0;
    int limit = MAX_CONNECTIONS - CONNECTIONS_LESS_PER_MACHINE * (int)server->site.cell->config->machine_count;
    struct MHD_OptionItem options[] = {
        {MHD_OPTION_LISTEN_SOCKET, socket, NULL},
        {MHD_OPTION_CONNECTION_LIMIT, limit, NULL},
        {MHD_OPTION_PER_IP_CONNECTION_LIMIT, limit - CONNECTIONS_KEPT_FOR_OTHERS, NULL},
        {MHD_OPTION_CONNECTION_TIMEOUT, IDLE_TIMEOUT_S, NULL},
        {has_tls ? MHD_OPTION_HTTPS_MEM_CERT : MHD_OPTION_END, 0, tls->certificate.bytes},
        {MHD_OPTION_HTTPS_MEM_KEY, 0, tls->key.bytes},
        {MHD_OPTION_HTTPS_PRIORITIES, 0, (void *)TLS_PRIORITIES},
        {MHD_OPTION_END, 0, NULL},
    };
    unsigned flags = MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC;
    return MHD_start_daemon(flags | (has_tls ? MHD_USE_TLS : 0), 0, NULL, NULL, on_request, server, MHD_OPTION_ARRAY,
                            options, MHD_OPTION_NOTIFY_COMPLETED, on_request_end, NULL, MHD_OPTION_END);
}

struct http_server *http_server_start(int socket, const struct http_site *site, struct diagnostics *diagnostics)
{
    struct http_server *server = calloc(1, sizeof *server);
    if (!server) {
        close(socket);
        diag_out_of_memory(diagnostics);
        return NULL;
    }
    server->site = *site;
    uploads_init(&server->uploads, site->cell->config->data_dir);
    server->daemon = start_daemon(server, socket);
    if (server->daemon)
        return server;
    diag_error(diagnostics, NULL, 0, "cannot start the HTTP server");
    free(server);
    return NULL;
}

void http_server_stop(struct http_server *server)
{
    if (!server)
        return;
    /* The socket is taken back first, since the library might shut it down for the next server too. */
    MHD_socket socket = MHD_quiesce_daemon(server->daemon);
    MHD_stop_daemon(server->daemon);
    if (socket != MHD_INVALID_SOCKET)
        close(socket);
    free(server);
}
