#include "daemon/outbox/deadman.h"

#include <stdlib.h>

#include "adapters/push/ping.h"
#include "daemon/clock.h"
#include "daemon/log.h"
#include "daemon/thread.h"
#include "daemon/trouble.h"

/* A daemon that crashes at each start must not look alive. */
static const double FIRST_PING_AFTER_S = 10;

enum {
    FAILURES_BEFORE_NOTICE = 3
};

static const struct trouble_kind PING_FAILED = {
    .name = "delivery_failed",
    .title = "The dead-man ping does not get through",
    .over_title = "The dead-man ping gets through again",
};

struct deadman {
    const struct cell *cell;
    const struct lookout *lookout;
    struct endpoint *ping;
    double interval_s;
    struct thread thread;
    int failure_count; /* in a row */

    pthread_mutex_t mutex;
    pthread_cond_t closed;
    bool closing;
    struct deadman_state state;
};

static void note_acknowledgement(void *is_acknowledged, const struct alarm_record *record)
{
    *(bool *)is_acknowledged = record->acknowledged_by;
}

/* A machine that was switched off in mid-cycle would otherwise hold the ping back for a whole weekend. */
static bool is_loss_acknowledged(struct store *store, const char *machine)
{
    struct alarm_query query = {.machine = machine, .kind = alarm_kind_name(ALARM_SIGNAL_LOST), .limit = 1};
    struct diagnostics problems = {0};
    bool is_acknowledged = false;
    store_list_alarms(store, &query, note_acknowledgement, &is_acknowledged, &problems);
    diag_free(&problems);
    return is_acknowledged;
}

static void look_at_machines(const struct deadman *deadman, struct diagnostics *faults)
{
    const struct cell *cell = deadman->cell;
    struct machine_status status = {0};
    bool has_heard_any = false;
    for (size_t i = 0; i < cell->machine_count; i++) {
        supervisor_status(cell->machines[i], &status);
        const char *name = status.config->name;
        has_heard_any |= status.sample_count > 0;
        if (!machine_status_is_fresh(&status))
            diag_error(faults, NULL, 0, "the loop that watches %s is stuck", name);
        else if (lookout_has_lost(deadman->lookout, i) && !is_loss_acknowledged(cell->store, name))
            diag_error(faults, NULL, 0, "contact with %s was lost in mid-cycle", name);
    }
    machine_status_free(&status);
    /* After a power cut this computer comes back, and the shop's network may not. */
    if (!has_heard_any)
        diag_error(faults, NULL, 0, "no machine has answered since cutwatch started");
}

/* A broker that takes alarms wakes nobody, so it counts only where there is no [push] section. */
static void look_at_contacts(const struct cell *cell, struct diagnostics *faults)
{
    size_t count = cell->config->contact_count;
    bool can_reach = count == 0;
    for (size_t i = 0; i < count; i++) {
        const struct contact_config *contact = &cell->config->contacts[i];
        struct notifier_health health = outbox_health(cell->outbox, i);
        can_reach |= !health.is_unreachable && contact->rules.send & SEND_STOPS && (contact->is_push || count == 1);
        notifier_health_free(&health);
    }
    if (!can_reach)
        diag_error(faults, NULL, 0, "a stop would reach none of the contacts");
}

static void look_at_store(struct store *store, struct diagnostics *faults)
{
    struct store_health health = store_health(store);
    if (health.error)
        diag_error(faults, NULL, 0, "alarms are not being saved");
    free(health.error);
}

static const char *error_or_null(const struct diagnostics *diagnostics)
{
    return diagnostics->error_count > 0 ? diag_first_error(diagnostics) : NULL;
}

/* A service that has never had a ping, because its address is wrong, does not miss one either. */
static void note_failure(struct deadman *deadman, const char *error)
{
    if (deadman->failure_count == FAILURES_BEFORE_NOTICE || ++deadman->failure_count == FAILURES_BEFORE_NOTICE)
        trouble_raise(&PING_FAILED, NULL,
                      "Pinging failed: %s. Until that is mended, cutwatch itself could fail unnoticed.", error);
}

static void ping_if_well(struct deadman *deadman)
{
    struct diagnostics faults = {0};
    struct diagnostics failure = {0};
    cell_hold(deadman->cell);
    look_at_machines(deadman, &faults);
    look_at_contacts(deadman->cell, &faults);
    cell_release(deadman->cell);
    look_at_store(deadman->cell->store, &faults);
    bool is_answered = faults.error_count == 0 && ping_send(deadman->ping, &failure);

    pthread_mutex_lock(&deadman->mutex);
    bool is_news = text_replace(&deadman->state.withheld, error_or_null(&faults));
    is_news |= text_replace(&deadman->state.error, error_or_null(&failure));
    is_news &= !deadman->closing;
    if (is_answered)
        deadman->state.last_ping_s = clock_unix_s();
    pthread_mutex_unlock(&deadman->mutex);

    if (is_answered) {
        deadman->failure_count = 0;
        trouble_clear(&PING_FAILED, NULL);
    } else if (failure.error_count > 0) {
        note_failure(deadman, diag_first_error(&failure));
    }
    if (is_news && is_answered)
        log_info("deadman", "pinging again");
    else if (is_news && faults.error_count > 0)
        log_error("deadman", "holding the ping back: %s", diag_first_error(&faults));
    else if (is_news)
        log_error("deadman", "cannot ping: %s", diag_first_error(&failure));
    diag_free(&faults);
    diag_free(&failure);
}

/* False once it is to close. */
static bool wait_for(struct deadman *deadman, double duration_s)
{
    double until_s = clock_monotonic_s() + duration_s;
    pthread_mutex_lock(&deadman->mutex);
    while (!deadman->closing && clock_wait_until(&deadman->closed, &deadman->mutex, until_s))
        continue;
    bool goes_on = !deadman->closing;
    pthread_mutex_unlock(&deadman->mutex);
    return goes_on;
}

static void *run(void *context)
{
    struct deadman *deadman = context;
    double interval_s = deadman->interval_s;
    for (double pause_s = fmin(FIRST_PING_AFTER_S, interval_s); wait_for(deadman, pause_s); pause_s = interval_s)
        ping_if_well(deadman);
    return NULL;
}

struct deadman *deadman_start(const struct deadman_config *config, const struct cell *cell,
                              const struct lookout *lookout, struct diagnostics *diagnostics)
{
    struct deadman *deadman = malloc(sizeof *deadman);
    if (!deadman) {
        diag_out_of_memory(diagnostics);
        return NULL;
    }
    *deadman = (struct deadman){
        .cell = cell,
        .lookout = lookout,
        .ping = ping_open(&config->ping, diagnostics),
        .interval_s = config->interval_s,
        .mutex = PTHREAD_MUTEX_INITIALIZER,
        .closed = PTHREAD_COND_INITIALIZER,
        .state.last_ping_s = NAN,
    };
    if (deadman->ping && thread_start(&deadman->thread, "deadman", run, deadman, diagnostics))
        return deadman;
    endpoint_close(deadman->ping);
    free(deadman);
    return NULL;
}

void deadman_stop(struct deadman *deadman)
{
    if (!deadman)
        return;
    pthread_mutex_lock(&deadman->mutex);
    deadman->closing = true;
    pthread_cond_signal(&deadman->closed);
    pthread_mutex_unlock(&deadman->mutex);
    endpoint_interrupt(deadman->ping);
    thread_join(&deadman->thread);
    endpoint_close(deadman->ping);
    trouble_forget(&PING_FAILED, NULL);
    deadman_state_free(&deadman->state);
    free(deadman);
}

struct deadman_state deadman_state(struct deadman *deadman)
{
    pthread_mutex_lock(&deadman->mutex);
    struct deadman_state state = {.last_ping_s = deadman->state.last_ping_s};
    text_replace(&state.withheld, deadman->state.withheld);
    text_replace(&state.error, deadman->state.error);
    pthread_mutex_unlock(&deadman->mutex);
    return state;
}

void deadman_state_free(struct deadman_state *state)
{
    text_replace(&state->withheld, NULL);
    text_replace(&state->error, NULL);
}
