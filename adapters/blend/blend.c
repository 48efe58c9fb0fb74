#include "adapters/blend/blend.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "adapters/blend/aligner.h"
#include "adapters/net/tcp.h"
#include "adapters/polling/mailbox.h"

enum {
    MEMBER_POLL_MS = 100
};

/* A source's complaint that it has no load is no news where another has one. */
static const char no_load_words[] = "no spindle load";

struct member {
    const struct blend_member *config;
    struct blend *blend;
    int index;
    void *source;
    pthread_t thread;
    bool is_started;
    char *posted_keys[SIGNAL_COUNT]; /* the thread's own */

    /* The caller's. A key is remembered while the member is down, so that no other takes its signal over. */
    char *keys[SIGNAL_COUNT];
    bool has_answered;
    char *down_cause;
};

struct blend {
    struct member members[ALIGNER_MOST_SOURCES];
    int count;
    int chosen[SIGNAL_COUNT]; /* the member that the user named, or NO_SOURCE */
    int variable_member;
    _Atomic double variable_value; /* NaN unless it waits to be written */
    atomic_bool closing;
    struct mailbox *mailbox;
    struct aligner aligner;
    double unix_offset_s;
    bool is_up;
};

size_t blend_member_named(const struct blend_member *members, size_t count, const char *text, const char **key)
{
    for (size_t i = 1; i < count; i++) {
        size_t length = strlen(members[i].name);
        if (strncasecmp(text, members[i].name, length) != 0)
            continue;
        const char *rest = text + length + strspn(text + length, " \t");
        if (*rest == ':' || *rest == '\0') {
            rest += *rest == ':';
            *key = rest + strspn(rest, " \t");
            return i;
        }
    }
    *key = text;
    return 0;
}

/* On a member's thread. */

static void post(struct member *member, struct letter letter)
{
    letter.sender = member->index;
    mailbox_post(member->blend->mailbox, &letter);
}

static void post_new_keys(struct member *member)
{
    for (enum signal signal = 0; signal < SIGNAL_COUNT; signal++) {
        const char *key = member->config->driver->signal_key(member->source, signal_name(signal));
        if (key && text_replace(&member->posted_keys[signal], key))
            post(member, (struct letter){.kind = LETTER_KEY, .number = (int)signal, .text = key});
    }
}

static void post_sample(void *member, const struct sample *sample)
{
    post(member, (struct letter){.kind = LETTER_SAMPLE, .sample = *sample});
}

static void post_link(void *member, bool up, const char *cause)
{
    if (up)
        post_new_keys(member);
    post(member, (struct letter){.kind = up ? LETTER_LINK_UP : LETTER_LINK_DOWN, .text = cause});
}

static void post_notice(void *member, const char *message)
{
    post(member, (struct letter){.kind = LETTER_NOTICE, .text = message});
}

static void post_fact(void *member, enum fact_use use, const char *name, const char *value)
{
    post(member, (struct letter){.kind = LETTER_FACT, .number = (int)use, .name = name, .text = value});
}

static void post_variable(void *member, const char *failure)
{
    post(member, (struct letter){.kind = LETTER_VARIABLE, .text = failure});
}

static void *run_member(void *argument)
{
    struct member *member = argument;
    struct blend *blend = member->blend;
    const struct source_driver *driver = member->config->driver;
    const struct source_listener listener = {post_sample, post_link,     post_notice, member,
                                             post_fact,   post_variable, false};
    while (!blend->closing) {
        double value = member->index == blend->variable_member ? atomic_exchange(&blend->variable_value, NAN) : NAN;
        if (!isnan(value))
            driver->set_variable(member->source, value);
        driver->poll(member->source, MEMBER_POLL_MS, &listener);
        post_new_keys(member);
    }
    return NULL;
}

/* On the caller's thread. */

static bool offers(const struct member *member, enum signal signal)
{
    /* All axes come from one source, since two would measure from different points. */
    if (signal <= SIGNAL_Z)
        return member->keys[SIGNAL_X] || member->keys[SIGNAL_Y] || member->keys[SIGNAL_Z];
    return member->keys[signal] != NULL;
}

/* A member stands in only for those before it that have answered without the signal. Otherwise the load would change
 * its scale in mid-cut when one of them turned up. */
static int owner_of(const struct blend *blend, enum signal signal)
{
    if (blend->chosen[signal] != NO_SOURCE)
        return blend->chosen[signal];
    for (enum signal axis = SIGNAL_X; signal <= SIGNAL_Z && axis <= SIGNAL_Z; axis++)
        if (blend->chosen[axis] > 0 && blend->members[blend->chosen[axis]].keys[signal])
            return blend->chosen[axis];
    for (int i = 0; i < blend->count; i++) {
        if (offers(&blend->members[i], signal))
            return i;
        if (!blend->members[i].has_answered && (i == 0 || signal <= SIGNAL_LOAD))
            break;
    }
    return NO_SOURCE;
}

static void choose_owners(struct blend *blend)
{
    for (enum signal signal = 0; signal < SIGNAL_COUNT; signal++)
        blend->aligner.owners[signal] = owner_of(blend, signal);
}

static void note_key(struct member *member, enum signal signal, const char *key)
{
    const char *name = member->config->name;
    free(member->keys[signal]);
    member->keys[signal] = text_format("%s%s%s", name, name[0] ? ": " : "", key);
    choose_owners(member->blend);
}

static void note_loss(struct member *member, const struct letter *letter, const struct source_listener *listener)
{
    struct blend *blend = member->blend;
    aligner_forget(&blend->aligner, member->index);
    text_replace(&member->down_cause, letter->text);
    if (aligner_needs(&blend->aligner, member->index)) {
        blend->is_up = false;
        letter_deliver(letter, listener);
    } else {
        letter_deliver(&(struct letter){.kind = LETTER_NOTICE, .text = letter->text}, listener);
    }
}

static void note_return(struct member *member, const struct source_listener *listener)
{
    struct blend *blend = member->blend;
    member->has_answered = true;
    text_replace(&member->down_cause, NULL);
    choose_owners(blend);
    /* The cause that was given last may have been this member's. */
    for (int i = 0; i < blend->count; i++)
        if (blend->members[i].down_cause && aligner_needs(&blend->aligner, i))
            letter_deliver(&(struct letter){.kind = LETTER_LINK_DOWN, .text = blend->members[i].down_cause}, listener);
}

static void read_letter(struct blend *blend, const struct letter *letter, const struct source_listener *listener)
{
    struct member *member = &blend->members[letter->sender];
    int load_owner = blend->aligner.owners[SIGNAL_LOAD];
    if (letter->kind == LETTER_SAMPLE)
        aligner_add(&blend->aligner, member->index, letter->posted_s, &letter->sample);
    else if (letter->kind == LETTER_KEY)
        note_key(member, (enum signal)letter->number, letter->text);
    else if (letter->kind == LETTER_LINK_DOWN)
        note_loss(member, letter, listener);
    else if (letter->kind == LETTER_LINK_UP)
        note_return(member, listener);
    else if (letter->kind != LETTER_NOTICE || load_owner == NO_SOURCE || load_owner == member->index ||
             !strstr(letter->text, no_load_words))
        letter_deliver(letter, listener);
}

static void hand_on_samples(struct blend *blend, double now_s, const struct source_listener *listener)
{
    struct sample sample;
    while (aligner_take(&blend->aligner, now_s, &sample)) {
        if (!blend->is_up)
            letter_deliver(&(struct letter){.kind = LETTER_LINK_UP, .text = "every source that is needed"}, listener);
        blend->is_up = true;
        sample.time_s += blend->unix_offset_s;
        listener->on_sample(listener->context, &sample);
    }
}

/* Started by the thread that polls, whose priority they inherit. */
static void start_members(struct blend *blend)
{
    for (struct member *member = blend->members; member < blend->members + blend->count; member++) {
        if (member->is_started)
            continue;
        member->is_started = pthread_create(&member->thread, NULL, run_member, member) == 0;
        if (member->is_started)
            pthread_setname_np(member->thread, "source");
        else
            post_link(member, false, "the system will not start another thread");
    }
}

static void blend_poll(void *source, int timeout_ms, const struct source_listener *listener)
{
    struct blend *blend = source;
    start_members(blend);
    double deadline_s = tcp_clock_s() + timeout_ms / 1000.0;
    for (;;) {
        double until_s = fmin(deadline_s, fmax(aligner_due_s(&blend->aligner), tcp_clock_s()));
        const struct letter *letter = mailbox_take(blend->mailbox, until_s);
        if (letter)
            read_letter(blend, letter, listener);
        /* Only up to the letter in hand: an earlier sample may be among those that are still to be read. */
        hand_on_samples(blend, letter ? letter->posted_s : until_s, listener);
        if (!letter && until_s >= deadline_s)
            return;
    }
}

static const char *blend_signal_key(const void *source, const char *name)
{
    const struct blend *blend = source;
    enum signal signal;
    int owner = signal_from_name(name, &signal) ? blend->aligner.owners[signal] : NO_SOURCE;
    return owner == NO_SOURCE ? NULL : blend->members[owner].keys[signal];
}

bool blend_member_is_up(const void *source, size_t index, const char **cause)
{
    const struct member *member = &((const struct blend *)source)->members[index];
    *cause = member->down_cause;
    return member->has_answered && !member->down_cause;
}

static void blend_set_variable(void *source, double value)
{
    struct blend *blend = source;
    blend->variable_value = value;
}

static void blend_close(void *source)
{
    struct blend *blend = source;
    blend->closing = true;
    for (struct member *member = blend->members; member < blend->members + blend->count; member++) {
        if (member->is_started)
            pthread_join(member->thread, NULL);
        if (member->source)
            member->config->driver->close(member->source);
        for (enum signal signal = 0; signal < SIGNAL_COUNT; signal++) {
            free(member->keys[signal]);
            free(member->posted_keys[signal]);
        }
        free(member->down_cause);
    }
    aligner_free(&blend->aligner);
    mailbox_free(blend->mailbox);
    free(blend);
}

static bool open_member(struct blend *blend, const struct blend_member *members, size_t count, size_t index,
                        const struct source_config *whole, struct diagnostics *diagnostics)
{
    struct signal_choice *choices = calloc(whole->choice_count + 1, sizeof *choices);
    if (!choices)
        return diag_out_of_memory(diagnostics);
    struct source_config config = {.url = members[index].url, .choices = choices};
    const char *key = NULL;
    for (const struct signal_choice *each = whole->choices; each < whole->choices + whole->choice_count; each++) {
        enum signal signal;
        if (blend_member_named(members, count, each->key, &key) != index)
            continue;
        if (signal_from_name(each->signal, &signal))
            blend->chosen[signal] = (int)index;
        if (*key)
            choices[config.choice_count++] = (struct signal_choice){each->signal, key};
    }
    if (whole->variable && blend_member_named(members, count, whole->variable, &key) == index) {
        config.variable = key;
        blend->variable_member = (int)index;
    }
    struct member *member = &blend->members[blend->count++];
    *member = (struct member){.config = &members[index], .blend = blend, .index = (int)index};
    member->source = members[index].driver->open(&config, diagnostics);
    blend->aligner.sources[index].delay_s = members[index].delay_s;
    free(choices);
    return member->source != NULL;
}

void *blend_open(const struct blend_member *members, size_t count, const struct source_config *config, size_t *culprit,
                 struct diagnostics *diagnostics)
{
    struct blend *blend = malloc(sizeof *blend);
    if (!blend) {
        diag_out_of_memory(diagnostics);
        return NULL;
    }
    *blend = (struct blend){.variable_member = NO_SOURCE,
                            .variable_value = NAN,
                            .mailbox = mailbox_new(),
                            .unix_offset_s = tcp_unix_offset_s()};
    aligner_init(&blend->aligner);
    for (enum signal signal = 0; signal < SIGNAL_COUNT; signal++)
        blend->chosen[signal] = NO_SOURCE;
    bool ok = blend->mailbox || diag_out_of_memory(diagnostics);
    for (size_t i = 0; ok && i < count; i++) {
        *culprit = i;
        ok = i < ALIGNER_MOST_SOURCES
                 ? open_member(blend, members, count, i, config, diagnostics)
                 : diag_error(diagnostics, NULL, 0, "a machine can have at most %d sources", ALIGNER_MOST_SOURCES);
    }
    if (!ok) {
        blend_close(blend);
        return NULL;
    }
    choose_owners(blend);
    return blend;
}

const struct source_driver blend_source = {
    .poll = blend_poll, .signal_key = blend_signal_key, .close = blend_close, .set_variable = blend_set_variable};
