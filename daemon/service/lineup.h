/* The list of the machines that are watched: who joins it and who leaves. fleet.c decides when. */
#pragma once

#include "daemon/cell.h"
#include "daemon/service/names.h"

struct member {
    struct supervisor *supervisor;       /* NULL until it is started */
    const struct machine_config *first;  /* that it was started with */
    const struct machine_config *latest; /* with what it has been adjusted to since */
    struct track *track;
    struct seat seat;
    bool is_outgoing; /* it is to be removed, or started again with other settings */
    bool is_ending;   /* and has been asked to stop */
};

/* Set the first three, and start the rest from 0. */
struct lineup {
    struct cell *cell;
    struct supervisor_services services;
    struct names *names;

    struct member members[CONFIG_MAX_MACHINES];
    size_t count;
    unsigned long last_serial;
};

/* With the machines of the cell's first configuration. Call lineup_stop whatever it returns. */
bool lineup_start(struct lineup *lineup, struct diagnostics *diagnostics);
void lineup_stop(struct lineup *lineup);

/* Lets go of the members that have ended, and starts each wanted machine whose place is free. False where one could not
 * be started, which is raised as a trouble. */
bool lineup_renew(struct lineup *lineup);
/* The wanted machine of another name that has this member's control, or NULL. */
const struct machine_config *lineup_heir_of(const struct lineup *lineup, const struct member *member);
