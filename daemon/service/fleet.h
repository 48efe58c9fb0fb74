/* Keeps the cell's supervisors in step with the machines of its configuration, without ever breaking into a cycle. Only
 * the main thread calls. */
#pragma once

#include "daemon/cell.h"
#include "daemon/service/names.h"

struct fleet;

/* Starts each machine of the cell's configuration, for which its library and archive were started. NULL after an error.
 */
struct fleet *fleet_start(struct cell *cell, const struct supervisor_services *services, struct names *names,
                          struct diagnostics *diagnostics);
void fleet_stop(struct fleet *fleet);

/* After the cell's configuration has been replaced: changes what can be changed now, and logs what has to wait. */
void fleet_follow_config(struct fleet *fleet);
/* Makes the changes whose time has come. True while others still wait, and it is to be called again soon. */
bool fleet_tend(struct fleet *fleet);
