#include "daemon/probe/search.h"

#include <stdlib.h>
#include <string.h>

#include "adapters/net/tcp.h"
#include "core/base/array.h"
#include "daemon/thread.h"

static const double connect_limit_s = 3;

const struct search_port usual_ports[] = {
    {"mtconnect", "MTConnect agent", 5000, false}, {"mtconnect", "MTConnect agent in a Haas", 8082, false},
    {"shdr", "MTConnect adapter", 7878, false},    {"focas", "Fanuc", 8193, false},
    {"haas", "Haas Q commands", 5051, false},      {"linuxcnc", "LinuxCNC", 5007, false},
    {"modbus", "Modbus PLC or drive", 502, true},
};
const size_t usual_port_count = ARRAY_LENGTH(usual_ports);

struct worker {
    struct attempt *attempt;
    double duration_s;
    struct thread thread;
    struct diagnostics problems;
};

static void try_connecting(struct worker *worker)
{
    struct attempt *attempt = worker->attempt;
    struct url url;
    if (!url_parse(attempt->url, 0, &url, &worker->problems))
        return;
    struct tcp tcp = {0};
    enum tcp_result result = tcp_connect(&tcp, &url, tcp_clock_s() + connect_limit_s);
    attempt->has_answered = result == TCP_DONE;
    if (!attempt->has_answered)
        text_replace(&attempt->hearing.failure, result == TCP_FAILED ? tcp.cause : "no answer");
    tcp_close(&tcp);
    url_free(&url);
}

static void *work(void *argument)
{
    struct worker *worker = argument;
    struct attempt *attempt = worker->attempt;
    if (attempt->port->needs_map)
        try_connecting(worker);
    else if (hearing_listen(&attempt->hearing, worker->duration_s, &worker->problems))
        attempt->has_answered = hearing_was_answered(&attempt->hearing);
    return NULL;
}

static bool run_attempts(struct search *search, double duration_s, struct diagnostics *diagnostics)
{
    struct worker *workers = calloc(search->count + 1, sizeof *workers);
    if (!workers)
        return diag_out_of_memory(diagnostics);
    for (size_t i = 0; i < search->count; i++) {
        workers[i] = (struct worker){.attempt = &search->attempts[i], .duration_s = duration_s};
        thread_start(&workers[i].thread, "probe", work, &workers[i], &workers[i].problems);
    }
    for (size_t i = 0; i < search->count; i++) {
        thread_join(&workers[i].thread);
        if (workers[i].problems.error_count > 0)
            text_replace(&search->attempts[i].hearing.failure, diag_first_error(&workers[i].problems));
        diag_free(&workers[i].problems);
    }
    free(workers);
    return true;
}

static bool add_attempt(struct search *search, const char *host, const struct search_port *port)
{
    struct attempt *attempt = &search->attempts[search->count++];
    attempt->port = port;
    attempt->url = text_format(strchr(host, ':') ? "%s://[%s]:%d" : "%s://%s:%d", port->scheme, host, port->port);
    attempt->hearing.config.url = attempt->url;
    return attempt->url != NULL;
}

/* The port is -1 where the address has none. */
static bool read_host(const char *address, struct url *url, struct diagnostics *diagnostics)
{
    bool is_bare_ipv6 = address[0] != '[' && strchr(address, ':') != strrchr(address, ':');
    char *full = text_format(is_bare_ipv6 ? "host://[%s]" : "host://%s", address);
    struct diagnostics ignored = {0};
    bool ok = full && !strpbrk(address, "/?@") && url_parse(full, -1, url, &ignored);
    diag_free(&ignored);
    free(full);
    if (!ok)
        diag_error(diagnostics, NULL, 0,
                   "give a host alone, such as 192.168.1.20, or a whole address, such as "
                   "mtconnect://192.168.1.20:5000/DEVICE");
    return ok;
}

static bool is_name_unknown(const struct search *search)
{
    const char *failure = search->attempts[0].hearing.failure;
    return failure && (strstr(failure, RESOLVER_NO_SUCH_NAME) || strstr(failure, RESOLVER_NO_ANSWER));
}

static bool search_url(struct search *search, const struct url *url, const struct search_port *ports, size_t port_count,
                       double duration_s, struct diagnostics *diagnostics)
{
    search->attempts = calloc(port_count, sizeof *search->attempts);
    if (!search->attempts)
        return diag_out_of_memory(diagnostics);
    for (const struct search_port *port = ports; port < ports + port_count; port++)
        if ((url->port < 0 || url->port == port->port) && !add_attempt(search, url->host, port))
            return diag_out_of_memory(diagnostics);
    if (search->count == 0)
        return diag_error(diagnostics, NULL, 0,
                          "no protocol is usual on port %d; put the right one in front, as in mtconnect://HOST:%d, "
                          "shdr://HOST:%d or haas://HOST:%d",
                          url->port, url->port, url->port, url->port);
    return run_attempts(search, duration_s, diagnostics) &&
           (!is_name_unknown(search) ||
            diag_error(diagnostics, NULL, 0, "no host named '%s' can be found; try its IP address", url->host));
}

bool search_host(struct search *search, const char *address, const struct search_port *ports, size_t port_count,
                 double duration_s, struct diagnostics *diagnostics)
{
    struct url url = {0};
    bool ok =
        read_host(address, &url, diagnostics) && search_url(search, &url, ports, port_count, duration_s, diagnostics);
    url_free(&url);
    return ok;
}

/* A load counts above all, then positions, then a program's name; the rate only parts equals. */
static double merit(const struct hearing *hearing)
{
    double rate_hz = fmax(hearing_rate_hz(hearing), 0);
    return 8 * hearing_can_watch(hearing) + 4 * hearing_has(hearing, SIGNAL_X) +
           2 * hearing_has(hearing, SIGNAL_PROGRAM) + rate_hz / (1 + rate_hz);
}

const struct hearing *search_best(const struct search *search)
{
    const struct hearing *best = NULL;
    for (size_t i = 0; i < search->count; i++) {
        const struct hearing *hearing = &search->attempts[i].hearing;
        if (hearing_was_answered(hearing) && (!best || merit(hearing) > merit(best)))
            best = hearing;
    }
    return best;
}

void search_free(struct search *search)
{
    for (size_t i = 0; i < search->count; i++) {
        hearing_free(&search->attempts[i].hearing);
        free(search->attempts[i].url);
    }
    free(search->attempts);
}
