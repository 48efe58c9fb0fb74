#include "adapters/shdr/shdr.h"

#include <stdlib.h>
#include <string.h>

#include "adapters/net/tcp.h"
#include "adapters/shdr/parser.h"
#include "adapters/signals/relay.h"

enum {
    DEFAULT_PORT = 7878,
    READ_BYTES = 16 * 1024,
    FIELDS_OF_ONE_PAIR = 3
};

/* Adapters ask for a PING every ten seconds or so, but answer each one; ten seconds is long for a cutting machine. */
static const double ping_interval_s = 1;
static const double longest_ping_interval_s = 5;
/* An adapter without a heartbeat is rightly silent for as long as nothing changes. */
static const double legacy_running_silence_s = 10;
static const double legacy_idle_silence_s = 600;
/* An adapter that writes one value to a line gets this long to write the rest of the moment. */
static const double gathering_s = 0.002;

/* What lasts for one connection. */
struct connection {
    bool is_open;
    bool is_running;
    bool has_sampled;
    long line_count;
    long pong_count;
    double opened_s;
    double pinged_s;
    double flush_s;
};

struct shdr {
    struct relay relay;
    struct shdr_parser parser;
    struct tcp tcp;
    struct connection connection;
    struct text line;
    struct text garble; /* the first thing that could not be read since the last that could */
};

static void take_sample(void *context, const struct sample *sample)
{
    struct shdr *shdr = context;
    shdr->connection.has_sampled = true;
    shdr->connection.is_running = sample->state == RUN_RUNNING || (sample->state == RUN_UNKNOWN && sample->rpm > 0);
    relay_sample(&shdr->relay, sample);
}

static void take_number(void *context, const char *key, const char *text)
{
    struct relay *relay = &((struct shdr *)context)->relay;
    offers_add(&relay->offers, key, "a number, such as %.40s", text);
}

static void take_about(void *context, const char *name, const char *value)
{
    relay_tell(&((struct shdr *)context)->relay, name, "%.1000s", value);
}

static void *shdr_open(const struct source_config *config, struct diagnostics *diagnostics)
{
    struct shdr *shdr = calloc(1, sizeof *shdr);
    if (!shdr) {
        diag_out_of_memory(diagnostics);
        return NULL;
    }
    if (!relay_init(&shdr->relay, config, DEFAULT_PORT, (const char *const[]){NULL}, &shdr->parser.board,
                    diagnostics)) {
        free(shdr);
        return NULL;
    }
    shdr->parser.on_sample = take_sample;
    shdr->parser.on_about = take_about;
    shdr->parser.context = shdr;
    shdr->parser.device = *shdr->relay.url.path ? shdr->relay.url.path : NULL;
    return shdr;
}

static void hang_up(struct shdr *shdr)
{
    tcp_close(&shdr->tcp);
    shdr_reset(&shdr->parser);
    offers_clear(&shdr->relay.offers);
    text_free(&shdr->line);
    text_free(&shdr->garble);
    shdr->connection = (struct connection){0};
}

static void lose(struct shdr *shdr, const char *cause)
{
    shdr_flush(&shdr->parser);
    if (shdr->garble.size > 0)
        relay_down(&shdr->relay, "%s; it sent what is not SHDR (%s)", cause, shdr->garble.bytes);
    else
        relay_down(&shdr->relay, "%s", cause);
    hang_up(shdr);
}

static void lose_connection(struct shdr *shdr)
{
    char *cause = text_format("connection lost: %s", shdr->tcp.cause);
    lose(shdr, cause ? cause : "connection lost");
    free(cause);
}

static void connect_when_due(struct shdr *shdr, double deadline_s)
{
    if (tcp_clock_s() < shdr->relay.retry_s) {
        tcp_sleep_until(fmin(deadline_s, shdr->relay.retry_s));
        return;
    }
    enum tcp_result result = tcp_connect(&shdr->tcp, &shdr->relay.url, deadline_s);
    if (result == TCP_FAILED) {
        relay_down(&shdr->relay, "cannot connect: %s", shdr->tcp.cause);
        hang_up(shdr);
    } else if (result == TCP_DONE) {
        shdr->relay.heard_s = tcp_clock_s();
        shdr->connection = (struct connection){.is_open = true, .opened_s = shdr->relay.heard_s};
    }
}

static void take_line(struct shdr *shdr, double arrival_s)
{
    struct shdr_parser *parser = &shdr->parser;
    bool was_pending = parser->pending;
    shdr->connection.line_count++;
    enum shdr_line result = shdr_parse_line(parser, shdr->line.bytes, arrival_s);
    text_clear(&shdr->line);
    const char *problem = parser->problem.size > 0 ? parser->problem.bytes : "it cannot be read";
    if (result == SHDR_GARBLED || result == SHDR_BAD_VALUE)
        relay_notice(&shdr->relay, "line %ld: %s", shdr->connection.line_count, problem);
    if (result == SHDR_GARBLED && shdr->garble.size == 0)
        text_appendf(&shdr->garble, "%s", problem);
    if (result == SHDR_GARBLED || result == SHDR_OTHER)
        return;
    text_clear(&shdr->garble);
    shdr->relay.heard_s = tcp_clock_s();
    shdr->connection.pong_count += result == SHDR_PONG;
    if (result != SHDR_PONG && parser->field_count > FIELDS_OF_ONE_PAIR)
        shdr->connection.flush_s = 0;
    else if (!was_pending)
        shdr->connection.flush_s = shdr->relay.heard_s + gathering_s;
}

static void take_bytes(struct shdr *shdr, const char *bytes, size_t size)
{
    double arrival_s = relay_arrival_s(&shdr->relay);
    for (const char *end = bytes + size; bytes < end;) {
        const char *line_end = memchr(bytes, '\n', (size_t)(end - bytes));
        text_append(&shdr->line, bytes, (size_t)((line_end ? line_end : end) - bytes));
        if (shdr->line.failed || shdr->line.size > SHDR_LINE_LIMIT_BYTES) {
            lose(shdr, shdr->line.failed ? "out of memory" : "a line is longer than the limit of 1 MiB");
            return;
        }
        if (!line_end)
            break;
        /* A NUL would end the line early, and pass the first digits of a value off as all of it. */
        for (char *nul; (nul = memchr(shdr->line.bytes, '\0', shdr->line.size));)
            *nul = nul == shdr->line.bytes ? ' ' : '?';
        take_line(shdr, arrival_s);
        bytes = line_end + 1;
    }
    if (shdr->parser.board.out_of_memory)
        lose(shdr, "out of memory");
}

static double silence_limit_s(const struct shdr *shdr)
{
    const struct connection *connection = &shdr->connection;
    double heartbeats_s = fmax(2 * shdr->parser.heartbeat_s, ping_interval_s);
    if (shdr->relay.silence_limit_s > 0)
        return shdr->relay.silence_limit_s;
    if (!connection->has_sampled)
        return relay_silence_limit_s(&shdr->relay);
    if (connection->pong_count == 0)
        return connection->is_running ? legacy_running_silence_s : legacy_idle_silence_s;
    bool answers_every_ping = connection->pong_count > 1;
    return fmin(heartbeats_s, answers_every_ping ? relay_silence_limit_s(&shdr->relay) : legacy_idle_silence_s);
}

static void check_for_silence(struct shdr *shdr)
{
    double limit_s = silence_limit_s(shdr);
    bool has_spoken = shdr->relay.heard_s > shdr->connection.opened_s;
    if (tcp_clock_s() - shdr->relay.heard_s > limit_s) {
        char *cause = text_format(has_spoken ? "no data for %g s" : "connected, but no data came in %g s", limit_s);
        lose(shdr, cause ? cause : "no data");
        free(cause);
        shdr->relay.retry_s = tcp_clock_s(); /* the wait has been long enough */
    } else if (!shdr->connection.has_sampled && has_spoken && tcp_clock_s() - shdr->connection.opened_s > limit_s) {
        relay_down(&shdr->relay, "it answers, but sends no key that is known as a signal; name the keys, as in "
                                 "signal.load = NAME");
    }
}

static double next_ping_s(const struct shdr *shdr)
{
    double asked_s = shdr->parser.heartbeat_s > 0 ? fmax(shdr->parser.heartbeat_s, 0.05) : ping_interval_s;
    double allowed_s = shdr->relay.silence_limit_s > 0 ? shdr->relay.silence_limit_s / 3 : ping_interval_s;
    /* An adapter without a heartbeat may never read, and further PINGs would fill its buffer. */
    if (shdr->connection.pinged_s > 0 && shdr->connection.pong_count == 0)
        return INFINITY;
    /* While data flows there is no doubt of the adapter, and it gets only the PINGs that it needs. */
    bool is_proven = shdr->connection.pong_count > 1;
    double quiet_from_s = is_proven ? fmax(shdr->connection.pinged_s, shdr->relay.heard_s) : shdr->connection.pinged_s;
    return fmin(shdr->connection.pinged_s + fmin(asked_s, longest_ping_interval_s),
                quiet_from_s + fmin(allowed_s, ping_interval_s));
}

/* Reads before it judges silence or repeats, so that a pause on our side is not blamed on the peer. */
static void converse(struct shdr *shdr, double deadline_s)
{
    static const char ping[] = "* PING\n";
    if (tcp_clock_s() >= next_ping_s(shdr)) {
        shdr->connection.pinged_s = tcp_clock_s();
        /* A failure shows in the read that follows, once all that the peer did send has been taken. */
        (void)tcp_send(&shdr->tcp, ping, strlen(ping));
    }
    double due_s = shdr->parser.pending ? shdr->connection.flush_s : shdr->relay.repeat_s;
    due_s = fmin(fmin(due_s, next_ping_s(shdr)), shdr->relay.heard_s + silence_limit_s(shdr));
    char bytes[READ_BYTES];
    size_t size = sizeof bytes;
    enum tcp_result result = tcp_receive_unhurried(&shdr->tcp, bytes, &size, fmin(deadline_s, due_s));
    if (result == TCP_FAILED)
        lose_connection(shdr);
    else if (result == TCP_DONE)
        take_bytes(shdr, bytes, size);
    if (!shdr->connection.is_open)
        return;
    if (tcp_clock_s() >= shdr->connection.flush_s)
        shdr_flush(&shdr->parser);
    if (!shdr->parser.pending) {
        relay_tick(&shdr->relay);
        relay_tell_offers(&shdr->relay);
    }
    check_for_silence(shdr);
}

static void shdr_poll(void *source, int timeout_ms, const struct source_listener *listener)
{
    struct shdr *shdr = source;
    shdr->relay.listener = listener;
    shdr->parser.on_number = listener->on_fact && !listener->ignores_offers ? take_number : NULL;
    double deadline_s = tcp_clock_s() + timeout_ms / 1000.0;
    do {
        if (shdr->connection.is_open)
            converse(shdr, deadline_s);
        else
            connect_when_due(shdr, deadline_s);
    } while (!relay_poll_is_over(&shdr->relay, deadline_s, timeout_ms));
}

static const char *shdr_signal_key(const void *source, const char *signal)
{
    const struct shdr *shdr = source;
    return board_signal_key(&shdr->parser.board, signal);
}

static void shdr_close(void *source)
{
    struct shdr *shdr = source;
    if (!shdr)
        return;
    hang_up(shdr);
    shdr_free(&shdr->parser);
    relay_free(&shdr->relay);
    free(shdr);
}

const struct source_driver shdr_source = {
    .scheme = "shdr", .open = shdr_open, .poll = shdr_poll, .signal_key = shdr_signal_key, .close = shdr_close};
