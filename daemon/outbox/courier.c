#include "daemon/outbox/courier.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/clock.h"
#include "daemon/log.h"
#include "daemon/message_id.h"
#include "daemon/outbox/test_message.h"
#include "daemon/outbox/wording.h"

static const double LONGEST_WAIT_S = 1;
/* Pushover allows no more. */
static const double RECEIPT_INTERVAL_S = 5;

static void collect_letters(struct courier *courier)
{
    bool had_lost = courier->letters.lost_count > 0;
    letters_free(&courier->letters);
    courier->letters = postbag_peek(courier->outbox->postbag, courier->target.name,
                                    courier->target.driver->is_for_people ? SIZE_MAX : 1);
    if (!had_lost && courier->letters.lost_count > 0)
        log_warning(courier->target.name, "more than %d notices and updates are waiting, so the oldest are dropped",
                    MAX_WAITING_LETTERS);
}

/* `message` is NULL where memory was short. The caller frees the note's receipt. */
static enum delivery attempt(struct courier *courier, const struct message *message, struct delivery_note *note)
{
    struct diagnostics cause = {0};
    enum delivery delivery = DELIVERY_RETRY;
    if (message)
        delivery = courier->target.driver->send(courier->target.notifier, message, note, &cause);
    else
        diag_out_of_memory(&cause);
    backoff_note_attempt(courier, delivery, note, diag_first_error(&cause));
    diag_free(&cause);
    return delivery;
}

static enum delivery send_json(struct courier *courier, const struct open_alarm *open, struct delivery_note *note)
{
    const struct alarm *alarm = &open->record.alarm;
    int sent_count = open->follow_up.sent_count;
    struct message_id id = sent_count > 0 ? message_id_of_reminder(alarm, sent_count) : message_id_of_alarm(alarm);
    char *json = alarm_record_to_message(&open->record, id.text);
    struct message message = {.subject = MESSAGE_ALARM, .machine = alarm->machine, .json = json, .id = id.text};
    enum delivery delivery = attempt(courier, json ? &message : NULL, note);
    free(json);
    return delivery;
}

static enum delivery send_words(struct courier *courier, struct errand errand, const struct open_alarm *alarms,
                                struct delivery_note *note)
{
    struct outbox *outbox = courier->outbox;
    const struct contact_rules *rules = &courier->target.rules;
    struct matter matter = {
        .kind = errand.kind,
        .alarms = alarms,
        .alarm_count = errand.alarm_count,
        .letters = &courier->letters,
        .now_s = clock_unix_s(),
        .public_url = outbox->public_url,
        .condition = errand.alarm_count > 0 ? outbox_condition(outbox, alarms[0].record.alarm.machine) : NULL,
        .first_tried = rules->is_backup ? courier->first_tried : NULL,
        .is_first_unreachable = rules->is_backup && outbox_is_unreachable(outbox, rules->after),
    };
    struct words words = {0};
    bool is_complete = words_for_errand(&words, &matter);
    struct message message = {.title = words.title.bytes,
                              .text = words.text.bytes,
                              .link = words.link.bytes,
                              .urgency = words.urgency,
                              .ring_s = rules->repeat_s};
    enum delivery delivery = attempt(courier, is_complete ? &message : NULL, note);
    words_free(&words);
    return delivery;
}

static void settle(struct courier *courier, const struct open_alarm *open, enum settlement settlement,
                   const struct follow_up *follow_up)
{
    store_settle(courier->outbox->store, courier->index, open->record.alarm.id, settlement, follow_up);
}

/* A message that was refused counts as sent, so that it blocks no other, and the stop's repeats still try again. */
static void settle_sent(struct courier *courier, enum errand_kind kind, const struct open_alarm *open,
                        enum delivery delivery, const char *receipt)
{
    struct follow_up follow_up = open->follow_up;
    follow_up.told_stop = open->record.stop;
    if (kind == ERRAND_ALARM || kind == ERRAND_REMINDER) {
        follow_up.sent_count++;
        follow_up.clock_jumped_s = clock_jumped_s();
        follow_up.sent_s = clock_steady_s() + follow_up.clock_jumped_s;
    }
    if (receipt)
        follow_up_set_receipt(&follow_up, receipt);
    bool may_have_more = courier->target.driver->is_for_people || courier->target.rules.repeat_count > 0;
    bool is_followed = open->record.alarm.level == ALARM_STOP && kind != ERRAND_ACKNOWLEDGED && may_have_more;
    bool is_refused = delivery == DELIVERY_REFUSED;
    if (is_refused && open->is_owed)
        log_error(courier->target.name, "alarm %" PRId64 " was refused", open->record.alarm.id);
    settle(courier, open, is_refused ? SETTLED_REFUSED : SETTLED_DELIVERED, is_followed ? &follow_up : NULL);
}

static void note_digest(struct courier *courier, size_t alarm_count)
{
    bool had_warning = alarm_count > 0;
    for (size_t i = 0; i < courier->letters.count; i++)
        had_warning |= courier->letters.items[i].is_warning;
    courier->digested_s = clock_steady_s();
    if (had_warning)
        courier->warned_s = courier->digested_s;
    postbag_settle(courier->outbox->postbag, courier->target.name, &courier->letters);
}

static void send_alarms(struct courier *courier, struct errand errand, const struct open_alarm *alarms)
{
    struct delivery_note note = {0};
    enum delivery delivery = courier->target.driver->is_for_people ? send_words(courier, errand, alarms, &note)
                                                                   : send_json(courier, &alarms[0], &note);
    for (size_t i = 0; i < errand.alarm_count && delivery != DELIVERY_RETRY; i++)
        settle_sent(courier, errand.kind, &alarms[i], delivery, note.receipt);
    if (errand.kind == ERRAND_DIGEST && delivery != DELIVERY_RETRY)
        note_digest(courier, errand.alarm_count);
    free(note.receipt);
}

static void send_letter(struct courier *courier)
{
    const struct letter *letter = &courier->letters.items[0];
    struct message message = {
        .subject = letter->subject, .machine = letter->machine, .json = letter->json, .id = letter->id};
    struct delivery_note note = {0};
    if (attempt(courier, &message, &note) != DELIVERY_RETRY)
        postbag_settle(courier->outbox->postbag, courier->target.name, &courier->letters);
    free(note.receipt);
}

static void forget_receipt(struct courier *courier, const struct open_alarm *open)
{
    struct follow_up follow_up = open->follow_up;
    follow_up.receipt[0] = '\0';
    settle(courier, open, SETTLED_UNSENT, &follow_up);
}

static void stop_ringing(struct courier *courier, const struct open_alarm *alarms, size_t count)
{
    const char *receipt = alarms[0].follow_up.receipt;
    /* A receipt outlasts a change of the section's kind. */
    if (courier->target.driver->stop_ringing)
        courier->target.driver->stop_ringing(courier->target.notifier, receipt);
    for (size_t i = 0; i < count; i++)
        if (strcmp(alarms[i].follow_up.receipt, receipt) == 0)
            forget_receipt(courier, &alarms[i]);
}

static void run_errand(struct courier *courier, struct errand errand, const struct open_alarm *alarms)
{
    if (errand.kind == ERRAND_CLOSE || errand.kind == ERRAND_STAND_BY)
        for (size_t i = 0; i < errand.alarm_count; i++)
            settle(courier, &alarms[i], SETTLED_UNSENT, errand.kind == ERRAND_STAND_BY ? &(struct follow_up){0} : NULL);
    else if (errand.kind == ERRAND_STOP_RINGING)
        stop_ringing(courier, alarms, errand.alarm_count);
    else if (errand.kind == ERRAND_LETTER)
        send_letter(courier);
    else
        send_alarms(courier, errand, alarms);
}

/* In turn, since only one may be read at a time. */
static const struct open_alarm *next_with_receipt(const struct open_alarms *alarms, int64_t after_id)
{
    const struct open_alarm *first = NULL;
    for (size_t i = 0; i < alarms->count; i++) {
        const struct open_alarm *open = &alarms->items[i];
        if (open->follow_up.receipt[0] && open->record.alarm.id > after_id)
            return open;
        if (open->follow_up.receipt[0] && !first)
            first = open;
    }
    return first;
}

static void acknowledge(struct courier *courier, const struct open_alarm *open)
{
    char *by = text_format("%s (%s)", courier->target.name, courier->target.driver->kind);
    struct person_action action = {
        .kind = ACTION_ACKNOWLEDGE, .by = by ? by : courier->target.name, .time_s = clock_unix_s()};
    int64_t id = open->record.alarm.id;
    struct diagnostics problems = {0};
    const struct outbox_options *options = &courier->outbox->options;
    if (store_act(courier->outbox->store, &action, &id, &(size_t){1}, &problems)) {
        if (options->on_answer)
            options->on_answer(options->context, action.by, open->record.alarm.id);
        settle(courier, open, SETTLED_UNSENT, NULL);
    }
    log_diagnostics(courier->target.name, &problems);
    free(by);
}

/* A phone at home cannot always reach the dashboard, but it can answer its own push service. */
static void read_a_receipt(struct courier *courier, const struct open_alarms *alarms)
{
    const struct outbox_target *target = &courier->target;
    const struct open_alarm *asked = next_with_receipt(alarms, courier->receipt_alarm_id);
    if (!asked || !target->driver->is_answered || clock_monotonic_s() - courier->receipt_read_s < RECEIPT_INTERVAL_S)
        return;
    bool is_answered = target->driver->is_answered(target->notifier, asked->follow_up.receipt);
    courier->receipt_read_s = clock_monotonic_s();
    courier->receipt_alarm_id = asked->record.alarm.id;
    for (size_t i = 0; is_answered && i < alarms->count; i++)
        if (strcmp(alarms->items[i].follow_up.receipt, asked->follow_up.receipt) == 0)
            acknowledge(courier, &alarms->items[i]);
}

static bool is_test_wanted(struct courier *courier)
{
    pthread_mutex_lock(&courier->outbox->mutex);
    bool is_wanted = courier->health.test == TEST_SENDING;
    pthread_mutex_unlock(&courier->outbox->mutex);
    return is_wanted;
}

static void send_test(struct courier *courier)
{
    const struct outbox_target *target = &courier->target;
    double wait_s = courier->asked_to_wait_until_s - clock_monotonic_s();
    struct delivery_note note = {0};
    struct diagnostics cause = {0};
    enum delivery delivery = DELIVERY_RETRY;
    if (wait_s > 0)
        diag_error(&cause, NULL, 0, "the service has asked for a pause; try again in %.0f s", ceil(wait_s));
    else
        delivery = test_message_send(target->driver, target->notifier, courier->outbox->public_url, &note, &cause);
    /* A test is not tried again, so nothing would ever clear a passing failure. */
    if (delivery != DELIVERY_RETRY)
        backoff_note_attempt(courier, delivery, &note, diag_first_error(&cause));

    pthread_mutex_lock(&courier->outbox->mutex);
    courier->health.test = delivery == DELIVERY_DONE ? TEST_DELIVERED : TEST_FAILED;
    text_replace(&courier->health.test_error, delivery == DELIVERY_DONE ? NULL : diag_first_error(&cause));
    pthread_mutex_unlock(&courier->outbox->mutex);
    diag_free(&cause);
}

/* People are told when something happened by the clock as it is set now. */
static void restamp(struct open_alarms *alarms, struct letters *letters)
{
    double jumped_s = clock_jumped_s();
    for (size_t i = 0; i < alarms->count; i++) {
        struct alarm_record *record = &alarms->items[i].record;
        record->alarm.time_s += jumped_s - record->clock_jumped_s;
        record->clock_jumped_s = jumped_s;
    }
    for (size_t i = 0; i < letters->count; i++)
        letters->items[i].time_s += jumped_s - letters->items[i].clock_jumped_s;
}

/* Returns the time until there is more to do. */
static double do_what_is_due(struct courier *courier)
{
    bool is_for_people = courier->target.driver->is_for_people;
    struct open_alarms alarms = store_open_alarms(courier->outbox->store, courier->index, is_for_people ? SIZE_MAX : 1);
    if (is_for_people)
        restamp(&alarms, &courier->letters);
    struct situation situation = {
        .rules = &courier->target.rules,
        .is_for_people = is_for_people,
        .now_s = clock_steady_s(),
        .turn_after_s = outbox_turn_after_s(courier),
        .warned_s = courier->warned_s,
        .digested_s = courier->digested_s,
        .letters = &courier->letters,
    };
    struct errand errand = agenda_next(&situation, &alarms);
    if (errand.kind != ERRAND_NONE) {
        run_errand(courier, errand, alarms.items);
    } else {
        read_a_receipt(courier, &alarms);
        backoff_look(courier);
    }
    open_alarms_free(&alarms);
    return errand.wait_s;
}

void *courier_run(void *context)
{
    struct courier *courier = context;
    struct store *store = courier->outbox->store;
    for (unsigned long news = store_news(store); !courier->is_dismissed; news = store_news(store)) {
        targets_refresh_rules(courier);
        collect_letters(courier);
        if (is_test_wanted(courier))
            send_test(courier);
        double wait_s = courier->resume_s - clock_monotonic_s();
        if (wait_s <= 0)
            wait_s = do_what_is_due(courier);
        if (wait_s > 0)
            store_wait_for_news(store, news, fmin(wait_s, LONGEST_WAIT_S));
    }
    return NULL;
}
