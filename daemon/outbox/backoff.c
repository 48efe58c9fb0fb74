/* Backing off from a notifier that fails, and telling the others of one that cannot be reached. */
#include "daemon/clock.h"
#include "daemon/log.h"
#include "daemon/outbox/courier.h"

static const double FIRST_PAUSE_S = 0.25;
/* Short, because what waits is an alarm: this is the most that one is late once its notifier is back. */
static const double LONGEST_PAUSE_S = 10;
static const double LONGEST_ASKED_WAIT_S = 3600;
static const double UNREACHABLE_AFTER_S = 60;

const struct trouble_kind DELIVERY_FAILED = {
    .name = "delivery_failed",
    .title = "Alarms are not reaching {}",
    .over_title = "Alarms are reaching {} again",
};

/* NULL means that all is well. Only changes are logged, so a night's outage takes a few lines. */
static void set_error(struct courier *courier, const char *error, bool will_last)
{
    struct notifier_health *health = &courier->health;
    double now_s = clock_monotonic_s();
    if (error && !text_equal(error, health->error))
        log_error(courier->target.name, "cannot deliver: %s", error);
    else if (!error && health->error)
        log_info(courier->target.name, "delivering again");
    if (!health->error)
        courier->failing_since_s = now_s;

    bool was_unreachable = health->is_unreachable;
    pthread_mutex_lock(&courier->outbox->mutex);
    if (error != health->error)
        text_replace(&health->error, error);
    health->is_unreachable =
        health->error && (was_unreachable || will_last || now_s - courier->failing_since_s >= UNREACHABLE_AFTER_S);
    pthread_mutex_unlock(&courier->outbox->mutex);
    if (health->is_unreachable)
        trouble_raise(&DELIVERY_FAILED, health->name,
                      "Sending to %s (%s) failed: %s. Mend it, then send it a test from the dashboard's settings.",
                      health->name, health->kind, health->error);
    else
        trouble_clear(&DELIVERY_FAILED, health->name);
}

void backoff_note_attempt(struct courier *courier, enum delivery delivery, const struct delivery_note *note,
                          const char *error)
{
    bool is_to_be_repeated = delivery == DELIVERY_RETRY;
    double asked_s = is_to_be_repeated ? fmin(note->wait_s, LONGEST_ASKED_WAIT_S) : 0;
    double now_s = clock_monotonic_s();
    courier->pause_s = is_to_be_repeated ? fmin(fmax(2 * courier->pause_s, FIRST_PAUSE_S), LONGEST_PAUSE_S) : 0;
    courier->asked_to_wait_until_s = now_s + asked_s;
    courier->resume_s = now_s + fmax(courier->pause_s, asked_s);
    if (delivery == DELIVERY_DONE) {
        pthread_mutex_lock(&courier->outbox->mutex);
        courier->health.last_delivery_s = clock_unix_s();
        pthread_mutex_unlock(&courier->outbox->mutex);
    }
    if (!courier->is_dismissed)
        set_error(courier, delivery == DELIVERY_DONE ? NULL : error,
                  delivery == DELIVERY_REFUSED || asked_s >= UNREACHABLE_AFTER_S);
}

/* A dead broker has to show before the night's first alarm needs it. */
void backoff_look(struct courier *courier)
{
    const struct outbox_target *target = &courier->target;
    struct diagnostics cause = {0};
    if (target->driver->is_healthy)
        set_error(courier, target->driver->is_healthy(target->notifier, &cause) ? NULL : diag_first_error(&cause),
                  false);
    else
        set_error(courier, courier->health.error, false);
    diag_free(&cause);
}
