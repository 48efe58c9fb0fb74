#include "adapters/polling/poller.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "adapters/net/peer_message.h"
#include "adapters/net/tcp.h"
#include "adapters/polling/mailbox.h"

enum {
    NOTICES_REMEMBERED = 16
};

static const double retry_interval_s = 1;
static const double notice_interval_s = 60;

struct poller {
    const struct polled_protocol *protocol;
    void *peer;
    const struct url *url;
    double rate_hz;
    double timeout_s;
    double unix_offset_s;
    struct mailbox *mailbox;

    /* The caller's. */
    pthread_t thread;
    bool is_started;
    char *keys[SIGNAL_COUNT];

    pthread_mutex_t lock;
    pthread_cond_t wake;
    bool closing;
    bool variable_wanted;
    double variable_value;

    /* The thread's own. */
    bool is_connected;
    bool is_up;
    char *down_cause;
    char *named_keys[SIGNAL_COUNT];
    struct {
        char *message;
        double until_s;
    } notices[NOTICES_REMEMBERED];
};

static bool is_listed(const char *const *names, const char *name)
{
    while (names && *names && strcasecmp(*names, name) != 0)
        names++;
    return names && *names;
}

static bool refuse_option(const struct poller *poller, const char *name, struct diagnostics *diagnostics)
{
    struct text known = {0};
    text_appendf(&known, "rate, timeout");
    for (const char *const *option = poller->protocol->options; option && *option; option++)
        text_appendf(&known, ", %s", *option);
    diag_error(diagnostics, NULL, 0, "%s: there is no option '%s'; the options are %s", poller->url->peer, name,
               known.failed ? "?" : known.bytes);
    text_free(&known);
    return false;
}

static bool read_options(struct poller *poller, struct diagnostics *diagnostics)
{
    const struct url *url = poller->url;
    for (size_t i = 0; i < url->parameter_count; i++) {
        const char *name = url->parameters[i].name;
        if (strcasecmp(name, "rate") != 0 && strcasecmp(name, "timeout") != 0 &&
            !is_listed(poller->protocol->options, name))
            return refuse_option(poller, name, diagnostics);
    }
    return url_number(url, "rate", 0.5, 1000, "polls a second", &poller->rate_hz, diagnostics) &&
           url_number(url, "timeout", 0.1, 30, "seconds", &poller->timeout_s, diagnostics);
}

struct poller *poller_new(const struct polled_protocol *protocol, void *peer, const struct url *url,
                          struct diagnostics *diagnostics)
{
    struct poller *poller = malloc(sizeof *poller);
    if (!poller) {
        protocol->free(peer);
        diag_out_of_memory(diagnostics);
        return NULL;
    }
    *poller = (struct poller){.protocol = protocol,
                              .peer = peer,
                              .url = url,
                              .rate_hz = protocol->rate_hz,
                              .timeout_s = protocol->timeout_s,
                              .unix_offset_s = tcp_unix_offset_s(),
                              .mailbox = mailbox_new(),
                              .lock = PTHREAD_MUTEX_INITIALIZER,
                              .wake = PTHREAD_COND_INITIALIZER};
    if ((poller->mailbox || diag_out_of_memory(diagnostics)) && read_options(poller, diagnostics))
        return poller;
    poller_close(poller);
    return NULL;
}

double poller_timeout_s(const struct poller *poller)
{
    return poller->timeout_s;
}

double poller_now_s(const struct poller *poller)
{
    return tcp_clock_s() + poller->unix_offset_s;
}

static void post_text(struct poller *poller, enum letter_kind kind, const char *text)
{
    mailbox_post(poller->mailbox, &(struct letter){.kind = kind, .text = text});
}

void poller_name_key(struct poller *poller, enum signal signal, const char *key)
{
    if (text_replace(&poller->named_keys[signal], key))
        mailbox_post(poller->mailbox, &(struct letter){.kind = LETTER_KEY, .number = (int)signal, .text = key});
}

void poller_tell_fact(struct poller *poller, enum fact_use use, const char *name, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *raw = text_vformat(format, arguments);
    va_end(arguments);
    char *value = raw ? peer_text(raw, strlen(raw)) : NULL;
    if (value)
        mailbox_post(poller->mailbox,
                     &(struct letter){.kind = LETTER_FACT, .number = (int)use, .name = name, .text = value});
    free(value);
    free(raw);
}

void poller_notice(struct poller *poller, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *message = peer_message(poller->url->peer, format, arguments);
    va_end(arguments);
    double now_s = tcp_clock_s();
    int place = -1;
    for (int i = 0; message && i < NOTICES_REMEMBERED; i++) {
        if (now_s >= poller->notices[i].until_s) {
            place = i;
        } else if (text_equal(poller->notices[i].message, message)) {
            place = -1;
            break;
        }
    }
    if (place >= 0) {
        text_replace(&poller->notices[place].message, message);
        poller->notices[place].until_s = now_s + notice_interval_s;
        post_text(poller, LETTER_NOTICE, message);
    }
    free(message);
}

static char *describe(const struct poller *poller, const char *format, ...) PRINTF_LIKE(2, 3);
static char *describe(const struct poller *poller, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *message = peer_message(poller->url->peer, format, arguments);
    va_end(arguments);
    return message;
}

static void report_down(struct poller *poller, const struct diagnostics *problems)
{
    char *message = describe(poller, "%s", diag_first_error(problems));
    const char *cause = message ? message : "out of memory";
    if (text_replace(&poller->down_cause, cause) || poller->is_up)
        post_text(poller, LETTER_LINK_DOWN, cause);
    poller->is_up = false;
    free(message);
}

static void disconnect(struct poller *poller)
{
    poller->protocol->disconnect(poller->peer);
    poller->is_connected = false;
}

static bool connect_to_peer(struct poller *poller, struct diagnostics *problems)
{
    for (enum signal signal = 0; signal < SIGNAL_COUNT; signal++)
        poller_name_key(poller, signal, NULL);
    poller->is_connected = poller->protocol->connect(poller->peer, poller, problems);
    return poller->is_connected;
}

static enum reading take_sample(struct poller *poller, struct diagnostics *problems)
{
    struct letter letter = {.kind = LETTER_SAMPLE, .sample = sample_unavailable(NAN)};
    double asked_s = poller_now_s(poller);
    enum reading reading = poller->protocol->read(poller->peer, poller, &letter.sample, problems);
    if (reading != READING_TAKEN)
        return reading;
    if (isnan(letter.sample.time_s))
        letter.sample.time_s = (asked_s + poller_now_s(poller)) / 2;
    if (!poller->is_up)
        post_text(poller, LETTER_LINK_UP, poller->url->peer);
    poller->is_up = true;
    mailbox_post(poller->mailbox, &letter);
    return reading;
}

/* Returns when the next one is due. */
static double take_turn(struct poller *poller, double due_s)
{
    struct diagnostics problems = {0};
    enum reading reading =
        poller->is_connected || connect_to_peer(poller, &problems) ? take_sample(poller, &problems) : READING_FAILED;
    if (reading == READING_FAILED || reading == READING_UNUSABLE)
        report_down(poller, &problems);
    diag_free(&problems);
    if (reading != READING_FAILED)
        return fmax(due_s + 1 / poller->rate_hz, tcp_clock_s());
    disconnect(poller);
    return tcp_clock_s() + retry_interval_s;
}

static void write_variable(struct poller *poller, double value)
{
    struct diagnostics problems = {0};
    if ((poller->is_connected || connect_to_peer(poller, &problems)) &&
        poller->protocol->write_variable(poller->peer, poller, value, &problems)) {
        post_text(poller, LETTER_VARIABLE, NULL);
    } else {
        char *failure = describe(poller, "%s", diag_first_error(&problems));
        post_text(poller, LETTER_VARIABLE, failure ? failure : "out of memory");
        free(failure);
        disconnect(poller);
    }
    diag_free(&problems);
}

static void *run(void *argument)
{
    struct poller *poller = argument;
    double due_s = tcp_clock_s();
    pthread_mutex_lock(&poller->lock);
    while (!poller->closing) {
        if (!poller->variable_wanted && tcp_wait_until(&poller->wake, &poller->lock, due_s))
            continue;
        bool variable_wanted = poller->variable_wanted;
        double value = poller->variable_value;
        poller->variable_wanted = false;
        pthread_mutex_unlock(&poller->lock);
        if (variable_wanted)
            write_variable(poller, value);
        else
            due_s = take_turn(poller, due_s);
        pthread_mutex_lock(&poller->lock);
    }
    pthread_mutex_unlock(&poller->lock);
    if (poller->is_connected)
        disconnect(poller);
    return NULL;
}

/* Started by the thread that polls, whose priority it inherits. */
static void start(struct poller *poller)
{
    poller->is_started = pthread_create(&poller->thread, NULL, run, poller) == 0;
    if (poller->is_started)
        pthread_setname_np(poller->thread, "poller");
    else
        post_text(poller, LETTER_LINK_DOWN, "the system will not start another thread");
}

void poller_poll(void *source, int timeout_ms, const struct source_listener *listener)
{
    struct poller *poller = source;
    if (!poller->is_started)
        start(poller);
    double deadline_s = tcp_clock_s() + timeout_ms / 1000.0;
    for (const struct letter *letter; (letter = mailbox_take(poller->mailbox, deadline_s));) {
        if (letter->kind == LETTER_KEY)
            text_replace(&poller->keys[letter->number], letter->text);
        else
            letter_deliver(letter, listener);
        if (letter->kind == LETTER_SAMPLE && letter->posted_s >= deadline_s - timeout_ms / 2000.0)
            return;
    }
}

const char *poller_signal_key(const void *source, const char *signal)
{
    const struct poller *poller = source;
    enum signal known;
    return signal_from_name(signal, &known) ? poller->keys[known] : NULL;
}

void poller_set_variable(void *source, double value)
{
    struct poller *poller = source;
    pthread_mutex_lock(&poller->lock);
    poller->variable_wanted = true;
    poller->variable_value = value;
    pthread_cond_signal(&poller->wake);
    pthread_mutex_unlock(&poller->lock);
}

void poller_close(void *source)
{
    struct poller *poller = source;
    if (poller->is_started) {
        pthread_mutex_lock(&poller->lock);
        poller->closing = true;
        pthread_cond_signal(&poller->wake);
        pthread_mutex_unlock(&poller->lock);
        pthread_join(poller->thread, NULL);
    }
    poller->protocol->free(poller->peer);
    mailbox_free(poller->mailbox);
    for (enum signal signal = 0; signal < SIGNAL_COUNT; signal++) {
        free(poller->keys[signal]);
        free(poller->named_keys[signal]);
    }
    for (int i = 0; i < NOTICES_REMEMBERED; i++)
        free(poller->notices[i].message);
    free(poller->down_cause);
    free(poller);
}
