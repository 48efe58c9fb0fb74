#include "daemon/machine/pulse.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

#include "core/base/text.h"
#include "daemon/clock.h"

struct pulse {
    LIST_ENTRY(pulse) link;
    char *machine;
    _Atomic double beat_s;
    atomic_bool is_online;
    atomic_bool is_armed;
    atomic_bool is_in_cycle;
};

static pthread_mutex_t list_lock = PTHREAD_MUTEX_INITIALIZER;
static LIST_HEAD(pulse_list, pulse) pulses = LIST_HEAD_INITIALIZER(pulses);

struct pulse *pulse_new(const char *machine)
{
    struct pulse *pulse = calloc(1, sizeof *pulse);
    char *name = strdup(machine);
    if (!pulse || !name) {
        free(pulse);
        free(name);
        return NULL;
    }
    pulse->machine = name;
    pulse->beat_s = clock_monotonic_s();
    pthread_mutex_lock(&list_lock);
    LIST_INSERT_HEAD(&pulses, pulse, link);
    pthread_mutex_unlock(&list_lock);
    return pulse;
}

void pulse_beat(struct pulse *pulse, double now_s, struct pulse_state state)
{
    pulse->is_online = state.is_online;
    pulse->is_armed = state.is_armed;
    pulse->is_in_cycle = state.is_in_cycle;
    pulse->beat_s = now_s;
}

void pulse_free(struct pulse *pulse)
{
    if (!pulse)
        return;
    pthread_mutex_lock(&list_lock);
    LIST_REMOVE(pulse, link);
    pthread_mutex_unlock(&list_lock);
    free(pulse->machine);
    free(pulse);
}

void pulse_take_census(struct pulse_census *census)
{
    *census = (struct pulse_census){.oldest_beat_s = INFINITY, .slowest = census->slowest};
    const char *slowest = NULL;
    pthread_mutex_lock(&list_lock);
    for (const struct pulse *each = LIST_FIRST(&pulses); each; each = LIST_NEXT(each, link)) {
        census->machine_count++;
        census->online_count += each->is_online;
        census->armed_count += each->is_armed;
        census->in_cycle_count += each->is_in_cycle;
        double beat_s = each->beat_s;
        if (beat_s < census->oldest_beat_s) {
            census->oldest_beat_s = beat_s;
            slowest = each->machine;
        }
    }
    text_replace(&census->slowest, slowest);
    pthread_mutex_unlock(&list_lock);
}
