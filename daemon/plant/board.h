/* The other cells as they were last heard, and whether each may pass for live. Pure: times are passed in, and are this
 * computer's monotonic clock. A cell's own clock decides nothing. */
#pragma once

#include <stdint.h>

#include "daemon/plant/report.h"

enum {
    BOARD_MAX_CELLS = 32,
    BOARD_SILENT_AFTER_S = 15,
    CELL_ID_LENGTH = 16 /* hexadecimal digits */
};

enum cell_state {
    CELL_LIVE,
    CELL_WAITING, /* for the first sign of life, since it or the broker appeared */
    CELL_SILENT,
    CELL_OFFLINE,
    CELL_NO_BROKER,
    CELL_CONFLICT, /* two daemons take turns under one id */
    CELL_NEWER_VERSION,
    CELL_STATE_COUNT
};

struct other_cell {
    char id[CELL_ID_LENGTH + 1];
    struct cell_report report; /* without a name while only its presence is known */
    uint64_t revision;         /* the board's, when the report came */
    bool is_offline;
    bool is_proven; /* alive, by the report that is held */
    bool is_in_conflict;
    double proven_s; /* when it last was; NaN for never */
    double awaited_s;
    double conflict_s;
    double earlier_run; /* with its last sequence; NaN for none */
    double earlier_sequence;
};

/* Start from {0}. */
struct cell_board {
    struct other_cell cells[BOARD_MAX_CELLS];
    size_t count;
    uint64_t revision;
    bool is_connected;
};

enum board_outcome {
    BOARD_TAKEN,
    BOARD_REPEAT,
    BOARD_FULL
};

bool cell_id_is_valid(const char *id, size_t length);
const char *cell_state_name(enum cell_state state);

void cell_board_set_connected(struct cell_board *board, bool is_connected, double now_s);
/* Takes the report over. `is_retained` says that it comes from the broker's memory, and so may be of any age. */
enum board_outcome cell_board_take_report(struct cell_board *board, const char *id, struct cell_report *report,
                                          bool is_retained, double now_s);
void cell_board_take_presence(struct cell_board *board, const char *id, bool is_online);
void cell_board_forget(struct cell_board *board, const char *id);
void cell_board_free(struct cell_board *board);

/* NULL where it has never reported. */
const struct other_cell *cell_board_find(const struct cell_board *board, const char *id);
enum cell_state cell_board_state(const struct cell_board *board, const struct other_cell *cell, double now_s);

/* The `cells` of docs/plant.md, by name. What has not changed after the revision `since` is left out. NULL when memory
 * is short. */
cJSON *cell_board_to_json(const struct cell_board *board, uint64_t since, double now_s);
