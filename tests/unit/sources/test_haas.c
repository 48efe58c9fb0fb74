/* The haas:// source against a mock control that behaves, and misbehaves. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

#include "adapters/net/lines.h"
#include "core/base/array.h"
#include "tests/support/check.h"
#include "tests/support/source_rig.h"

#define IDLE "PROGRAM, O00110, IDLE, PARTS, 4523"
#define BUSY "STATUS, BUSY"
/* No answer is late by this, however busy the computer. */
#define PATIENT "?rate=200&timeout=20"

struct control {
    struct source_rig rig;
    const char *before; /* each reply */
    const char *after;
    const char *status;
    const char *tool_reply;
    const char *write_reply;
    bool names_variables;
    double x;
    double machine_x;
    double variable_890;
    /* The next time that this is asked, it is not answered, and the test takes over. */
    const char *withheld;
    struct line_buffer received;
    struct text requests;
};

static double value_of(const struct control *control, long variable)
{
    const double values[][2] = {
        {1098, 37},  {3027, 8000}, {3026, 9},   {5041, control->x},         {5042, -2},
        {5043, 0.5}, {801, 10},    {802, 41.5}, {5021, control->machine_x}, {890, control->variable_890}};
    for (size_t i = 0; i < ARRAY_LENGTH(values); i++)
        if (values[i][0] == (double)variable)
            return values[i][1];
    return 0;
}

static char *reply_to(struct control *control, const char *request)
{
    const char *const fixed[][2] = {{"?Q100", "SERIAL NUMBER, 3093228"},
                                    {"?Q101", "SOFTWARE, VER 100.16.000.1041"},
                                    {"?Q102", "MODEL, VF2D"},
                                    {"?Q201", control->tool_reply},
                                    {"?Q500", control->status},
                                    {"?Q600 7", "?, ?Q600 7"},
                                    {"?E890 4", control->write_reply}};
    for (size_t i = 0; i < ARRAY_LENGTH(fixed); i++)
        if (strcmp(request, fixed[i][0]) == 0)
            return strdup(fixed[i][1]);
    assert_memory_equal(request, "?Q600 ", 6);
    long variable = strtol(request + 6, NULL, 10);
    return control->names_variables ? text_format("MACRO, %ld, %f", variable, value_of(control, variable))
                                    : text_format("MACRO, %f", value_of(control, variable));
}

static void answer(struct control *control, const char *request)
{
    char *reply = reply_to(control, request);
    char *wrapped = text_format("%s%s%s", control->before, reply, control->after);
    /* The rig polls the source as it sends, which would swallow the outcome of a write. */
    if (control->rig.piece_bytes > 0)
        rig_send(&control->rig, wrapped);
    else
        send(control->rig.connection, wrapped, strlen(wrapped), MSG_NOSIGNAL);
    free(wrapped);
    free(reply);
}

static void serve(struct control *control)
{
    char bytes[256];
    ssize_t size = recv(control->rig.connection, bytes, sizeof bytes, 0);
    line_buffer_add(&control->received, bytes, size > 0 ? (size_t)size : 0);
    const char *request = line_buffer_take(&control->received);
    if (!request)
        return;
    assert_true(text_appendf(&control->requests, "%s\n", request));
    if (text_equal(request, control->withheld))
        control->withheld = NULL;
    else
        answer(control, request);
}

#define serve_until(control, condition) rig_wait_for(&(control)->rig, (serve(control), (condition)))

static void serve_samples(struct control *control, size_t count)
{
    size_t wanted = control->rig.count + count;
    serve_until(control, control->rig.count >= wanted);
}

static void serve_up_to(struct control *control, const char *request)
{
    control->withheld = request;
    serve_until(control, !control->withheld);
}

static void start(struct control *control, const char *options, const struct signal_choice *choices, size_t count)
{
    *control = (struct control){
        .before = ">", .after = "\r\n", .status = IDLE, .tool_reply = "USING TOOL, 3", .write_reply = "!", .x = 1};
    rig_open(&control->rig, "haas", options, choices, count);
    rig_accept(&control->rig);
}

static size_t count_requests(const struct control *control, const char *start)
{
    size_t count = 0;
    for (const char *at = control->requests.bytes; (at = strstr(at, start)); at++)
        count++;
    return count;
}

static void finish(struct control *control, size_t write_count)
{
    assert_int_equal(count_requests(control, "?E"), write_count);
    /* Closing waits for the answer that is owed, also on a new connection that nobody has accepted. */
    shutdown(control->rig.server, SHUT_RDWR);
    rig_hang_up(&control->rig);
    rig_close(&control->rig);
    text_free(&control->requests);
}

/* A busy computer may spread the axes' answers so far that a position is withheld, but none may be wrong. */
static void check_every_sample(const struct source_rig *rig)
{
    for (const struct sample *sample = rig->samples; sample < rig->samples + rig->count; sample++) {
        assert_near(sample->load_pct, 37, 0);
        assert_near(sample->rpm, 8000, 0);
        assert_int_equal(sample->tool, 3);
        if (!isnan(sample->position_mm.x))
            assert_near(vec3_distance(sample->position_mm, (struct vec3){25.4, -50.8, 12.7}), 0, 1e-9);
    }
}

static void reads_however_replies_are_wrapped_and_split(void **state)
{
    (void)state;
    static const char *const wrappings[][2] = {{">", "\r\n"}, {"", "\r\n>"}, {"\x02", "\x17\r\n>"}, {">\r\n", "\n>\n"}};
    for (size_t i = 0; i < ARRAY_LENGTH(wrappings); i++) {
        struct control control;
        start(&control, PATIENT "&units=inch", NULL, 0);
        control.before = wrappings[i][0];
        control.after = wrappings[i][1];
        control.names_variables = i % 2;
        control.rig.piece_bytes = i;
        serve_until(&control, control.rig.count >= 3 && isfinite(control.rig.last.position_mm.x));
        check_every_sample(&control.rig);
        assert_int_equal(control.rig.last.state, RUN_IDLE);
        assert_string_equal(control.rig.last.program, "O00110");
        assert_string_equal(rig_key(&control.rig, "load"), "#1098");
        assert_null(strstr(control.rig.notices.bytes, "thrown away"));
        finish(&control, 0);
    }
}

static void asks_one_thing_at_a_time_and_slow_things_seldom(void **state)
{
    (void)state;
    struct control control;
    start(&control, PATIENT "&units=inch", NULL, 0);
    serve_up_to(&control, "?Q600 1098");
    rig_poll(&control.rig, 100);
    assert_int_equal(recv(control.rig.connection, &(char){0}, 1, 0), -1);
    answer(&control, "?Q600 1098");
    serve_until(&control, count_requests(&control, "?Q600 1098") > count_requests(&control, "?Q201") + 5);
    assert_contains(control.requests.bytes,
                    "?Q500\n?Q600 5041\n?Q600 5042\n?Q600 1098\n?Q600 5043\n?Q600 3027\n?Q500\n");
    control.tool_reply = "USING TOOL, 4";
    serve_until(&control, control.rig.last.tool == 4);
    finish(&control, 0);
}

static void repeats_a_first_question_that_is_lost(void **state)
{
    (void)state;
    struct control control;
    start(&control, "?timeout=2", NULL, 0);
    control.withheld = "?Q100";
    serve_samples(&control, 1);
    assert_contains(control.requests.bytes, "?Q100\n?Q100\n");
    finish(&control, 0);
}

static void keeps_the_program_through_a_cycle_but_not_through_a_restart(void **state)
{
    (void)state;
    struct control control;
    start(&control, PATIENT, NULL, 0);
    serve_samples(&control, 1);
    control.status = control.tool_reply = BUSY;
    serve_until(&control, control.rig.last.state == RUN_RUNNING && control.rig.last.tool == 9);
    assert_string_equal(control.rig.last.program, "O00110");

    rig_accept(&control.rig);
    rig_wait_for(&control.rig, !control.rig.is_up);
    serve_samples(&control, 1);
    assert_int_equal(control.rig.last.state, RUN_RUNNING);
    assert_null(control.rig.last.program);
    control.status = "PROGRAM, O00200, FEED HOLD, PARTS, 1";
    serve_until(&control, control.rig.last.state == RUN_HOLD);
    assert_string_equal(control.rig.last.program, "O00200");
    finish(&control, 0);
}

/* The hard case: the stray names no variable, and our own answers come only once the next question is out. */
static void throws_a_round_away_that_a_stray_has_shifted(void **state)
{
    (void)state;
    struct control control;
    start(&control, PATIENT "&units=inch", NULL, 0);
    serve_samples(&control, 1);
    serve_up_to(&control, "?Q600 1098");
    rig_send(&control.rig, ">MACRO, 150.0\r\n");
    static const char *const owed[] = {"?Q600 1098", "?Q600 5043", "?Q600 3027"};
    for (size_t i = 0; i < ARRAY_LENGTH(owed); i++) {
        rig_read_until(&control.rig, "\n");
        answer(&control, owed[i]);
    }
    serve_until(&control, strstr(control.rig.notices.bytes, "another client"));
    serve_samples(&control, 2);
    check_every_sample(&control.rig);
    assert_int_equal(control.rig.down_count, 0);
    finish(&control, 0);
}

static void is_down_and_silent_while_another_client_stays(void **state)
{
    (void)state;
    struct control control;
    start(&control, PATIENT "&units=inch", NULL, 0);
    control.names_variables = true;
    serve_samples(&control, 1);
    control.status = BUSY;
    for (int i = 0; control.rig.is_up; i++) {
        assert_true(i < 10);
        control.withheld = "?Q600 1098";
        serve_until(&control, !control.withheld || !control.rig.is_up);
        rig_send(&control.rig, ">MACRO, 801, 150.0\r\n");
    }
    assert_contains(control.rig.cause.bytes, "another client is using this port");
    control.withheld = NULL;
    serve_samples(&control, 1);
    assert_null(control.rig.last.program);
    check_every_sample(&control.rig);
    finish(&control, 0);
}

static void survives_late_cut_and_oversized_replies(void **state)
{
    (void)state;
    char flood[2 * LINE_LIMIT_BYTES] = {0};
    memset(flood, '7', sizeof flood - 1);
    const char *const faults[][2] = {{">MACRO, 9", "no answer to ?Q600 1098"}, {flood, "too long"}};
    for (size_t i = 0; i < ARRAY_LENGTH(faults); i++) {
        struct control control;
        start(&control, "?units=inch", NULL, 0);
        serve_up_to(&control, "?Q600 1098");
        rig_send(&control.rig, faults[i][0]);
        rig_wait_for(&control.rig, control.rig.down_count > 0);
        assert_contains(control.rig.cause.bytes, faults[i][1]);
        rig_accept(&control.rig);
        /* The control sends every reply to whoever is connected, so a late one can turn up here. */
        serve_up_to(&control, "?Q600 1098");
        rig_send(&control.rig, ">MACRO, 99.0\r\n>MACRO, 37.0\r\n");
        serve_samples(&control, 1);
        check_every_sample(&control.rig);
        finish(&control, 0);
    }
}

static void never_settles_the_units_in_silence(void **state)
{
    (void)state;
    struct control control;
    start(&control, PATIENT, NULL, 0);
    serve_until(&control, control.rig.last.position_mm.x == 25.4);
    assert_contains(control.rig.notices.bytes, "assumed to be in inches");
    control.machine_x = -412;
    serve_until(&control, control.rig.last.position_mm.x == 1);
    assert_contains(control.rig.notices.bytes, "taken as mm");
    finish(&control, 0);

    start(&control, PATIENT "&units=inch", NULL, 0);
    control.x = 250;
    serve_samples(&control, 1);
    assert_true(isnan(control.rig.last.position_mm.y));
    assert_contains(control.rig.notices.bytes, "cannot be inches");
    finish(&control, 0);
}

static void reads_any_signal_from_any_variable(void **state)
{
    (void)state;
    const struct signal_choice choices[] = {
        {"load", "#1098*2"}, {"feed", "#801"}, {"spindle_temperature", "802"}, {"y", "none"}, {"rpm", "#7"}};
    struct control control;
    start(&control, PATIENT "&units=inch", choices, ARRAY_LENGTH(choices));
    serve_samples(&control, 2);
    const struct sample *sample = &control.rig.last;
    assert_near(sample->load_pct, 74, 0);
    assert_near(sample->feed_mm_min, 254, 1e-9);
    assert_near(sample->gauges[GAUGE_SPINDLE_TEMPERATURE], 41.5, 0);
    assert_true(isnan(sample->position_mm.y) && isnan(sample->rpm));
    assert_int_equal(count_requests(&control, "?Q600 5042"), 0);
    assert_contains(control.rig.notices.bytes, "does not know #7");
    finish(&control, 0);
}

static void ignore_sample(void *context, const struct sample *sample)
{
    (void)context, (void)sample;
}

static void ignore_link(void *context, bool up, const char *cause)
{
    (void)context, (void)up, (void)cause;
}

static void ignore_notice(void *context, const char *message)
{
    (void)context, (void)message;
}

static void keep_outcome(void *context, const char *failure)
{
    text_replace(context, failure ? failure : "done");
}

static void check_writing(const char *write_reply, double stored, const char *expected)
{
    struct control control;
    start(&control, PATIENT, NULL, 0);
    struct source_rig *rig = &control.rig;
    rig_hang_up(rig);
    rig->driver->close(rig->source);
    char *url = text_format("haas://127.0.0.1:%d" PATIENT, rig->port);
    rig->source = rig->driver->open(&(struct source_config){.url = url, .variable = "#890"}, &(struct diagnostics){0});
    rig_accept(rig);
    control.write_reply = write_reply;
    control.variable_890 = stored;
    serve_samples(&control, 1);
    assert_int_equal(count_requests(&control, "?E"), 0);

    rig->driver->set_variable(rig->source, 4);
    char *outcome = NULL;
    const struct source_listener listener = {ignore_sample, ignore_link,  ignore_notice, &outcome,
                                             NULL,          keep_outcome, false};
    for (double give_up_s = rig_deadline_s(); !outcome && tcp_clock_s() < give_up_s; serve(&control))
        rig->driver->poll(rig->source, 1, &listener);
    assert_contains(outcome, expected);
    free(outcome);
    free(url);
    finish(&control, 1);
}

static void writes_the_variable_and_reads_it_back(void **state)
{
    (void)state;
    check_writing("!", 4, "done");
    check_writing("", 4, "done");
    check_writing("!", 0, "#890 was set to 4, but reads 0");
    check_writing("?, ?E890 4", 0, "refuses to set #890");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_however_replies_are_wrapped_and_split),
        cmocka_unit_test(asks_one_thing_at_a_time_and_slow_things_seldom),
        cmocka_unit_test(repeats_a_first_question_that_is_lost),
        cmocka_unit_test(keeps_the_program_through_a_cycle_but_not_through_a_restart),
        cmocka_unit_test(throws_a_round_away_that_a_stray_has_shifted),
        cmocka_unit_test(is_down_and_silent_while_another_client_stays),
        cmocka_unit_test(survives_late_cut_and_oversized_replies),
        cmocka_unit_test(never_settles_the_units_in_silence),
        cmocka_unit_test(reads_any_signal_from_any_variable),
        cmocka_unit_test(writes_the_variable_and_reads_it_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
