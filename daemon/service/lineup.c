#include "daemon/service/lineup.h"

#include <stdlib.h>
#include <string.h>

#include "daemon/config/compare.h"
#include "daemon/config/shared_machine.h"
#include "daemon/log.h"
#include "daemon/outbox/hazards.h"
#include "daemon/trouble.h"

static const struct trouble_kind NOT_STARTED = {
    .name = "machine_not_started", .title = "A machine is not being watched", .over_title = "All machines are watched"};

/* The members to come, beside those that there are. */
struct draft {
    struct member members[CONFIG_MAX_MACHINES];
    size_t count;
    bool has_ended[CONFIG_MAX_MACHINES]; /* by the index of each present member */
    struct diagnostics failures;
};

static size_t find_member(const struct member *members, size_t count, const char *name)
{
    size_t index = 0;
    while (index < count && strcmp(members[index].first->name, name) != 0)
        index++;
    return index;
}

static void free_member(struct member *member)
{
    if (member->supervisor)
        supervisor_free(member->supervisor);
    machine_config_release(member->latest);
    machine_config_release(member->first);
}

/* While the cell is being changed, or before any other thread knows it. */
static void show_members(const struct lineup *lineup)
{
    struct cell *cell = lineup->cell;
    for (size_t i = 0; i < lineup->count; i++) {
        cell->machines[i] = lineup->members[i].supervisor;
        cell->machine_configs[i] = lineup->members[i].first;
        cell->seats[i] = lineup->members[i].seat;
    }
    cell->machine_count = lineup->count;
}

bool lineup_start(struct lineup *lineup, struct diagnostics *diagnostics)
{
    const struct config *config = lineup->cell->config;
    for (size_t i = 0; i < config->machine_count; i++) {
        const struct machine_config *machine = &config->machines[i];
        struct track *track = archive_track(lineup->cell->archive, i);
        struct supervisor *supervisor = supervisor_start(machine, track, &lineup->services, diagnostics);
        if (!supervisor)
            return false;
        lineup->members[lineup->count++] =
            (struct member){supervisor, machine, machine, track, .seat = {i, ++lineup->last_serial}};
    }
    show_members(lineup);
    return true;
}

void lineup_stop(struct lineup *lineup)
{
    for (size_t i = 0; i < lineup->count; i++)
        supervisor_ask_to_stop(lineup->members[i].supervisor);
    for (size_t i = 0; i < lineup->count; i++)
        free_member(&lineup->members[i]);
    lineup->count = 0;
}

const struct machine_config *lineup_heir_of(const struct lineup *lineup, const struct member *member)
{
    const struct config *config = lineup->cell->config;
    for (const struct machine_config *each = config->machines; each < config->machines + config->machine_count; each++)
        if (machines_have_same_address(each, member->first) &&
            find_member(lineup->members, lineup->count, each->name) == lineup->count)
            return each;
    return NULL;
}

/* Two supervisors of one control would each raise its alarms and press its stop. */
static bool is_watched_by_outgoing(const struct lineup *lineup, const struct draft *draft,
                                   const struct machine_config *wanted)
{
    for (size_t i = 0; i < lineup->count; i++)
        if (lineup->members[i].is_outgoing && !draft->has_ended[i] &&
            machines_have_same_address(lineup->members[i].first, wanted))
            return true;
    return false;
}

static void draft_newcomer(const struct lineup *lineup, const struct machine_config *wanted, struct seat seat,
                           struct draft *draft)
{
    const char *name = names_keep(lineup->names, wanted->name);
    const struct machine_config *config = name ? machine_config_combine(name, wanted, wanted, wanted) : NULL;
    if (config ? library_prepare_for(config, &draft->failures) : diag_out_of_memory(&draft->failures))
        draft->members[draft->count++] =
            (struct member){.first = config, .latest = machine_config_retain(config), .seat = seat};
    else
        machine_config_release(config);
}

static void draft_members(const struct lineup *lineup, struct draft *draft)
{
    const struct config *config = lineup->cell->config;
    size_t free_count = CONFIG_MAX_MACHINES;
    for (size_t i = 0; i < lineup->count; i++) {
        draft->has_ended[i] = supervisor_has_ended(lineup->members[i].supervisor);
        free_count -= !draft->has_ended[i] || config_find_machine(config, lineup->members[i].first->name);
    }
    for (const struct machine_config *each = config->machines; each < config->machines + config->machine_count;
         each++) {
        size_t index = find_member(lineup->members, lineup->count, each->name);
        bool is_known = index < lineup->count;
        if (is_known && !draft->has_ended[index]) {
            draft->members[draft->count++] = lineup->members[index];
        } else if ((is_known || free_count > 0) && !is_watched_by_outgoing(lineup, draft, each)) {
            free_count -= !is_known;
            draft_newcomer(lineup, each, is_known ? lineup->members[index].seat : (struct seat){0}, draft);
        }
    }
    for (size_t i = 0; i < lineup->count; i++)
        if (!draft->has_ended[i] && !config_find_machine(config, lineup->members[i].first->name))
            draft->members[draft->count++] = lineup->members[i];
}

static void give_seats(struct lineup *lineup, struct draft *draft)
{
    bool is_taken[CONFIG_MAX_MACHINES] = {0};
    for (size_t i = 0; i < draft->count; i++)
        is_taken[draft->members[i].seat.number] |= draft->members[i].seat.serial > 0;
    size_t number = 0;
    for (struct member *member = draft->members; member < draft->members + draft->count; member++) {
        if (member->seat.serial > 0)
            continue;
        while (is_taken[number])
            number++;
        member->seat = (struct seat){number++, ++lineup->last_serial};
    }
}

/* While the cell is being changed. */
static bool give_jobs(const struct lineup *lineup, struct draft *draft)
{
    const struct machine_config *configs[CONFIG_MAX_MACHINES] = {0};
    for (size_t i = 0; i < draft->count; i++)
        configs[i] = draft->members[i].first;
    return library_set_machines(lineup->cell->library, configs, draft->count, &draft->failures);
}

/* A newcomer that is left without a track is not started. */
static void equip_newcomers(const struct lineup *lineup, struct draft *draft)
{
    cell_begin_change(lineup->cell);
    bool has_jobs = give_jobs(lineup, draft);
    for (struct member *member = draft->members; has_jobs && member < draft->members + draft->count; member++) {
        if (!member->supervisor)
            member->track = archive_add_machine(lineup->cell->archive, member->first->name, draft->count);
        if (!member->track)
            diag_error(&draft->failures, NULL, 0, "there is no room for the samples of %s", member->first->name);
    }
    cell_end_change(lineup->cell);
}

static void start_newcomers(const struct lineup *lineup, struct draft *draft)
{
    size_t kept_count = 0;
    for (struct member *member = draft->members; member < draft->members + draft->count; member++) {
        const char *name = member->first->name;
        if (!member->supervisor && member->track) {
            bool is_known = find_member(lineup->members, lineup->count, name) < lineup->count;
            log_info(name, is_known ? "connecting afresh, with the new configuration" : "added by the configuration");
            member->supervisor = supervisor_start(member->first, member->track, &lineup->services, &draft->failures);
        }
        if (member->supervisor)
            draft->members[kept_count++] = *member;
        else
            free_member(member);
    }
    draft->count = kept_count;
}

static void take_leave(const struct lineup *lineup, const char *name)
{
    archive_remove_machine(lineup->cell->archive, name);
    outbox_forget_machine(lineup->cell->outbox, name);
    hazards_forget_stop(name);
    if (config_find_machine(lineup->cell->config, name))
        log_warning(name, "not watched until it can be started with the new configuration");
    else
        log_warning(name, "no longer watched, since the configuration does not have it");
}

static void adopt(struct lineup *lineup, struct draft *draft)
{
    struct member ended[CONFIG_MAX_MACHINES];
    size_t ended_count = 0;
    for (size_t i = 0; i < lineup->count; i++)
        if (draft->has_ended[i])
            ended[ended_count++] = lineup->members[i];
    for (lineup->count = 0; lineup->count < draft->count; lineup->count++)
        lineup->members[lineup->count] = draft->members[lineup->count];

    cell_begin_change(lineup->cell);
    give_jobs(lineup, draft);
    show_members(lineup);
    cell_end_change(lineup->cell);

    for (size_t i = 0; i < ended_count; i++) {
        if (find_member(lineup->members, lineup->count, ended[i].first->name) == lineup->count)
            take_leave(lineup, ended[i].first->name);
        free_member(&ended[i]);
    }
}

bool lineup_renew(struct lineup *lineup)
{
    struct draft draft = {.count = 0};
    draft_members(lineup, &draft);
    give_seats(lineup, &draft);
    bool has_newcomer = false;
    for (size_t i = 0; i < draft.count; i++)
        has_newcomer |= !draft.members[i].supervisor;
    if (has_newcomer) {
        /* A newcomer reads the files that its forerunner left with the scribe. */
        scribe_flush(lineup->services.scribe);
        equip_newcomers(lineup, &draft);
        start_newcomers(lineup, &draft);
    }
    adopt(lineup, &draft);

    bool ok = draft.failures.error_count == 0;
    char *cause = ok ? NULL : diag_describe_first_error(&draft.failures);
    if (ok)
        trouble_clear(&NOT_STARTED, NULL);
    else
        trouble_raise(&NOT_STARTED, NULL, "A new or changed machine could not be started: %s. cutwatch keeps trying.",
                      cause ? cause : "out of memory");
    free(cause);
    diag_free(&draft.failures);
    return ok;
}
