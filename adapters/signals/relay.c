#include "adapters/signals/relay.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "adapters/net/peer_message.h"
#include "adapters/net/tcp.h"

enum {
    NOTICES_PER_MINUTE = 10
};

static const double retry_interval_s = 1;
/* A request that was lost in a restart costs this long, and a peer that is back must be read again within 5 s. */
static const double usual_silence_s = 4;
static const double offers_interval_s = 0.25;
/* Longer than the interval, so that a repeat does not race each sample of a peer that sends five a second. */
static const double first_repeat_s = 0.3;
static const double repeat_interval_s = 0.2;
/* Sources ask for a sign of life every second. After missing two, nobody vouches for the last values. */
static const double vouched_s = 2.5;
/* Time for a peer to name all its keys. */
static const double first_values_s = 2;

static bool check_option(const struct url *url, const char *name, const char *const *options,
                         struct diagnostics *diagnostics)
{
    struct text others = {0};
    bool is_known = strcasecmp(name, "timeout") == 0;
    for (; *options; options++) {
        is_known |= strcasecmp(name, *options) == 0;
        text_appendf(&others, ", %s", *options);
    }
    if (!is_known)
        diag_error(diagnostics, NULL, 0, "%s: there is no option '%s'; %s%s", url->peer, name,
                   others.size > 0 ? "the options are timeout" : "the only one is timeout=SECONDS",
                   others.size > 0 ? others.bytes : "");
    text_free(&others);
    return is_known;
}

static bool read_parameters(struct relay *relay, const char *const *options, struct diagnostics *diagnostics)
{
    for (size_t i = 0; i < relay->url.parameter_count; i++)
        if (!check_option(&relay->url, relay->url.parameters[i].name, options, diagnostics))
            return false;
    return url_number(&relay->url, "timeout", 0.1, 3600, "seconds", &relay->silence_limit_s, diagnostics);
}

bool relay_init(struct relay *relay, const struct source_config *config, int default_port, const char *const *options,
                struct board *board, struct diagnostics *diagnostics)
{
    *relay = (struct relay){.board = board,
                            .beat = NAN,
                            .repeat_s = INFINITY,
                            .check_signals_s = INFINITY,
                            .unix_offset_s = tcp_unix_offset_s()};
    if (url_parse(config->url, default_port, &relay->url, diagnostics) &&
        read_parameters(relay, options, diagnostics) &&
        board_init(board, config->choices, config->choice_count, diagnostics))
        return true;
    relay_free(relay);
    return false;
}

void relay_free(struct relay *relay)
{
    url_free(&relay->url);
    text_free(&relay->down_cause);
    offers_clear(&relay->offers);
}

double relay_silence_limit_s(const struct relay *relay)
{
    return relay->silence_limit_s > 0 ? relay->silence_limit_s : usual_silence_s;
}

double relay_arrival_s(const struct relay *relay)
{
    return tcp_clock_s() + relay->unix_offset_s;
}

void relay_down(struct relay *relay, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *message = peer_message(relay->url.peer, format, arguments);
    va_end(arguments);
    const char *cause = message ? message : "out of memory";
    bool is_news = relay->is_up || !relay->down_cause.bytes || strcmp(relay->down_cause.bytes, cause) != 0;
    relay->is_up = false;
    relay->repeat_s = relay->check_signals_s = INFINITY;
    relay->retry_s = tcp_clock_s() + retry_interval_s;
    text_clear(&relay->down_cause);
    text_append(&relay->down_cause, cause, strlen(cause));
    if (is_news && relay->listener->on_link)
        relay->listener->on_link(relay->listener->context, false, cause);
    free(message);
}

void relay_notice(struct relay *relay, const char *format, ...)
{
    double now_s = tcp_clock_s();
    if (now_s >= relay->notice_period_end_s) {
        relay->notice_period_end_s = now_s + 60;
        relay->notice_count = 0;
    }
    if (relay->notice_count == NOTICES_PER_MINUTE || !relay->listener->on_notice)
        return;
    relay->notice_count++;
    va_list arguments;
    va_start(arguments, format);
    char *message = peer_message(relay->url.peer, format, arguments);
    va_end(arguments);
    relay->listener->on_notice(relay->listener->context, message ? message : "out of memory");
    free(message);
}

void relay_tell(struct relay *relay, const char *name, const char *format, ...)
{
    if (!relay->listener->on_fact)
        return;
    va_list arguments;
    va_start(arguments, format);
    char *value = text_vformat(format, arguments);
    va_end(arguments);
    char *safe = value ? peer_text(value, strlen(value)) : NULL;
    const char *trimmed = safe ? text_trim(safe) : "";
    if (*trimmed)
        relay->listener->on_fact(relay->listener->context, FACT_ABOUT, name, trimmed);
    free(safe);
    free(value);
}

void relay_tell_offers(struct relay *relay)
{
    /* Until a sample has settled the choice of keys, none is known to be spare. */
    if (!relay->listener->on_fact || tcp_clock_s() < relay->offers_due_s ||
        (!relay->board->selection.is_settled && board_has_signals(relay->board)))
        return;
    relay->offers_due_s = tcp_clock_s() + offers_interval_s;
    offers_tell(&relay->offers, relay->board, relay->listener);
    if (relay->offers.has_overflowed)
        relay_tell(relay, "further keys", "only the first %d numbers are listed", OFFER_LIMIT);
    relay->offers.has_overflowed = false;
}

/* An adapter that has hung may go on answering with its last values. Only a heartbeat of the control's shows that. */
static bool report_if_frozen(struct relay *relay)
{
    const struct channel *channel =
        relay->board->choices[SIGNAL_HEARTBEAT].key ? board_channel(relay->board, SIGNAL_HEARTBEAT) : NULL;
    if (!channel)
        return false;
    if (relay->beat_s == 0 || (!isnan(channel->value) && channel->value != relay->beat)) {
        relay->beat = channel->value;
        relay->beat_s = tcp_clock_s();
    }
    relay->is_frozen = tcp_clock_s() - relay->beat_s > relay_silence_limit_s(relay);
    if (!relay->is_frozen)
        return false;
    relay_down(relay, "its values are frozen: the heartbeat has not changed for %g s", relay_silence_limit_s(relay));
    return true;
}

void relay_sample(struct relay *relay, const struct sample *sample)
{
    if (board_is_cut_off(relay->board)) {
        if (relay->is_up)
            relay->listener->on_sample(relay->listener->context, sample);
        relay_down(relay, "it answers, but reports the machine as unavailable: is the control on?");
        return;
    }
    if (report_if_frozen(relay))
        return;
    relay->sample_time_s = sample->time_s;
    relay->sampled_s = tcp_clock_s();
    relay->repeat_s = relay->sampled_s + first_repeat_s;
    if (!relay->is_up) {
        relay->is_up = true;
        relay->check_signals_s = relay->sampled_s + first_values_s;
        if (relay->listener->on_link)
            relay->listener->on_link(relay->listener->context, true, relay->url.peer);
    }
    relay->listener->on_sample(relay->listener->context, sample);
}

static void report_missing_signals(struct relay *relay)
{
    const struct board *board = relay->board;
    for (enum signal signal = 0; signal < SIGNAL_COUNT; signal++)
        if (board->choices[signal].key && !board_channel(board, signal))
            relay_notice(relay, "signal.%s names '%s', which the machine does not report", signal_name(signal),
                         board->choices[signal].key);
    if (!board->choices[SIGNAL_LOAD].key && !board_channel(board, SIGNAL_LOAD))
        relay_notice(relay, "no spindle load is reported, so cuts cannot be judged unless another source gives it; if "
                            "it goes by an unusual name, set signal.load = NAME");
}

bool relay_poll_is_over(const struct relay *relay, double deadline_s, int timeout_ms)
{
    return relay->sampled_s >= deadline_s - timeout_ms / 2000.0 || tcp_clock_s() >= deadline_s;
}

void relay_tick(struct relay *relay)
{
    double now_s = tcp_clock_s();
    if (now_s >= relay->check_signals_s) {
        relay->check_signals_s = INFINITY;
        report_missing_signals(relay);
    }
    if (now_s < relay->repeat_s)
        return;
    relay->repeat_s = now_s + repeat_interval_s;
    if (now_s - relay->heard_s <= vouched_s && !report_if_frozen(relay)) {
        struct sample sample = board_sample(relay->board, relay->sample_time_s + now_s - relay->sampled_s);
        sample.repeated = true;
        relay->listener->on_sample(relay->listener->context, &sample);
    }
}
