/* The main lane owns the standing connection, and checks, holds and releases on it. A hold that finds it in the middle
 * of an exchange also goes out at once on the spare lane. The spare connects only for that, because some relay modules
 * accept one client at a time. */
#include "daemon/machine/stop_link.h"

#include <stdlib.h>
#include <string.h>

#include "daemon/clock.h"
#include "daemon/thread.h"

static const double CHECK_INTERVAL_S = 2;
static const double HOLD_HEAD_START_S = 0.02;
/* A control acts on the edge of its hold button, so a repeat lets go for long enough to be scanned. */
static const double LET_GO_S = 0.1;

struct lane {
    struct thread thread;
    pthread_cond_t wake;
    void *stop;
    bool busy;
    bool hold_wanted;
};

struct stop_link {
    const struct stop_driver *driver;
    char *url;

    pthread_mutex_t lock; /* never held during an exchange */
    pthread_cond_t hold_tried;
    struct lane main;
    struct lane spare;
    unsigned long holds_tried;
    bool release_wanted;
    bool let_go_first; /* before the hold that is wanted */
    bool closing;
    struct stop_link_state state;
    char *error;
    char *doubt;
    char *warning;
};

typedef bool exchange_function(void *stop, struct diagnostics *diagnostics);

/* Called with the lock, which it lets go of meanwhile. */
static bool exchange(struct stop_link *link, struct lane *lane, exchange_function *function)
{
    lane->busy = true;
    pthread_mutex_unlock(&link->lock);
    struct diagnostics diagnostics = {0};
    bool ok = function(lane->stop, &diagnostics);
    char *error = ok ? NULL : diag_describe_first_error(&diagnostics);
    bool has_looked = ok && function == link->driver->check && link->driver->found;
    enum button_state found = has_looked ? link->driver->found(lane->stop) : BUTTON_FREE;
    pthread_mutex_lock(&link->lock);
    lane->busy = false;
    if (has_looked)
        link->state.found = found;
    if (ok && function == link->driver->hold)
        text_replace(&link->doubt, diagnostics.count > 0 ? diagnostics.items[0].message : NULL);
    /* A check would take the spare lane's hold for somebody else's. */
    if (ok && function == link->driver->check && diagnostics.count > 0 && !link->state.holding)
        text_replace(&link->warning, diagnostics.items[0].message);
    diag_free(&diagnostics);

    if (lane == &link->main) {
        link->state.ready = ok;
        link->state.failures = ok ? 0 : link->state.failures + 1;
        free(link->error);
        link->error = error;
    } else {
        free(error);
    }
    return ok;
}

static void send_hold(struct stop_link *link, struct lane *lane)
{
    lane->hold_wanted = false;
    if (exchange(link, lane, link->driver->hold))
        link->state.delivered = true;
    link->holds_tried++;
    pthread_cond_signal(&link->hold_tried);
}

static void send_release(struct stop_link *link)
{
    /* A new hold that came in meanwhile has cleared release_wanted, and keeps the link holding. */
    if (exchange(link, &link->main, link->driver->release) && link->release_wanted)
        link->release_wanted = link->state.holding = false;
}

static void let_go(struct stop_link *link)
{
    exchange(link, &link->main, link->driver->release);
    double until_s = clock_monotonic_s() + LET_GO_S;
    while (link->let_go_first && clock_wait_until(&link->main.wake, &link->lock, until_s))
        continue;
    link->let_go_first = false;
}

static void *run_main_lane(void *argument)
{
    struct stop_link *link = argument;
    thread_run_in_real_time();
    double next_check_s = 0;
    pthread_mutex_lock(&link->lock);
    while (!link->closing || link->main.hold_wanted) {
        bool check_due = clock_monotonic_s() >= next_check_s;
        /* A release must not overtake a hold that is still on its way. */
        bool can_release = link->release_wanted && !link->spare.busy;
        if (link->main.hold_wanted && link->let_go_first) {
            let_go(link);
        } else if (link->main.hold_wanted) {
            send_hold(link, &link->main);
        } else if (can_release && (link->state.ready || check_due)) {
            send_release(link);
        } else if (check_due) {
            exchange(link, &link->main, link->driver->check);
        } else {
            clock_wait_until(&link->main.wake, &link->lock, next_check_s);
            continue;
        }
        next_check_s = clock_monotonic_s() + CHECK_INTERVAL_S;
    }
    pthread_mutex_unlock(&link->lock);
    return NULL;
}

/* A driver has no call that only hangs up, so the spare is replaced by one that has not connected. */
static void hang_up_spare(struct stop_link *link)
{
    pthread_mutex_unlock(&link->lock);
    struct diagnostics ignored = {0};
    void *fresh = link->driver->open(link->url, &ignored);
    diag_free(&ignored);
    if (fresh) {
        link->driver->close(link->spare.stop);
        link->spare.stop = fresh;
    }
    pthread_mutex_lock(&link->lock);
}

static void *run_spare_lane(void *argument)
{
    struct stop_link *link = argument;
    thread_run_in_real_time();
    pthread_mutex_lock(&link->lock);
    while (!link->closing) {
        if (!link->spare.hold_wanted) {
            pthread_cond_wait(&link->spare.wake, &link->lock);
            continue;
        }
        send_hold(link, &link->spare);
        pthread_cond_signal(&link->main.wake);
        hang_up_spare(link);
    }
    pthread_mutex_unlock(&link->lock);
    return NULL;
}

struct stop_link *stop_link_start(const struct stop_driver *driver, const char *url, struct diagnostics *diagnostics)
{
    struct stop_link *link = malloc(sizeof *link);
    if (!link) {
        diag_out_of_memory(diagnostics);
        return NULL;
    }
    *link = (struct stop_link){.driver = driver,
                               .url = strdup(url),
                               .lock = PTHREAD_MUTEX_INITIALIZER,
                               .hold_tried = PTHREAD_COND_INITIALIZER,
                               .main.wake = PTHREAD_COND_INITIALIZER,
                               .spare.wake = PTHREAD_COND_INITIALIZER};
    link->main.stop = link->url || diag_out_of_memory(diagnostics) ? driver->open(url, diagnostics) : NULL;
    link->spare.stop = link->main.stop ? driver->open(url, diagnostics) : NULL;
    if (link->spare.stop && thread_start(&link->main.thread, "stop", run_main_lane, link, diagnostics) &&
        thread_start(&link->spare.thread, "stop-spare", run_spare_lane, link, diagnostics))
        return link;
    stop_link_free(link, true);
    return NULL;
}

const char *stop_link_url(const struct stop_link *link)
{
    return link->url;
}

void stop_link_ask_to_close(struct stop_link *link)
{
    pthread_mutex_lock(&link->lock);
    link->closing = true;
    pthread_cond_signal(&link->main.wake);
    pthread_cond_signal(&link->spare.wake);
    pthread_mutex_unlock(&link->lock);
}

void stop_link_free(struct stop_link *link, bool may_release)
{
    if (!link)
        return;
    stop_link_ask_to_close(link);
    thread_join(&link->spare.thread);
    thread_join(&link->main.thread);

    pthread_mutex_lock(&link->lock);
    if (link->state.holding && may_release)
        send_release(link);
    pthread_mutex_unlock(&link->lock);
    if (link->main.stop)
        link->driver->close(link->main.stop);
    if (link->spare.stop)
        link->driver->close(link->spare.stop);
    free(link->url);
    free(link->error);
    free(link->doubt);
    free(link->warning);
    free(link);
}

static void request_hold(struct stop_link *link)
{
    link->release_wanted = false;
    link->state.holding = true;
    link->main.hold_wanted = true;
    pthread_cond_signal(&link->main.wake);
    if (link->main.busy) {
        link->spare.hold_wanted = true;
        pthread_cond_signal(&link->spare.wake);
    }
}

void stop_link_hold(struct stop_link *link)
{
    double deadline_s = clock_monotonic_s() + HOLD_HEAD_START_S;
    pthread_mutex_lock(&link->lock);
    unsigned long tried_before = link->holds_tried;
    link->state.delivered = link->let_go_first = false;
    request_hold(link);
    /* Waiting gives the lane this processor, and keeps whatever the caller does next behind the stop. */
    while (link->holds_tried == tried_before && clock_wait_until(&link->hold_tried, &link->lock, deadline_s))
        continue;
    pthread_mutex_unlock(&link->lock);
}

void stop_link_repeat(struct stop_link *link)
{
    pthread_mutex_lock(&link->lock);
    link->let_go_first = link->state.holding && link->state.ready && !link->main.busy && !link->main.hold_wanted;
    request_hold(link);
    pthread_mutex_unlock(&link->lock);
}

void stop_link_adopt(struct stop_link *link)
{
    pthread_mutex_lock(&link->lock);
    link->state.holding = true;
    free(link->warning);
    link->warning = NULL;
    pthread_mutex_unlock(&link->lock);
}

void stop_link_release(struct stop_link *link)
{
    pthread_mutex_lock(&link->lock);
    link->main.hold_wanted = link->spare.hold_wanted = link->let_go_first = false;
    link->release_wanted = link->state.holding;
    pthread_cond_signal(&link->main.wake);
    pthread_mutex_unlock(&link->lock);
}

struct stop_link_state stop_link_state(struct stop_link *link)
{
    pthread_mutex_lock(&link->lock);
    struct stop_link_state state = link->state;
    pthread_mutex_unlock(&link->lock);
    return state;
}

static char *copy_under_lock(struct stop_link *link, char *const *text)
{
    pthread_mutex_lock(&link->lock);
    char *copy = *text ? strdup(*text) : NULL;
    pthread_mutex_unlock(&link->lock);
    return copy;
}

char *stop_link_error(struct stop_link *link)
{
    return copy_under_lock(link, &link->error);
}

char *stop_link_doubt(struct stop_link *link)
{
    return copy_under_lock(link, &link->doubt);
}

char *stop_link_take_warning(struct stop_link *link)
{
    pthread_mutex_lock(&link->lock);
    char *warning = link->warning;
    link->warning = NULL;
    pthread_mutex_unlock(&link->lock);
    return warning;
}
