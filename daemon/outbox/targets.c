/* Which notifiers the outbox has, from its start through each reload to its end. A courier whose notifier stays is
 * never held up by a change to another. */
#include "daemon/clock.h"
#include "daemon/log.h"
#include "daemon/outbox/courier.h"

/* For a send that is under way, which would otherwise be repeated. */
static const double LAST_SEND_S = 1;

static void list_target(struct courier *courier, const struct outbox_target *target, const size_t *indexes)
{
    bool is_kept = target->is_unchanged && courier->thread.started && text_equal(target->name, courier->target.name);
    courier->listed = *target;
    courier->listed.rules.after = target->rules.is_backup ? indexes[target->rules.after] : 0;
    courier->is_listed = true;
    courier->is_kept = is_kept;
}

void outbox_set_targets(struct outbox *outbox, const struct outbox_target *targets, size_t count,
                        const char *public_url)
{
    const char *names[STORE_MAX_NOTIFIERS] = {0};
    size_t indexes[STORE_MAX_NOTIFIERS];
    for (size_t i = 0; i < count; i++)
        names[i] = targets[i].name;
    store_set_notifiers(outbox->store, names, count, indexes);

    pthread_rwlock_wrlock(&outbox->list_lock);
    for (size_t i = 0; i < outbox->count; i++)
        outbox->listed[i]->is_listed = outbox->listed[i]->is_kept = false;
    for (outbox->count = 0; outbox->count < count; outbox->count++) {
        outbox->listed[outbox->count] = &outbox->couriers[indexes[outbox->count]];
        list_target(outbox->listed[outbox->count], &targets[outbox->count], indexes);
    }
    pthread_rwlock_unlock(&outbox->list_lock);
    outbox->public_url = public_url;
}

void outbox_close_targets(const struct outbox_target *targets, size_t count)
{
    for (size_t i = 0; i < count; i++)
        targets[i].driver->close(targets[i].notifier);
}

static bool must_leave(const struct courier *courier)
{
    return courier->target.notifier && !courier->is_kept;
}

static void set_notifier(struct courier *courier, const struct outbox_target *target)
{
    pthread_rwlock_wrlock(&courier->outbox->list_lock);
    courier->target = *target;
    pthread_rwlock_unlock(&courier->outbox->list_lock);
}

static void close_notifier(struct courier *courier)
{
    struct outbox_target old = courier->target;
    set_notifier(courier, &(struct outbox_target){.name = old.name});
    old.driver->close(old.notifier);
    trouble_forget(&DELIVERY_FAILED, old.name);
}

static void dismiss_couriers(struct outbox *outbox, double patience_s)
{
    struct courier *end = outbox->couriers + STORE_MAX_NOTIFIERS;
    for (struct courier *courier = outbox->couriers; courier < end; courier++)
        courier->is_dismissed = must_leave(courier);
    store_wake(outbox->store);
    double until_s = clock_monotonic_s() + patience_s;
    for (struct courier *courier = outbox->couriers; courier < end; courier++) {
        while (must_leave(courier) && !thread_try_join(&courier->thread) && clock_monotonic_s() < until_s)
            clock_sleep(LAST_SEND_S / 200);
        if (must_leave(courier) && courier->thread.started)
            courier->target.driver->interrupt(courier->target.notifier);
    }
    for (struct courier *courier = outbox->couriers; courier < end; courier++) {
        if (must_leave(courier)) {
            thread_join(&courier->thread);
            close_notifier(courier);
        }
    }
}

/* What was held against the old address or key says nothing of the new. When people were last told still counts. */
static void start_afresh(struct courier *courier)
{
    courier->is_dismissed = false;
    courier->pause_s = courier->resume_s = courier->asked_to_wait_until_s = 0;
    pthread_mutex_lock(&courier->outbox->mutex);
    notifier_health_free(&courier->health);
    courier->health = (struct notifier_health){
        .name = courier->listed.name, .kind = courier->listed.driver->kind, .last_delivery_s = NAN, .test_s = NAN};
    pthread_mutex_unlock(&courier->outbox->mutex);
}

static bool start_courier(struct courier *courier, struct diagnostics *diagnostics)
{
    const struct outbox_target *target = &courier->listed;
    start_afresh(courier);
    if (target->driver->start && !target->driver->start(target->notifier, diagnostics)) {
        target->driver->close(target->notifier);
        return false;
    }
    set_notifier(courier, target);
    return thread_start(&courier->thread, "outbox", courier_run, courier, diagnostics);
}

bool targets_start(struct outbox *outbox, struct diagnostics *diagnostics)
{
    bool ok = true;
    for (size_t i = 0; i < outbox->count; i++)
        ok &= start_courier(outbox->listed[i], diagnostics);
    return ok;
}

void targets_stop(struct outbox *outbox)
{
    for (size_t i = 0; i < outbox->count; i++)
        outbox->listed[i]->is_kept = false;
    dismiss_couriers(outbox, 0);
}

static void log_change(const struct courier *courier)
{
    bool was_there = courier->target.notifier != NULL;
    if (courier->is_listed && !courier->is_kept)
        log_info(courier->listed.name, was_there ? "its new address or keys are in use" : "added by the configuration");
    if (courier->is_listed || !was_there)
        return;
    size_t owed_count = store_owed_count(courier->outbox->store, courier->index);
    if (owed_count > 0)
        log_warning(courier->target.name, "no longer in the configuration; undelivered alarms: %zu", owed_count);
    else
        log_info(courier->target.name, "no longer in the configuration");
}

/* A broker's old connection says that the daemon is offline as it closes, so the new one comes after it. */
void outbox_follow_targets(struct outbox *outbox)
{
    for (size_t i = 0; i < STORE_MAX_NOTIFIERS; i++)
        log_change(&outbox->couriers[i]);
    dismiss_couriers(outbox, LAST_SEND_S);
    for (size_t i = 0; i < outbox->count; i++) {
        struct courier *courier = outbox->listed[i];
        struct diagnostics failure = {0};
        if (courier->is_kept)
            courier->listed.driver->close(courier->listed.notifier);
        else if (!start_courier(courier, &failure))
            trouble_raise(&DELIVERY_FAILED, courier->listed.name, "It could not be started: %s. Reload once more.",
                          diag_first_error(&failure));
        diag_free(&failure);
    }
}

void targets_refresh_rules(struct courier *courier)
{
    struct outbox *outbox = courier->outbox;
    pthread_rwlock_rdlock(&outbox->list_lock);
    courier->target.rules = courier->listed.rules;
    courier->first_tried = outbox->couriers[courier->listed.rules.after].listed.name;
    pthread_rwlock_unlock(&outbox->list_lock);
}

double outbox_turn_after_s(const struct courier *courier)
{
    struct outbox *outbox = courier->outbox;
    double after_s = 0;
    pthread_rwlock_rdlock(&outbox->list_lock);
    while (courier->listed.rules.is_backup) {
        courier = &outbox->couriers[courier->listed.rules.after];
        if (!outbox_is_unreachable(outbox, courier->index))
            after_s += contact_turn_s(&courier->listed.rules);
        if (!courier->is_listed)
            break;
    }
    pthread_rwlock_unlock(&outbox->list_lock);
    return after_s;
}
