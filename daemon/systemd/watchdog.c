#include "daemon/systemd/watchdog.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "daemon/clock.h"
#include "daemon/machine/pulse.h"
#include "daemon/systemd/notify.h"
#include "daemon/thread.h"
#include "daemon/trouble.h"

static const double LONGEST_ROUND_S = 1;
static const double ROUNDS_PER_TIMEOUT = 4;
/* Well before systemd acts, so that the notice has left by then. */
static const double REPORT_AFTER_S = 5;
/* More than all that a reload waits for by design. */
static const double LONGEST_RELOAD_S = 10;
/* Longer than a change of pallet or part takes: a machine that has stood for this long is not about to go on. */
static const double RESTART_AFTER_QUIET_S = 300;

static const struct trouble_kind LOOP_STUCK = {.name = "loop_stuck",
                                               .title = "cutwatch is stuck on {}",
                                               .over_title = "cutwatch watches {} again",
                                               .is_about_machine = true};

static const struct trouble_kind RELOAD_STUCK = {
    .name = "reload_stuck", .title = "The reload is stuck", .over_title = "The reload has gone on"};

struct watchdog {
    struct thread thread;
    pthread_mutex_t lock;
    pthread_cond_t wake;
    bool closing;
    char *dashboard_url;
    atomic_bool has_main_turned;

    /* The thread's own. */
    double timeout_s; /* 0 where systemd keeps no watchdog */
    double round_s;
    struct pulse_census census;
    double fed_s;
    double starved_for_s; /* counted in rounds, so that a pause of the whole computer is no stuck loop */
    double main_stood_s;  /* likewise */
    char *stuck_machine;
    double in_cycle_s; /* when any machine last was */
    bool is_restart_wanted;
    char *status;
};

static void feed(struct watchdog *self, double now_s)
{
    if (self->census.oldest_beat_s <= self->fed_s) {
        self->starved_for_s += self->round_s;
        return;
    }
    if (self->timeout_s > 0)
        systemd_feed_watchdog();
    self->fed_s = now_s;
    self->starved_for_s = 0;
}

static void report_stuck_loop(struct watchdog *self)
{
    double limit_s = self->timeout_s > 0 ? fmin(REPORT_AFTER_S, self->timeout_s / 2) : REPORT_AFTER_S;
    const char *machine = self->starved_for_s >= limit_s ? self->census.slowest : NULL;
    if (text_equal(machine, self->stuck_machine))
        return;
    if (self->stuck_machine)
        trouble_clear(&LOOP_STUCK, self->stuck_machine);
    text_replace(&self->stuck_machine, machine);
    if (machine)
        trouble_raise(&LOOP_STUCK, machine, "The machine may be cutting unwatched. %s",
                      self->timeout_s > 0 ? "cutwatch is restarted unless it recovers." : "Restart cutwatch.");
}

/* A restart would meet the same disk, and take the other machines with it. */
static void report_stuck_reload(struct watchdog *self)
{
    self->main_stood_s = atomic_exchange(&self->has_main_turned, false) ? 0 : self->main_stood_s + self->round_s;
    if (self->main_stood_s < LONGEST_RELOAD_S)
        trouble_clear(&RELOAD_STUCK, NULL);
    else
        trouble_raise(&RELOAD_STUCK, NULL,
                      "Most likely a disk does not answer. Until it does, a machine that was added or changed may not "
                      "be watched, or keep its former mode. The others are watched as before.");
}

static void restart_when_quiet(struct watchdog *self, double now_s)
{
    sigset_t wanted;
    sigemptyset(&wanted);
    sigaddset(&wanted, WATCHDOG_RESTART_SIGNAL);
    /* Without systemd nobody would start it again. */
    if (sigtimedwait(&wanted, NULL, &(struct timespec){0}) > 0 && systemd_is_listening())
        self->is_restart_wanted = true;
    if (self->census.in_cycle_count > 0)
        self->in_cycle_s = now_s;
    if (self->is_restart_wanted && now_s - self->in_cycle_s >= RESTART_AFTER_QUIET_S)
        self->is_restart_wanted = kill(getpid(), SIGTERM) != 0;
}

static void describe(struct watchdog *self, struct text *status)
{
    const struct pulse_census *census = &self->census;
    struct troubles troubles = troubles_present();
    if (troubles.count > 0)
        text_appendf(status, "%s. ", troubles.items[troubles.count - 1].title);
    troubles_free(&troubles);
    if (census->machine_count == 0)
        text_appendf(status, "No machine is configured; 'cutwatch probe ADDRESS' finds one. ");
    else
        text_appendf(status, "%zu of %zu machines in contact, %zu in a cycle, %zu armed. ", census->online_count,
                     census->machine_count, census->in_cycle_count, census->armed_count);
    if (self->is_restart_wanted)
        text_appendf(status, "Restarts once they all stand. ");
    pthread_mutex_lock(&self->lock);
    text_appendf(status, "Dashboard: %s", self->dashboard_url);
    pthread_mutex_unlock(&self->lock);
}

static void show_status(struct watchdog *self)
{
    struct text status = {0};
    describe(self, &status);
    if (!status.failed && text_replace(&self->status, status.bytes))
        systemd_notify_status(status.bytes);
    text_free(&status);
}

static bool await_next_round(struct watchdog *self)
{
    double deadline_s = clock_monotonic_s() + self->round_s;
    pthread_mutex_lock(&self->lock);
    while (!self->closing && clock_wait_until(&self->wake, &self->lock, deadline_s))
        continue;
    bool goes_on = !self->closing;
    pthread_mutex_unlock(&self->lock);
    return goes_on;
}

static void *run(void *argument)
{
    struct watchdog *self = argument;
    thread_raise_priority();
    do {
        double now_s = clock_monotonic_s();
        pulse_take_census(&self->census);
        feed(self, now_s);
        report_stuck_loop(self);
        report_stuck_reload(self);
        restart_when_quiet(self, now_s);
        show_status(self);
    } while (await_next_round(self));
    return NULL;
}

struct watchdog *watchdog_start(const char *dashboard_url, struct diagnostics *diagnostics)
{
    struct watchdog *self = malloc(sizeof *self);
    if (!self) {
        diag_out_of_memory(diagnostics);
        return NULL;
    }
    double timeout_s = systemd_watchdog_timeout_s();
    *self = (struct watchdog){
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .wake = PTHREAD_COND_INITIALIZER,
        .dashboard_url = strdup(dashboard_url),
        .timeout_s = timeout_s,
        .round_s = timeout_s > 0 ? fmin(LONGEST_ROUND_S, timeout_s / ROUNDS_PER_TIMEOUT) : LONGEST_ROUND_S,
        .in_cycle_s = -INFINITY,
    };
    if ((self->dashboard_url || diag_out_of_memory(diagnostics)) &&
        thread_start(&self->thread, "watchdog", run, self, diagnostics))
        return self;
    watchdog_stop(self);
    return NULL;
}

void watchdog_note_main_turn(struct watchdog *watchdog)
{
    watchdog->has_main_turned = true;
}

void watchdog_set_dashboard_url(struct watchdog *watchdog, const char *dashboard_url)
{
    char *copy = strdup(dashboard_url);
    if (!copy)
        return;
    pthread_mutex_lock(&watchdog->lock);
    free(watchdog->dashboard_url);
    watchdog->dashboard_url = copy;
    pthread_mutex_unlock(&watchdog->lock);
}

void watchdog_stop(struct watchdog *watchdog)
{
    if (!watchdog)
        return;
    pthread_mutex_lock(&watchdog->lock);
    watchdog->closing = true;
    pthread_cond_signal(&watchdog->wake);
    pthread_mutex_unlock(&watchdog->lock);
    thread_join(&watchdog->thread);
    free(watchdog->dashboard_url);
    free(watchdog->census.slowest);
    free(watchdog->stuck_machine);
    free(watchdog->status);
    free(watchdog);
}
