#include "daemon/service/fleet.h"

#include <stdlib.h>

#include "daemon/clock.h"
#include "daemon/config/compare.h"
#include "daemon/config/shared_machine.h"
#include "daemon/log.h"
#include "daemon/machine/mode_choice.h"
#include "daemon/service/lineup.h"

/* How long a reload stays with the machines that change at once, so that they have when it says that it is done. */
static const double SETTLE_S = 2;
static const double SETTLE_STEP_S = 0.01;
static const double RETRY_S = 5;

struct fleet {
    struct lineup lineup;
    double retry_s; /* after a machine could not be started */
};

struct fleet *fleet_start(struct cell *cell, const struct supervisor_services *services, struct names *names,
                          struct diagnostics *diagnostics)
{
    struct fleet *fleet = calloc(1, sizeof *fleet);
    if (!fleet) {
        diag_out_of_memory(diagnostics);
        return NULL;
    }
    fleet->retry_s = INFINITY;
    fleet->lineup.cell = cell;
    fleet->lineup.services = *services;
    fleet->lineup.names = names;
    if (lineup_start(&fleet->lineup, diagnostics))
        return fleet;
    fleet_stop(fleet);
    return NULL;
}

void fleet_stop(struct fleet *fleet)
{
    if (fleet)
        lineup_stop(&fleet->lineup);
    free(fleet);
}

static void log_adjustments(const struct machine_config *old, const struct machine_config *new)
{
    if (old->armed != new->armed)
        (new->armed ? log_info : log_warning)(new->name, "the mode is now '%s', as the configuration says",
                                              mode_name(new->armed));
    if (!machines_have_same_limits(old, new))
        log_info(new->name, "the new alarm settings are in force");
}

static bool is_adjusted(const struct machine_config *old, const struct machine_config *new)
{
    return old->armed != new->armed || !machines_have_same_limits(old, new) || !machines_have_same_stops(old, new);
}

static void adjust(struct member *member, const struct machine_config *wanted)
{
    /* A section that now names another control may name that one's stop too, which must not be pressed for this. */
    const struct machine_config *stopped = machines_have_same_address(member->first, wanted) ? wanted : member->latest;
    const struct machine_config *next = machine_config_combine(member->first->name, member->first, wanted, stopped);
    if (!next) {
        log_error(member->first->name, "there is not enough memory for its new settings; reload again");
    } else if (is_adjusted(member->latest, next)) {
        supervisor_adjust(member->supervisor, next);
        log_adjustments(member->latest, next);
        machine_config_replace(&member->latest, next);
    }
    machine_config_release(next);
}

static void end_if_due(struct member *member)
{
    if (!member->is_outgoing || member->is_ending)
        return;
    struct machine_status status = {0};
    supervisor_status(member->supervisor, &status);
    member->is_ending = !status.is_mid_cycle;
    machine_status_free(&status);
    if (member->is_ending)
        supervisor_ask_to_stop(member->supervisor);
}

/* `wanted` is NULL for a machine that was removed. The result is the caller's to free. */
static char *describe_wait(const struct lineup *lineup, const struct member *member,
                           const struct machine_config *wanted)
{
    const struct machine_config *heir = lineup_heir_of(lineup, member);
    if (!wanted && heir)
        return text_format("It is called %s once this cycle has ended.", heir->name);
    if (!wanted)
        return text_format("It is no longer in the configuration, and is watched until this cycle ends.");
    bool stop_waits = !machines_have_same_stops(member->latest, wanted);
    return text_format("The change to its %s%s waits until this cycle ends.",
                       machines_differ_in_watching(member->first, wanted), stop_waits ? " and its stop" : "");
}

static void follow(const struct lineup *lineup, struct member *member)
{
    const char *name = member->first->name;
    const struct machine_config *wanted = config_find_machine(lineup->cell->config, name);
    bool was_waiting = member->is_outgoing;
    member->is_outgoing = !wanted || machines_differ_in_watching(member->first, wanted);
    if (wanted)
        adjust(member, wanted);
    end_if_due(member);
    char *wait = member->is_outgoing && !member->is_ending ? describe_wait(lineup, member, wanted) : NULL;
    supervisor_set_pending_change(member->supervisor, wait);
    if (wait)
        log_warning(name, "%s", wait);
    else if (was_waiting && !member->is_outgoing)
        log_info(name, "the change that was waiting has been taken back");
    free(wait);
}

static bool has_ending_member(const struct lineup *lineup)
{
    for (size_t i = 0; i < lineup->count; i++)
        if (lineup->members[i].is_ending)
            return true;
    return false;
}

bool fleet_tend(struct fleet *fleet)
{
    struct lineup *lineup = &fleet->lineup;
    bool is_due = false;
    bool is_waiting = false;
    for (struct member *member = lineup->members; member < lineup->members + lineup->count; member++) {
        supervisor_tidy(member->supervisor);
        end_if_due(member);
        is_due |= member->is_ending && supervisor_has_ended(member->supervisor);
        is_waiting |= member->is_outgoing || member->is_ending;
    }
    if (is_due || clock_monotonic_s() >= fleet->retry_s)
        fleet->retry_s = lineup_renew(lineup) ? INFINITY : clock_monotonic_s() + RETRY_S;
    library_tidy(lineup->cell->library);
    return is_waiting;
}

void fleet_follow_config(struct fleet *fleet)
{
    struct lineup *lineup = &fleet->lineup;
    for (size_t i = 0; i < lineup->count; i++)
        follow(lineup, &lineup->members[i]);
    fleet->retry_s = 0;
    double until_s = clock_monotonic_s() + SETTLE_S;
    while (fleet_tend(fleet) && has_ending_member(lineup) && clock_monotonic_s() < until_s)
        clock_sleep(SETTLE_STEP_S);

    const struct config *config = lineup->cell->config;
    for (size_t i = 0; i < config->machine_count; i++)
        if (!cell_find_machine_config(lineup->cell, config->machines[i].name) && fleet->retry_s == INFINITY)
            log_warning(config->machines[i].name,
                        "it is watched once the machine whose place it takes has ended its cycle");
}
