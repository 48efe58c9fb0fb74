/* This daemon's place in the plant: a connection of its own to the broker, which carries its report out and the other
 * cells' in. What comes in can be looked at and nothing more: nothing here knows the store, the outbox or a machine.
 * Any thread may call, and none waits for the network. */
#pragma once

#include "daemon/config/config.h"
#include "daemon/plant/board.h"

struct plant;

/* Copies what it needs of the [mqtt] section and `data_dir`. `*plant` is NULL where the configuration asks for none.
 * False after an error. */
bool plant_start(const struct config *config, struct plant **plant, struct diagnostics *diagnostics);
/* Tells the others that this cell is offline. Takes NULL. */
void plant_stop(struct plant *plant);

/* Before it is stopped for this configuration: where that renames the cell or takes it out of the plant, the report is
 * taken back, which would otherwise stay on every dashboard as offline. */
void plant_give_way(struct plant *plant, const struct config *config);

/* Replaces this cell's report, and takes both arrays over. `url` may be NULL. A daemon without machines is no cell, and
 * takes its report back. */
void plant_publish(struct plant *plant, const char *url, cJSON *machines, cJSON *alarms);

enum forgetting {
    FORGETTING_DONE,
    FORGETTING_NO_SUCH_CELL,
    FORGETTING_MAY_BE_ALIVE,
    FORGETTING_OUT_OF_MEMORY
};

/* Takes a cell that is offline or silent off the broker, and so off every dashboard. Appends its name to `name`. */
enum forgetting plant_forget(struct plant *plant, const char *id, struct text *name);

/* The reply of /api/v1/plant, also for a NULL plant. NULL when memory is short. */
cJSON *plant_to_json(struct plant *plant, uint64_t since);

struct plant_health {
    bool is_connected;
    uint64_t refused_count;
    size_t cell_counts[CELL_STATE_COUNT];
};

struct plant_health plant_health(struct plant *plant);
