#include "adapters/mtconnect/mtconnect.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "adapters/mtconnect/address.h"
#include "adapters/mtconnect/describe.h"
#include "adapters/mtconnect/probe.h"
#include "adapters/mtconnect/streams.h"
#include "adapters/net/http_get.h"
#include "adapters/net/tcp.h"
#include "adapters/signals/relay.h"

enum {
    DEFAULT_PORT = 5000,
    DEFAULT_TLS_PORT = 443,
    OBSERVATIONS_PER_DOCUMENT = 1000,
    STREAM_INTERVAL_MS = 20,
    REFUSALS_BEFORE_FALLING_BACK = 3,
    SILENCES_BEFORE_FALLING_BACK = 2
};

static const double listing_silence_s = 1;
static const double heartbeat_s = 1;
static const double poll_interval_s = 0.1;

/* In the order in which they are made. The last three are ways to follow the machine, the best first. */
enum request {
    REQUEST_PROBE,
    REQUEST_PROBE_ALL,
    REQUEST_LIST_DEVICES, /* only to tell the user, so it is made once and may fail */
    REQUEST_CURRENT,
    REQUEST_STREAM,
    REQUEST_POLL_SAMPLE,
    REQUEST_POLL_CURRENT
};

static const char *const request_names[] = {"probe", "probe", "probe", "current", "sample", "sample", "current"};

struct agent {
    struct relay relay;
    struct board board;
    struct streams streams;
    struct xml_reader reader;
    struct http_get *http;
    char *device; /* as the agent spells it */
    char *uuid;
    struct text prefix; /* of every request's path */
    char *instance;     /* of the agent that was probed */
    uint64_t buffer_size;

    enum request request; /* running, or else the next to make */
    enum request way_to_follow;
    int refusal_count; /* since the way to follow last worked */
    int silence_count; /* streams that fell silent, since one last gave a heartbeat */
    bool has_listed_devices;
    bool was_holding_back;
    bool is_running;
    bool is_settled; /* the running request has served its purpose, and `request` is the next */
    bool has_answered;
    double due_s;
    double waiting_since_s;
};

static void settle(struct agent *agent, enum request next, double delay_s)
{
    agent->request = next;
    agent->is_settled = true;
    agent->due_s = tcp_clock_s() + delay_s;
}

/* Nothing is resumed after a loss: what the agent kept meanwhile is history, and must not be judged as the present.
 * The keys stay known; their values are not handed on again, since a probe clears the board first. */
static void lose(struct agent *agent, const char *format, ...) PRINTF_LIKE(2, 3);
static void lose(struct agent *agent, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *cause = text_vformat(format, arguments);
    va_end(arguments);
    relay_down(&agent->relay, "%s: %s", request_names[agent->request], cause ? cause : "out of memory");
    free(cause);
    if (agent->request <= REQUEST_PROBE_ALL) {
        board_clear(&agent->board);
        agent->way_to_follow = REQUEST_STREAM;
        agent->refusal_count = agent->silence_count = 0;
    }
    settle(agent, REQUEST_PROBE, agent->relay.retry_s - tcp_clock_s());
}

/* Agents built into controls, and proxies in front of them, do not all stream. */
static bool fall_back(struct agent *agent, const char *cause)
{
    if (agent->request < REQUEST_STREAM || agent->request == REQUEST_POLL_CURRENT || agent->has_answered)
        return false;
    agent->way_to_follow = agent->request + 1;
    agent->refusal_count = 0;
    relay_notice(&agent->relay, "%s (%.200s), so %s",
                 agent->request == REQUEST_STREAM ? "the agent does not stream" : "the agent gives no samples", cause,
                 agent->request == REQUEST_STREAM ? "it is polled"
                                                  : "its current values are polled; peaks may be missed");
    settle(agent, REQUEST_CURRENT, 0);
    return true;
}

static void take_error(struct agent *agent, const struct xml_document *document)
{
    const char *code, *text;
    streams_read_error(document, &code, &text);
    bool is_out_of_range = strcmp(code, "OUT_OF_RANGE") == 0 || strcmp(code, "OutOfRange") == 0;
    if (agent->request == REQUEST_PROBE && *agent->relay.url.path) {
        settle(agent, REQUEST_PROBE_ALL, 0); /* to find it under another spelling, or to list what there is */
    } else if (is_out_of_range && agent->request >= REQUEST_STREAM &&
               ++agent->refusal_count < REFUSALS_BEFORE_FALLING_BACK) {
        relay_notice(&agent->relay, "some data was missed (%s: %.200s); going on from the present", code, text);
        settle(agent, REQUEST_CURRENT, poll_interval_s);
    } else if (!fall_back(agent, code)) {
        lose(agent, "the agent answers %.40s: %.200s", code, text);
    }
}

static bool replace(char **string, const char *value)
{
    free(*string);
    *string = strdup(value);
    return *string != NULL;
}

static void report_device_unknown(struct agent *agent, const struct xml_document *probe)
{
    const char *wanted = agent->relay.url.path;
    struct text names = {0};
    probe_list_devices(probe, &names);
    if (!names.failed)
        relay_tell(&agent->relay, "devices", "%.2000s", names.bytes);
    if (names.failed)
        lose(agent, "out of memory");
    else if (*wanted)
        lose(agent, "there is no device '%s'; the agent has: %.2000s", wanted, names.bytes);
    else
        lose(agent, "add the device to the address, as in %s/NAME; the agent has: %.2000s", agent->relay.url.peer,
             names.bytes);
    text_free(&names);
}

static void take_probe(struct agent *agent, const struct xml_document *probe)
{
    int device = probe_find_device(probe, agent->relay.url.path);
    if (device == XML_NONE) {
        report_device_unknown(agent, probe);
        return;
    }
    int header = xml_next(probe, 0, 0, "Header");
    board_clear(&agent->board);
    probe_offer_items(probe, device, &agent->board);
    describe_device(probe, device, &agent->relay);
    bool would_list = agent->request == REQUEST_PROBE && *agent->relay.url.path && agent->relay.listener->on_fact;
    if (!replace(&agent->device, xml_attribute(probe, device, "name")) ||
        !replace(&agent->uuid, xml_attribute(probe, device, "uuid")) || agent->board.out_of_memory ||
        !replace(&agent->instance, header == XML_NONE ? "" : xml_attribute(probe, header, "instanceId")))
        lose(agent, "out of memory");
    else if (!board_has_signals(&agent->board))
        lose(agent, "device '%.60s' has no data item that is known as a signal; name them, as in signal.load = ID",
             agent->device);
    else
        settle(agent, would_list && !agent->has_listed_devices ? REQUEST_LIST_DEVICES : REQUEST_CURRENT, 0);
    agent->streams.device = agent->device;
    agent->streams.uuid = agent->uuid;
}

static void end_listing(struct agent *agent, const struct xml_document *probe)
{
    if (probe)
        describe_other_devices(probe, agent->device, &agent->relay);
    agent->has_listed_devices = true;
    settle(agent, REQUEST_CURRENT, 0);
}

static bool has_restarted(const struct agent *agent, const struct streams_header *header)
{
    return (*agent->instance && strcmp(agent->instance, header->instance) != 0) ||
           header->next_sequence < agent->streams.next_sequence;
}

static void go_on(struct agent *agent, bool has_backlog)
{
    relay_tell_offers(&agent->relay);
    if (agent->streams.has_held_back && !agent->was_holding_back)
        relay_notice(&agent->relay, "observations that are older than those before them are passed over");
    agent->was_holding_back = agent->streams.has_held_back;
    if (agent->streams.has_clock_stepped) {
        relay_notice(&agent->relay, "the machine's clock has been set back; going on from the present");
        settle(agent, REQUEST_CURRENT, 0);
    } else if (agent->request != REQUEST_STREAM) {
        settle(agent, agent->way_to_follow, agent->request == REQUEST_CURRENT || has_backlog ? 0 : poll_interval_s);
    }
}

static void take_streams(struct agent *agent, const struct xml_document *document)
{
    struct streams_header header;
    if (!streams_read_header(document, &header)) {
        lose(agent, "the reply has no header with a nextSequence");
        return;
    }
    if (agent->request == REQUEST_CURRENT)
        streams_begin(&agent->streams);
    if (has_restarted(agent, &header)) {
        lose(agent, "the agent has restarted");
        return;
    }
    if (agent->has_answered && header.next_sequence == agent->streams.next_sequence)
        agent->silence_count = 0;
    agent->relay.heard_s = agent->waiting_since_s = tcp_clock_s();
    agent->buffer_size = header.buffer_size;
    agent->has_answered = true;
    if (agent->request != REQUEST_CURRENT)
        agent->refusal_count = 0;
    bool is_snapshot = agent->request == REQUEST_CURRENT || agent->request == REQUEST_POLL_CURRENT;
    bool has_backlog =
        header.next_sequence > agent->streams.next_sequence && header.next_sequence <= header.last_sequence;
    if (!streams_apply(&agent->streams, document, &header, is_snapshot, relay_arrival_s(&agent->relay)) ||
        (!*agent->instance && !replace(&agent->instance, header.instance)))
        lose(agent, "out of memory");
    else if (agent->request == REQUEST_CURRENT && !agent->relay.is_up && !board_is_cut_off(&agent->board) &&
             !agent->relay.is_frozen)
        lose(agent, "the reply holds no value of device '%.60s'", agent->device);
    else
        go_on(agent, has_backlog);
}

/* An agent's errors may come under any HTTP status, 200 included, so the root element decides. */
static bool take_document(void *context, const struct xml_document *document)
{
    struct agent *agent = context;
    bool is_probing = agent->request <= REQUEST_PROBE_ALL;
    if (agent->request == REQUEST_LIST_DEVICES)
        end_listing(agent, document);
    else if (xml_is(document, 0, "MTConnectError"))
        take_error(agent, document);
    else if (is_probing && xml_is(document, 0, "MTConnectDevices"))
        take_probe(agent, document);
    else if (!is_probing && xml_is(document, 0, "MTConnectStreams"))
        take_streams(agent, document);
    else if (!fall_back(agent, "it sends another kind of document"))
        lose(agent, "the reply is <%.40s>, not the MTConnect document that was asked for", xml_name(document, 0));
    return !agent->is_settled;
}

/* The rest of a reply that has settled is dropped; it is a line end at most, and the connection can be used again. */
static bool take_body(void *context, const char *bytes, size_t size)
{
    struct agent *agent = context;
    return agent->is_settled || xml_read(&agent->reader, bytes, size) || agent->is_settled;
}

static void take_sample(void *context, const struct sample *sample)
{
    relay_sample(&((struct agent *)context)->relay, sample);
}

static void take_bad_value(void *context, const char *key, const char *text)
{
    relay_notice(&((struct agent *)context)->relay, "%.60s has a value that cannot be read: '%.40s'", key, text);
}

static double silence_limit_s(const struct agent *agent)
{
    return agent->request == REQUEST_LIST_DEVICES ? listing_silence_s : relay_silence_limit_s(&agent->relay);
}

static void write_target(const struct agent *agent, struct text *target)
{
    enum request request = agent->request;
    const char *device = request == REQUEST_PROBE ? agent->relay.url.path : agent->device;
    if (agent->prefix.size > 0)
        text_append(target, agent->prefix.bytes, agent->prefix.size);
    if (request != REQUEST_PROBE_ALL && request != REQUEST_LIST_DEVICES && *agent->relay.url.path)
        http_append_segment(target, device);
    http_append_segment(target, request_names[request]);
    uint64_t count = OBSERVATIONS_PER_DOCUMENT;
    if (agent->buffer_size > 1 && agent->buffer_size <= count)
        count = agent->buffer_size - 1;
    if (request == REQUEST_STREAM || request == REQUEST_POLL_SAMPLE)
        text_appendf(target, "?from=%" PRIu64 "&count=%" PRIu64, agent->streams.next_sequence, count);
    if (request == REQUEST_STREAM)
        text_appendf(target, "&interval=%d&heartbeat=%.0f", STREAM_INTERVAL_MS,
                     1000 * fmin(heartbeat_s, silence_limit_s(agent) / 3));
}

static void start_request(struct agent *agent)
{
    struct text target = {0};
    write_target(agent, &target);
    xml_reset(&agent->reader);
    agent->is_settled = agent->has_answered = false;
    agent->waiting_since_s = tcp_clock_s();
    agent->is_running = !target.failed && http_get_start(agent->http, target.bytes);
    if (!agent->is_running)
        lose(agent, "out of memory");
    text_free(&target);
}

static const char *advice_on(long status)
{
    if (status == 401)
        return "; give a login, as in mtconnect://USER:PASSWORD@HOST";
    return status < 400 ? ", which points to another address; give that one, with mtconnects:// for https://"
                        : ", and no MTConnect document";
}

/* A proxy may hold a stream back, and an agent may keep to a slower heartbeat than was asked for. */
static void give_up_on_silence(struct agent *agent)
{
    if (agent->request == REQUEST_STREAM &&
        (!agent->has_answered || ++agent->silence_count >= SILENCES_BEFORE_FALLING_BACK))
        agent->way_to_follow = REQUEST_POLL_SAMPLE;
    lose(agent, "no data for %g s", silence_limit_s(agent));
    agent->due_s = tcp_clock_s(); /* the wait has been long enough */
}

static void explain_end(struct agent *agent, enum http_result result)
{
    long status = http_get_status(agent->http);
    const char *problem = agent->reader.problem;
    bool is_refused = status >= 300;
    if (agent->has_answered && !problem && !agent->reader.in_document && result == HTTP_ENDED)
        settle(agent, agent->request, poll_interval_s);
    else if (status == 404 && agent->request == REQUEST_PROBE && *agent->relay.url.path)
        settle(agent, REQUEST_PROBE_ALL, 0);
    else if ((is_refused || (result == HTTP_ENDED && !agent->reader.in_document)) &&
             fall_back(agent, "the request is refused"))
        return;
    else if (is_refused)
        lose(agent, "HTTP status %ld%s", status, advice_on(status));
    else if (problem)
        lose(agent, "the reply cannot be read: %s", problem);
    else if (result == HTTP_FAILED)
        lose(agent, "%s", http_get_cause(agent->http));
    else
        lose(agent, "%s", agent->reader.in_document ? "the reply was cut short" : "the reply is not XML");
}

static void continue_request(struct agent *agent, double deadline_s)
{
    double give_up_s = agent->waiting_since_s + silence_limit_s(agent);
    enum http_result result = http_get_continue(agent->http, fmin(deadline_s, give_up_s));
    bool is_silent = tcp_clock_s() > agent->waiting_since_s + silence_limit_s(agent);
    if (!agent->is_settled && (result != HTTP_RUNNING || is_silent)) {
        if (agent->request == REQUEST_LIST_DEVICES)
            end_listing(agent, NULL);
        else if (result != HTTP_RUNNING)
            explain_end(agent, result);
        else
            give_up_on_silence(agent);
    }
    if (agent->is_settled) {
        http_get_stop(agent->http);
        agent->is_running = false;
    }
}

static bool may_repeat(const struct agent *agent)
{
    return !agent->streams.pending && !replay_guard_is_holding(&agent->streams.guard, relay_arrival_s(&agent->relay));
}

static void agent_poll(void *source, int timeout_ms, const struct source_listener *listener)
{
    struct agent *agent = source;
    agent->relay.listener = listener;
    double deadline_s = tcp_clock_s() + timeout_ms / 1000.0;
    do {
        double wake_s = may_repeat(agent) ? fmin(deadline_s, agent->relay.repeat_s) : deadline_s;
        if (agent->is_running)
            continue_request(agent, wake_s);
        else if (tcp_clock_s() >= agent->due_s)
            start_request(agent);
        else
            tcp_sleep_until(fmin(wake_s, agent->due_s));
        if (may_repeat(agent))
            relay_tick(&agent->relay);
    } while (!relay_poll_is_over(&agent->relay, deadline_s, timeout_ms));
}

static void agent_close(void *source)
{
    struct agent *agent = source;
    if (!agent)
        return;
    http_get_free(agent->http);
    xml_reset(&agent->reader);
    board_free(&agent->board);
    relay_free(&agent->relay);
    free(agent->device);
    free(agent->uuid);
    text_free(&agent->prefix);
    free(agent->instance);
    free(agent);
}

static bool prepare_requests(struct agent *agent, bool is_tls, struct diagnostics *diagnostics)
{
    struct http_tls tls = {0};
    if (is_tls && !address_read_tls(&agent->relay.url, &tls, diagnostics))
        return false;
    address_take_prefix(agent->relay.url.path, &agent->prefix);
    agent->http = http_get_new(&agent->relay.url, is_tls ? &tls : NULL, take_body, agent);
    return (agent->http && !agent->prefix.failed) || diag_out_of_memory(diagnostics);
}

static void *agent_open(const struct source_config *config, struct diagnostics *diagnostics)
{
    struct agent *agent = calloc(1, sizeof *agent);
    if (!agent) {
        diag_out_of_memory(diagnostics);
        return NULL;
    }
    bool is_tls = url_has_scheme(config->url, mtconnect_tls_source.scheme);
    if (!relay_init(&agent->relay, config, is_tls ? DEFAULT_TLS_PORT : DEFAULT_PORT,
                    is_tls ? address_tls_options : (const char *const[]){NULL}, &agent->board, diagnostics)) {
        free(agent);
        return NULL;
    }
    if (!prepare_requests(agent, is_tls, diagnostics)) {
        agent_close(agent);
        return NULL;
    }
    agent->reader = (struct xml_reader){.on_document = take_document, .context = agent};
    agent->streams = (struct streams){
        .board = &agent->board, .on_sample = take_sample, .on_bad_value = take_bad_value, .context = agent};
    agent->way_to_follow = REQUEST_STREAM;
    return agent;
}

static const char *agent_signal_key(const void *source, const char *signal)
{
    return board_signal_key(&((const struct agent *)source)->board, signal);
}

const struct source_driver mtconnect_source = {.scheme = "mtconnect",
                                               .open = agent_open,
                                               .poll = agent_poll,
                                               .signal_key = agent_signal_key,
                                               .close = agent_close};
const struct source_driver mtconnect_tls_source = {.scheme = "mtconnects",
                                                   .open = agent_open,
                                                   .poll = agent_poll,
                                                   .signal_key = agent_signal_key,
                                                   .close = agent_close};
