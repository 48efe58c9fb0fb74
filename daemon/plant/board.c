#include "daemon/plant/board.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/json.h"

bool cell_id_is_valid(const char *id, size_t length)
{
    return length == CELL_ID_LENGTH && strspn(id, "0123456789abcdef") == length;
}

const char *cell_state_name(enum cell_state state)
{
    static const char *const names[CELL_STATE_COUNT] = {
        [CELL_LIVE] = "live",
        [CELL_WAITING] = "waiting",
        [CELL_SILENT] = "silent",
        [CELL_OFFLINE] = "offline",
        [CELL_NO_BROKER] = "no_broker",
        [CELL_CONFLICT] = "conflict",
        [CELL_NEWER_VERSION] = "newer_version",
    };
    return names[state];
}

void cell_board_set_connected(struct cell_board *board, bool is_connected, double now_s)
{
    board->is_connected = is_connected;
    for (size_t i = 0; i < board->count; i++) {
        board->cells[i].is_proven = false;
        board->cells[i].awaited_s = now_s;
    }
}

/* The count where there is none. */
static size_t index_of(const struct cell_board *board, const char *id)
{
    size_t index = 0;
    while (index < board->count && strcmp(board->cells[index].id, id) != 0)
        index++;
    return index;
}

/* On a full board a new one takes the place of one that has never reported, such as an office's screen. */
static struct other_cell *place_for(struct cell_board *board, const char *id)
{
    size_t index = index_of(board, id);
    if (index < board->count)
        return &board->cells[index];
    if (index < BOARD_MAX_CELLS)
        board->count++;
    else
        for (index = 0; index < board->count && board->cells[index].report.name;)
            index++;
    if (index == BOARD_MAX_CELLS)
        return NULL;
    struct other_cell *cell = &board->cells[index];
    *cell = (struct other_cell){.proven_s = NAN, .conflict_s = -INFINITY, .earlier_run = NAN};
    memcpy(cell->id, id, sizeof cell->id);
    return cell;
}

static bool is_repeat(const struct other_cell *cell, const struct cell_report *report)
{
    if (!cell->report.name || report->is_newer)
        return false;
    return (report->run == cell->report.run && report->sequence <= cell->report.sequence) ||
           (report->run == cell->earlier_run && report->sequence <= cell->earlier_sequence);
}

/* One report proves nothing, since a bridge between brokers hands on a dead cell's last one as if it were new. The next
 * one of the same run does. */
static void weigh(struct other_cell *cell, const struct cell_report *report, bool is_retained, double now_s)
{
    bool is_same_run = cell->report.name && report->run == cell->report.run;
    if (!is_retained && report->run == cell->earlier_run)
        cell->conflict_s = now_s;
    cell->is_in_conflict = now_s - cell->conflict_s < BOARD_SILENT_AFTER_S;
    if (!is_same_run && cell->report.name) {
        cell->earlier_run = cell->report.run;
        cell->earlier_sequence = cell->report.sequence;
    }
    cell->is_proven = is_same_run && !is_retained && !report->is_newer;
    if (cell->is_proven) {
        cell->proven_s = now_s;
        /* The will of an earlier connection can fire after the cell is back. */
        cell->is_offline = false;
    }
    cell->awaited_s = now_s;
}

enum board_outcome cell_board_take_report(struct cell_board *board, const char *id, struct cell_report *report,
                                          bool is_retained, double now_s)
{
    struct other_cell *cell = place_for(board, id);
    if (!cell || is_repeat(cell, report)) {
        cell_report_free(report);
        return cell ? BOARD_REPEAT : BOARD_FULL;
    }
    weigh(cell, report, is_retained, now_s);
    cell_report_free(&cell->report);
    cell->report = *report;
    *report = (struct cell_report){0};
    cell->revision = ++board->revision;
    return BOARD_TAKEN;
}

void cell_board_take_presence(struct cell_board *board, const char *id, bool is_online)
{
    /* Only a will needs a place before its report has come. */
    struct other_cell *cell = !is_online || index_of(board, id) < board->count ? place_for(board, id) : NULL;
    if (!cell)
        return;
    cell->is_offline = !is_online;
    cell->is_proven &= is_online;
}

void cell_board_forget(struct cell_board *board, const char *id)
{
    size_t index = index_of(board, id);
    if (index == board->count)
        return;
    cell_report_free(&board->cells[index].report);
    board->cells[index] = board->cells[--board->count];
}

void cell_board_free(struct cell_board *board)
{
    while (board->count > 0)
        cell_report_free(&board->cells[--board->count].report);
}

const struct other_cell *cell_board_find(const struct cell_board *board, const char *id)
{
    size_t index = index_of(board, id);
    return index < board->count && board->cells[index].report.name ? &board->cells[index] : NULL;
}

enum cell_state cell_board_state(const struct cell_board *board, const struct other_cell *cell, double now_s)
{
    if (!board->is_connected)
        return CELL_NO_BROKER;
    if (cell->is_offline)
        return CELL_OFFLINE;
    if (now_s - cell->awaited_s >= BOARD_SILENT_AFTER_S)
        return CELL_SILENT;
    if (cell->report.is_newer)
        return CELL_NEWER_VERSION;
    if (cell->is_in_conflict)
        return CELL_CONFLICT;
    return cell->is_proven ? CELL_LIVE : CELL_WAITING;
}

/* Only the names, so that no reader can take an old report for the present. */
static cJSON *unheard_machines_to_json(const struct cell_report *report)
{
    cJSON *array = cJSON_CreateArray();
    bool ok = true;
    for (size_t i = 0; ok && i < report->machine_count; i++) {
        cJSON *json = cJSON_CreateObject();
        ok = json_append(array, json) && json_add_text(json, "name", report->machine_names[i]) &&
             json_add_text(json, "state", NULL);
    }
    return json_finish(array, ok);
}

static cJSON *cell_to_json(const struct other_cell *cell, enum cell_state state, bool is_known, double now_s)
{
    const struct cell_report *report = &cell->report;
    cJSON *json = cJSON_CreateObject();
    bool ok = json_add_text(json, "id", cell->id) && json_add_text(json, "name", report->name) &&
              json_add_text(json, "url", report->url) && json_add_text(json, "state", cell_state_name(state)) &&
              json_add_number(json, "heard_seconds_ago", now_s - cell->proven_s) &&
              json_add_number(json, "time", report->is_newer ? NAN : report->time_s);
    if (state != CELL_LIVE)
        ok = ok && json_add(json, "machines", unheard_machines_to_json(report));
    else if (!is_known)
        ok = ok && json_add(json, "machines", cJSON_CreateRaw(report->machines));
    if (!is_known)
        ok = ok && json_add(json, "alarms", cJSON_CreateRaw(report->alarms ? report->alarms : "[]"));
    return json_finish(json, ok);
}

static int compare_cells(const void *one_pointer, const void *other_pointer)
{
    const struct other_cell *one = *(const struct other_cell *const *)one_pointer;
    const struct other_cell *other = *(const struct other_cell *const *)other_pointer;
    int order = strverscmp(one->report.name, other->report.name);
    return order != 0 ? order : strcmp(one->id, other->id);
}

cJSON *cell_board_to_json(const struct cell_board *board, uint64_t since, double now_s)
{
    const struct other_cell *cells[BOARD_MAX_CELLS];
    size_t count = 0;
    for (size_t i = 0; i < board->count; i++)
        if (board->cells[i].report.name)
            cells[count++] = &board->cells[i];
    qsort((void *)cells, count, sizeof(const struct other_cell *), compare_cells);
    cJSON *array = cJSON_CreateArray();
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++)
        ok = json_append(array, cell_to_json(cells[i], cell_board_state(board, cells[i], now_s),
                                             cells[i]->revision <= since, now_s));
    return json_finish(array, ok);
}
