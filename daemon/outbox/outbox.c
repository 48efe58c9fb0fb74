#include <stdlib.h>
#include <string.h>

#include "core/base/array.h"
#include "daemon/clock.h"
#include "daemon/outbox/courier.h"

static const double LAST_CHANCE_S = 1;
static const double TEST_PAUSE_S = 3;

static struct courier make_courier(struct outbox *outbox, size_t index)
{
    return (struct courier){
        .outbox = outbox, .index = index, .warned_s = -INFINITY, .digested_s = -INFINITY, .receipt_read_s = -INFINITY};
}

struct outbox *outbox_start(struct store *store, const struct outbox_target *targets, size_t count,
                            const struct outbox_options *options, struct diagnostics *diagnostics)
{
    struct outbox *outbox = malloc(sizeof *outbox);
    if (!outbox) {
        outbox_close_targets(targets, count);
        diag_out_of_memory(diagnostics);
        return NULL;
    }
    *outbox = (struct outbox){.store = store,
                              .options = *options,
                              .mutex = PTHREAD_MUTEX_INITIALIZER,
                              .list_lock = PTHREAD_RWLOCK_INITIALIZER};
    for (size_t i = 0; i < STORE_MAX_NOTIFIERS; i++)
        outbox->couriers[i] = make_courier(outbox, i);
    outbox->postbag = postbag_open(options->data_dir, diagnostics);
    if (!outbox->postbag) {
        outbox_close_targets(targets, count);
        free(outbox);
        return NULL;
    }
    outbox_set_targets(outbox, targets, count, options->public_url);
    if (targets_start(outbox, diagnostics))
        return outbox;
    outbox_stop(outbox);
    return NULL;
}

static bool is_making_progress(struct outbox *outbox)
{
    bool is_busy = false;
    for (size_t i = 0; i < outbox->count && !is_busy; i++) {
        struct notifier_health health = outbox_health(outbox, i);
        bool sends_letters_at_once = !outbox->listed[i]->listed.driver->is_for_people;
        is_busy = (health.owed_count > 0 || (sends_letters_at_once && health.letter_count > 0)) && !health.error;
        notifier_health_free(&health);
    }
    return is_busy;
}

void outbox_stop(struct outbox *outbox)
{
    if (!outbox)
        return;
    double deadline_s = clock_monotonic_s() + LAST_CHANCE_S;
    while (is_making_progress(outbox) && clock_monotonic_s() < deadline_s)
        clock_sleep(LAST_CHANCE_S / 100);

    targets_stop(outbox);
    for (struct courier *courier = outbox->couriers; courier < outbox->couriers + STORE_MAX_NOTIFIERS; courier++) {
        letters_free(&courier->letters);
        notifier_health_free(&courier->health);
    }
    postbag_close(outbox->postbag);
    free(outbox->conditions);
    free(outbox);
}

void outbox_set_status(struct outbox *outbox, const char *machine, const char *json)
{
    pthread_rwlock_rdlock(&outbox->list_lock);
    for (size_t i = 0; i < outbox->count; i++) {
        const struct outbox_target *target = &outbox->listed[i]->target;
        if (target->notifier && target->driver->set_status)
            target->driver->set_status(target->notifier, machine, json);
    }
    pthread_rwlock_unlock(&outbox->list_lock);
}

void outbox_forget_machine(struct outbox *outbox, const char *machine)
{
    outbox_set_status(outbox, machine, NULL);
    outbox_set_condition(outbox, machine, NULL);
}

/* The count where the machine has none yet. */
static size_t find_condition(const struct outbox *outbox, const char *machine)
{
    size_t index = 0;
    while (index < outbox->condition_count && strcmp(outbox->conditions[index].machine, machine) != 0)
        index++;
    return index;
}

void outbox_set_condition(struct outbox *outbox, const char *machine, const char *condition)
{
    pthread_mutex_lock(&outbox->mutex);
    size_t index = find_condition(outbox, machine);
    if (ARRAY_RESERVE(outbox->conditions, outbox->condition_capacity, index + 1)) {
        outbox->conditions[index] = (struct condition){machine, condition};
        outbox->condition_count += index == outbox->condition_count;
    }
    pthread_mutex_unlock(&outbox->mutex);
}

const char *outbox_condition(struct outbox *outbox, const char *machine)
{
    pthread_mutex_lock(&outbox->mutex);
    size_t index = find_condition(outbox, machine);
    const char *words = index < outbox->condition_count ? outbox->conditions[index].words : NULL;
    pthread_mutex_unlock(&outbox->mutex);
    return words;
}

bool outbox_is_unreachable(struct outbox *outbox, size_t index)
{
    pthread_mutex_lock(&outbox->mutex);
    bool is_unreachable = outbox->couriers[index].health.is_unreachable;
    pthread_mutex_unlock(&outbox->mutex);
    return is_unreachable;
}

static void hand_over(struct courier *courier, const struct letter *letter)
{
    struct letter copy;
    if (letter_copy(&copy, letter))
        postbag_add(courier->outbox->postbag, courier->listed.name, copy);
    store_wake(courier->outbox->store);
}

/* That a contact cannot be reached is for all the others, whatever they have asked for. */
static bool wants_notice(const struct outbox_target *target, const struct notice *notice)
{
    if (text_equal(notice->trouble, DELIVERY_FAILED.name) && notice->subject)
        return !text_equal(notice->subject, target->name);
    unsigned topic = notice->kind == NOTICE_FINISHED ? SEND_FINISHED
                     : notice->kind == NOTICE_IDLE   ? SEND_IDLE
                                                     : SEND_WARNINGS;
    return target->rules.send & topic;
}

void outbox_post_notice(struct outbox *outbox, const struct notice *notice)
{
    struct letter letter;
    if (!letter_of_notice(&letter, notice, clock_unix_s()))
        return;
    pthread_rwlock_rdlock(&outbox->list_lock);
    for (size_t i = 0; i < outbox->count; i++)
        if (wants_notice(&outbox->listed[i]->listed, notice))
            hand_over(outbox->listed[i], &letter);
    pthread_rwlock_unlock(&outbox->list_lock);
    letter_free(&letter);
}

void outbox_note_change(struct outbox *outbox, const struct alarm_record *record)
{
    bool has_outcome = record->stop == STOP_CONFIRMED || record->stop == STOP_VARIABLE ||
                       (record->stop == STOP_FAILED && record->alarm.kind != ALARM_STOP_FAILED);
    struct letter letter;
    if ((!has_outcome && !record->acknowledged_by) || !letter_of_update(&letter, record))
        return;
    unsigned wanted = SEND_UPDATES | (record->alarm.level == ALARM_STOP ? SEND_STOPS : SEND_WARNINGS);
    pthread_rwlock_rdlock(&outbox->list_lock);
    for (size_t i = 0; i < outbox->count; i++)
        if ((outbox->listed[i]->listed.rules.send & wanted) == wanted)
            hand_over(outbox->listed[i], &letter);
    pthread_rwlock_unlock(&outbox->list_lock);
    letter_free(&letter);
}

bool outbox_ask_for_test(struct outbox *outbox, size_t index)
{
    struct notifier_health *health = &outbox->listed[index]->health;
    double now_s = clock_unix_s();
    pthread_mutex_lock(&outbox->mutex);
    bool is_free = health->test != TEST_SENDING && !(fabs(now_s - health->test_s) < TEST_PAUSE_S);
    if (is_free) {
        health->test = TEST_SENDING;
        health->test_s = now_s;
        text_replace(&health->test_error, NULL);
    }
    pthread_mutex_unlock(&outbox->mutex);
    store_wake(outbox->store);
    return is_free;
}

size_t outbox_count(const struct outbox *outbox)
{
    return outbox->count;
}

struct notifier_health outbox_health(struct outbox *outbox, size_t index)
{
    const struct courier *courier = outbox->listed[index];
    size_t owed_count = store_owed_count(outbox->store, courier->index);
    pthread_mutex_lock(&outbox->mutex);
    struct notifier_health health = courier->health;
    health.error = health.error ? strdup(health.error) : NULL;
    health.test_error = health.test_error ? strdup(health.test_error) : NULL;
    pthread_mutex_unlock(&outbox->mutex);
    health.name = courier->listed.name;
    health.kind = courier->listed.driver->kind;
    health.owed_count = owed_count;
    health.letter_count = postbag_count(outbox->postbag, health.name);
    return health;
}

void notifier_health_free(struct notifier_health *health)
{
    text_replace(&health->error, NULL);
    text_replace(&health->test_error, NULL);
}
