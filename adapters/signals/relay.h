/* What every live source owes its listener: samples, repeats while the peer is alive, and word of the link, said once.
 */
#pragma once

#include "adapters/signals/offers.h"
#include "adapters/url.h"

/* All times but the samples' own are on tcp_clock_s(). */
struct relay {
    struct url url;
    struct board *board;
    const struct source_listener *listener; /* set by each poll */
    double silence_limit_s;                 /* the URL's `timeout`, or 0 */
    double heard_s;                         /* the last sign of life; the source sets it */
    double retry_s;                         /* do not connect before this */
    bool is_up;
    bool is_frozen;       /* the link is down because `signal.heartbeat` stands still */
    struct offers offers; /* the source adds to them */

    struct text down_cause;
    double unix_offset_s;
    double sample_time_s;
    double sampled_s;
    double repeat_s;
    double check_signals_s;
    double notice_period_end_s;
    int notice_count;
    double offers_due_s;
    double beat; /* the last value of `signal.heartbeat` */
    double beat_s;
};

/* Reads the URL, which may have `timeout` and the `options` (ending in NULL), and sets up the board. There is nothing
 * to free after an error. */
bool relay_init(struct relay *relay, const struct source_config *config, int default_port, const char *const *options,
                struct board *board, struct diagnostics *diagnostics);
/* Leaves the board to its owner. */
void relay_free(struct relay *relay);

/* The present in Unix seconds, without jumps, for values that come with no time. */
double relay_arrival_s(const struct relay *relay);

/* Hands on a new sample from the board, with word of the link where that changes. */
void relay_sample(struct relay *relay, const struct sample *sample);
/* Whether a poll of `timeout_ms` that ends by `deadline_s` should return now. */
bool relay_poll_is_over(const struct relay *relay, double deadline_s, int timeout_ms);
/* Repeats the board's values if that is due. Call it again by `repeat_s`. */
void relay_tick(struct relay *relay);
/* Reports the link as down, unless for the same cause as last time, ends the repeats and sets `retry_s`. */
void relay_down(struct relay *relay, const char *format, ...) PRINTF_LIKE(2, 3);
/* How long a peer that gives signs of life may be silent. */
double relay_silence_limit_s(const struct relay *relay);
/* Passes on something about the control, made safe to show. An empty value is left out. */
void relay_tell(struct relay *relay, const char *name, const char *format, ...) PRINTF_LIKE(3, 4);
/* Tells of the offers that are not in use. Call it after new values; it does its work a few times a second at most. */
void relay_tell_offers(struct relay *relay);
/* At most ten a minute get through. */
void relay_notice(struct relay *relay, const char *format, ...) PRINTF_LIKE(2, 3);
