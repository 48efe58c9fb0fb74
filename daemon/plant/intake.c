#include "daemon/plant/intake.h"
#include "daemon/json.h"

#include <math.h>
#include <string.h>

static const double STEADY_MESSAGES_PER_S = 500;
static const double STEADY_BYTES_PER_S = 3e6;
/* Enough for all that the broker retains, which comes at once. */
static const double BURST_MESSAGES = 5000;
static const double BURST_BYTES = 20e6;
static const size_t MAX_PRESENCE_BYTES = 1024;

bool intake_admits(struct intake *intake, size_t size, double now_s)
{
    double passed_s = now_s - intake->measured_s;
    intake->measured_s = now_s;
    intake->excess_messages = fmax(0, intake->excess_messages - passed_s * STEADY_MESSAGES_PER_S);
    intake->excess_bytes = fmax(0, intake->excess_bytes - passed_s * STEADY_BYTES_PER_S);
    /* One that is too large is not read, and must not keep out those that come after it. */
    double cost_bytes = fmin((double)size, REPORT_MAX_BYTES);
    if (intake->excess_messages + 1 > BURST_MESSAGES || intake->excess_bytes + cost_bytes > BURST_BYTES) {
        plant_warn(
            &intake->warnings, WARNING_FLOOD, now_s,
            "something floods the broker's topics under cutwatch/_cell/, with more than %.0f messages or %.0f MB "
            "a second",
            STEADY_MESSAGES_PER_S, STEADY_BYTES_PER_S / 1e6);
        return false;
    }
    intake->excess_messages++;
    intake->excess_bytes += cost_bytes;
    return true;
}

static const char *shared_machine(const struct cell_report *one, const struct cell_report *other)
{
    for (size_t i = 0; i < one->machine_count; i++)
        for (size_t j = 0; j < other->machine_count; j++)
            if (strcmp(one->machine_names[i], other->machine_names[j]) == 0)
                return one->machine_names[i];
    return NULL;
}

/* The plant keeps them apart by their ids. The topics that other programs read go by names alone. */
static void warn_of_shared_topics(struct intake *intake, const struct cell_report *report, double now_s)
{
    if (strcmp(report->name, intake->own_name) == 0)
        plant_warn(&intake->warnings, WARNING_SHARED_NAME, now_s,
                   "another cutwatch is also called '%s'. Dashboards show both, but other readers of the broker cannot "
                   "tell which is online. Give each its own 'name' in [mqtt]",
                   report->name);
    const char *machine = shared_machine(&intake->echo, report);
    if (machine)
        plant_warn(
            &intake->warnings, WARNING_SHARED_MACHINE, now_s,
            "the cell '%s' also has a machine called '%s'. Dashboards show both, but other readers of the broker "
            "find both under the same topics. Rename one of them",
            report->name, machine);
}

static void take_own_report(struct intake *intake, struct cell_report *report, bool is_retained, double now_s)
{
    if (report->run == intake->own_run) {
        cell_report_free(&intake->echo);
        intake->echo = *report;
        intake->echo_due_s = 0;
        return;
    }
    if (!is_retained)
        plant_warn(&intake->warnings, WARNING_TWIN, now_s,
                   "a copy of this computer also reports as '%s', so other dashboards can show neither. Give each its "
                   "own 'name' in [mqtt]",
                   intake->own_name);
    cell_report_free(report);
}

static void take_other_report(struct intake *intake, const char *id, struct cell_report *report, bool is_retained,
                              double now_s)
{
    if (!is_retained)
        warn_of_shared_topics(intake, report, now_s);
    if (cell_board_take_report(&intake->board, id, report, is_retained, now_s) == BOARD_FULL) {
        intake->refused_count++;
        plant_warn(&intake->warnings, WARNING_TOO_MANY_CELLS, now_s,
                   "some cells are not shown, since the limit is %d. Remove those that are retired", BOARD_MAX_CELLS);
    }
}

void intake_take_report(struct intake *intake, const char *id, const char *payload, size_t size, bool is_retained,
                        double now_s)
{
    struct cell_report report = {0};
    struct diagnostics cause = {0};
    if (size == 0) {
        cell_board_forget(&intake->board, id);
    } else if (!cell_report_read(payload, size, &report, &cause)) {
        intake->refused_count++;
        plant_warn(&intake->warnings, WARNING_REFUSED_REPORT, now_s, "a report from the cell %s was refused: %s", id,
                   diag_first_error(&cause));
    } else if (strcmp(id, intake->own_id) == 0) {
        take_own_report(intake, &report, is_retained, now_s);
    } else {
        take_other_report(intake, id, &report, is_retained, now_s);
    }
    diag_free(&cause);
}

void intake_take_presence(struct intake *intake, const char *id, const char *payload, size_t size)
{
    if (size == 0 || strcmp(id, intake->own_id) == 0)
        return;
    cJSON *json = size <= MAX_PRESENCE_BYTES ? cJSON_ParseWithLength(payload, size) : NULL;
    const cJSON *online = json_item(json, "online");
    if (cJSON_IsBool(online))
        cell_board_take_presence(&intake->board, id, cJSON_IsTrue(online));
    else
        intake->refused_count++;
    cJSON_Delete(json);
}

void intake_set_connected(struct intake *intake, bool is_connected, double now_s)
{
    cell_board_set_connected(&intake->board, is_connected, now_s);
    intake->echo_due_s = 0;
}

void intake_await_echo(struct intake *intake, double now_s)
{
    if (intake->board.is_connected && intake->echo_due_s == 0)
        intake->echo_due_s = now_s + BOARD_SILENT_AFTER_S;
    else if (intake->board.is_connected && now_s >= intake->echo_due_s)
        plant_warn(
            &intake->warnings, WARNING_NOT_PASSED_ON, now_s,
            "the broker does not pass this cell's reports on. Let its user read and write cutwatch/_cell/#, with "
            "messages of up to %d KiB",
            REPORT_MAX_BYTES / 1024);
}

void intake_free(struct intake *intake)
{
    cell_board_free(&intake->board);
    plant_warnings_free(&intake->warnings);
    cell_report_free(&intake->echo);
}
