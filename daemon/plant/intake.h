/* What becomes of each message that the broker hands over: it is measured against the limits, read, and put on the
 * board. Pure, as the board is. */
#pragma once

#include "daemon/plant/board.h"
#include "daemon/plant/warnings.h"

/* Start from {0}, and set the first three. */
struct intake {
    const char *own_id;
    const char *own_name;
    double own_run;

    struct cell_board board;
    struct plant_warnings warnings;
    struct cell_report echo; /* this cell's own report, as it last came back */
    double echo_due_s;       /* 0 while none is awaited */
    uint64_t refused_count;

    /* What has come in beyond the steady rate, as of `measured_s`. */
    double excess_messages;
    double excess_bytes;
    double measured_s;
};

/* Counts a message. False in a flood, which only dropping the connection ends: to read on at a slower pace would make
 * old reports pass for new. */
bool intake_admits(struct intake *intake, size_t size, double now_s);
/* An empty payload takes the cell away. */
void intake_take_report(struct intake *intake, const char *id, const char *payload, size_t size, bool is_retained,
                        double now_s);
void intake_take_presence(struct intake *intake, const char *id, const char *payload, size_t size);
void intake_set_connected(struct intake *intake, bool is_connected, double now_s);
/* This cell's report has gone out. A broker drops what it does not allow without a word, so the echo is awaited. */
void intake_await_echo(struct intake *intake, double now_s);
void intake_free(struct intake *intake);
