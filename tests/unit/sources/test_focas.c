/* The status request and the PMC write are bytes that Fanuc's own library sends. The number 311.1657 and the error
 * block for a missing function were reported from real controls. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "adapters/focas/pmc_stop.h"
#include "adapters/focas/source.h"
#include "core/base/array.h"
#include "tests/support/check.h"
#include "tests/support/fanuc_peer.h"
#include "tests/support/source_rig.h"

#define COMMAND "a0a0a0a0 0001 2101"
#define UPLOAD "a0a0a0a0 0001 1501"
#define STATUS(mode, run) mode run "0000 0000 0000 0000 0000"

static struct source_rig rig;
static struct fanuc_peer peer;
static struct diagnostics said;
static struct text facts; /* also the control's alarms, and what became of a variable */

static const char *address(const char *rest)
{
    static char url[100];
    snprintf(url, sizeof url, "focas://127.0.0.1:%d%s", rig.port, rest);
    return url;
}

/* A running 31i mill in mm. */
static void start(const char *rest, const struct signal_choice *choices, size_t choice_count)
{
    rig_open(&rig, "focas", rest, choices, choice_count);
    fanuc_start(&peer, rig.server);
    text_append(&facts, "", 0);
    fanuc_rule(&peer, "0018", "0000 0020 3331 204d 47343141 30372e30 3033");
    fanuc_rule(&peer, "0089", "58000000 59000000 5a000000");
    fanuc_rule(&peer, "0019", STATUS("0001", "0003"));
    fanuc_rule(&peer, "001c", "000004d2 000004d2");
    fanuc_rule(&peer, "001d", "00000078");
    fanuc_rule(&peer, "0024", "00000258 000a 0000");
    fanuc_rule(&peer, "0025", "00000bb8 000a 0000");
    fanuc_rule(&peer, "0026", "002f7ae9 000a 0004  fffffc18 000a 0003  00000005 0002 0001");
    fanuc_rule(&peer, "0040 00000004", "00000025 000a 0000  0000000b 000a 0000");
    fanuc_rule(&peer, "0097", "4d00 0800 00000003 00000000  5400 0800 0000012f 00000000");
    fanuc_rule(&peer, "8001 00000000 00000002 00000001", "000000");
}

static int finish(void **state)
{
    (void)state;
    fanuc_stop(&peer);
    rig_close(&rig);
    diag_free(&said);
    text_free(&facts);
    return 0;
}

static void assert_said(const char *words)
{
    assert_true(said.count > 0);
    assert_contains(said.items[0].message, words);
    diag_free(&said);
}

static void reads_a_mill_in_one_frame_a_poll_and_writes_nothing(void **state)
{
    (void)state;
    start("", NULL, 0);
    peer.splits = true;
    fanuc_rule(&peer, "8001 0000000c 0000001e 00000000", "af 00 01 000000000000000000000000000000 6e");
    rig_wait_for(&rig, rig.count > 0);
    assert_true(fanuc_heard(&peer, COMMAND "001e 0001 001c 0001 0001 0019 0000000000000000000000000000000000000000"));
    assert_near(rig.last.position_mm.x, 311.1657, 1e-9);
    assert_near(rig.last.position_mm.y, -1, 0);
    assert_near(rig.last.position_mm.z, 2.5, 0);
    assert_near(rig.last.load_pct, 37, 0);
    assert_near(rig.last.gauges[GAUGE_FEED_OVERRIDE], 80, 0);
    assert_near(rig.last.gauges[GAUGE_SPINDLE_OVERRIDE], 110, 0);
    assert_int_equal(rig.last.line, 120);
    assert_int_equal(rig.last.tool, TOOL_UNKNOWN);
    assert_string_equal(rig.last.program, "O1234");
    /* All nine questions that this control answers. */
    assert_true(fanuc_heard(&peer, COMMAND "00fe 0009"));

    fanuc_rule(&peer, "001c", "00002329 000004d2");
    fanuc_rule(&peer, "8001 00000000 00000002 00000001", "002000");
    rig_wait_for(&rig, rig.last.tapping);
    assert_string_equal(rig.last.program, "O1234");
    fanuc_rule(&peer, "0019", STATUS("0000", "0003"));
    rig_wait_for(&rig, rig.last.state == RUN_IDLE);
    assert_false(fanuc_heard(&peer, "0002 0001 8002") || fanuc_heard(&peer, "0001 0001 0016"));
}

static void reads_an_inch_lathe_and_follows_the_spindle_that_turns(void **state)
{
    (void)state;
    start("", (struct signal_choice[]){{"tool_length", "#500"}, {"power", "D100 i16*0.1"}}, 2);
    fanuc_rule(&peer, "0018", "0000 0008 2030 2054 44364631 30372e30 3032");
    fanuc_rule(&peer, "0089", "58000000 5a000000 59000000");
    fanuc_rule(&peer, "00a4 00000001", "0002");
    fanuc_rule(&peer, "0040 00000005", "00000000 000a 0000  000003e8 000a 0000");
    fanuc_rule(&peer, "8001 00000000 00000002 00000001", "000001");
    fanuc_rule(&peer, "0015 000001f4", "00000002 000a 0000");
    fanuc_rule(&peer, "8001 00000064 00000065 00000009", "9cff");
    rig_wait_for(&rig, rig.count > 0);
    assert_near(rig.last.position_mm.y, 0, 0);
    assert_near(rig.last.position_mm.z, -25.4, 1e-9);
    assert_near(rig.last.feed_mm_min, 15240, 1e-9);
    assert_near(rig.last.load_pct, 11, 0);
    assert_near(rig.last.rpm, 1000, 0);
    assert_near(rig.last.gauges[GAUGE_TOOL_LENGTH], 50.8, 1e-9);
    assert_near(rig.last.gauges[GAUGE_POWER], -10, 1e-9);
    assert_int_equal(rig.last.tool, 3);
}

static void carries_on_when_functions_are_missing_busy_or_rejected(void **state)
{
    (void)state;
    start("", (struct signal_choice[]){{"tool", "T"}}, 1);
    fanuc_rule(&peer, COMMAND "001e 0001 001c 0001 0001 0025",
               "a0a0a0a0 0002 2102 0012 0001  0010 0001 0001 0025 0001 0000 0000 0000");
    fanuc_rule(&peer, "0018", "0000 0008 3135 204d 44364631 30372e30 3033");
    fanuc_rule(&peer, "0019", STATUS("0001", "0002"));
    fanuc_rule(&peer, "0097", "reject");
    fanuc_rule(&peer, "0022 00000016", "00000007 00000000");
    fanuc_rule(&peer, "0040 00000004", "!0004");
    fanuc_rule(&peer, "0040 00000000", "00000015 000a 0000");
    rig_wait_for(&rig, rig.count > 0);
    assert_true(isnan(rig.last.rpm));
    assert_int_equal(rig.last.state, RUN_RUNNING);
    assert_int_equal(rig.last.tool, 7);
    assert_near(rig.last.load_pct, 21, 0);
    fanuc_rule(&peer, "0024", "reject");
    fanuc_rule(&peer, "001d", "!ffff");
    rig_wait_for(&rig, isnan(rig.last.feed_mm_min) && rig.last.line == LINE_UNKNOWN);
    assert_near(rig.last.load_pct, 21, 0);
    fanuc_rule(&peer, "001d", "00000082");
    fanuc_rule(&peer, "0040 00000000", "000004b0 000a 0000");
    rig_wait_for(&rig, rig.last.line == 130 && isnan(rig.last.load_pct));
    assert_int_equal(rig.down_count, 0);
}

static void drops_a_link_that_misbehaves_and_comes_back(void **state)
{
    (void)state;
    static const char *const faults[][2] = {
        {"a0a0a0a0 0003 2102 0012 0001", "no answer within 0.3 s"},
        {"a0a0a0a0 0003 2102 ffff", "longer than any"},
        {"a0a0a0a0 0003 2102 0012 0001 0010 0001 0001 0025 0000 0000 0000 0000", "does not answer what was asked"},
    };
    start("?timeout=0.3", NULL, 0);
    rig_wait_for(&rig, rig.count > 0);
    for (size_t i = 0; i < ARRAY_LENGTH(faults); i++) {
        fanuc_rule(&peer, COMMAND, faults[i][0]);
        rig_wait_for(&rig, strstr(rig.cause.bytes, faults[i][1]));
    }
    fanuc_rule(&peer, COMMAND, NULL);
    rig_wait_for(&rig, rig.is_up);
}

static void keep_alarm(void *context, const struct sample *sample)
{
    text_appendf(context, "%s\n", sample->control_alarm);
}

static void keep_text(void *context, const char *text)
{
    text_appendf(context, "%s\n", text ? text : "written");
}

static void keep_link(void *context, bool up, const char *cause)
{
    keep_text(context, up ? "up" : cause);
}

static void keep_fact(void *context, enum fact_use use, const char *name, const char *value)
{
    text_appendf(context, "%s%s%s\n", name, use == FACT_SETTING ? " = " : ": ", value);
}

static bool has_told(const char *words)
{
    focas_source.poll(rig.source, 5,
                      &(struct source_listener){keep_alarm, keep_link, keep_text, &facts, keep_fact, keep_text, false});
    return strstr(facts.bytes, words);
}

static void tells_offsets_and_alarms_and_writes_its_variable(void **state)
{
    (void)state;
    start("", NULL, 0);
    focas_source.close(rig.source);
    rig.source = focas_source.open(&(struct source_config){.url = address(""), .variable = "#510"}, &said);
    fanuc_rule(&peer, "0019", "0001 0000 0000 0000 0001 0001 0000");
    fanuc_rule(&peer, "001a", "00008040");
    fanuc_rule(&peer, "000b 00000000", "00000000 000a 0000  00000000 000a 0000  00000005 000a 0001");
    fanuc_rule(&peer, "000b 00000001", "00000064 000a 0000  00000032 000a 0000  ffffff38 000a 0000");
    assert_eventually(has_told("g54 = 100 50 -199.5\n") && has_told("emergency stop, servo alarm, external alarm\n"));
    fanuc_rule(&peer, "000b 00000001", "00000001 000a 0000  00000002 000a 0000  00000003 000a 0000");
    fanuc_rule(&peer, "0019", STATUS("0001", "0003"));
    assert_eventually(has_told("g54 = 1 2 3.5\n"));

    fanuc_rule(&peer, "0016 000001fe 000001fe 00000000 00000000 00000008 00000007 000a 0000", "");
    fanuc_rule(&peer, "0015 000001fe", "00000000 000a ffff");
    focas_source.set_variable(rig.source, 7);
    assert_eventually(has_told("#510 is still vacant"));
    fanuc_rule(&peer, "0015 000001fe", "00001b58 000a 0003");
    focas_source.set_variable(rig.source, 7);
    assert_eventually(has_told("\nwritten\n"));
}

static void holds_through_a_spare_byte(void **state)
{
    (void)state;
    start("", NULL, 0);
    void *stop = focas_stop_driver.open(address("?pmc=R100&value=32&timeout=20"), &said);
    fanuc_rule(&peer, "8001 00000064", "20");
    fanuc_rule(&peer, "8002", "");
    assert_true(focas_stop_driver.check(stop, &said));
    assert_said("R100 is already set");
    assert_false(fanuc_heard(&peer, "0002 0001 8002"));
    assert_true(focas_stop_driver.hold(stop, &said));
    assert_int_equal(said.count, 0);
    assert_true(
        fanuc_heard(&peer, COMMAND "001f 0001 001d 0002 0001 8002 00000064 00000064 00000005 00000000 00000001 20"));
    assert_false(focas_stop_driver.release(stop, &said));
    assert_said("R100 is still 32");
    fanuc_rule(&peer, COMMAND, "00000000000000000000");
    fanuc_rule(&peer, "a0a0a0a0 0001 0101", "a0a0a0a0 0003 0103 0000");
    assert_false(focas_stop_driver.hold(stop, &said));
    assert_said("only 5");
    assert_true(fanuc_heard(&peer, "a0a0a0a0 0001 0201 0000"));
    focas_stop_driver.close(stop);
}

static void refuses_unsafe_and_mistyped_settings(void **state)
{
    (void)state;
    static const char *const stops[][2] = {{"?pmc=g8.5", "G addresses are refused"},
                                           {"?pmc=Y0", "outputs"},
                                           {"?pmc=R100.1", "whole byte"},
                                           {"", "needs the spare byte"},
                                           {"?pmc=R1&value=0", "from 1 to 255"},
                                           {"?pmc=R1&pmc=R2", "twice"}};
    start("", NULL, 0);
    for (size_t i = 0; i < ARRAY_LENGTH(stops); i++) {
        assert_null(focas_stop_driver.open(address(stops[i][0]), &said));
        assert_said(stops[i][1]);
    }
    assert_null(focas_source.open(&(struct source_config){.url = address(""), .variable = "#5221"}, &said));
    assert_said("not a common variable");
    struct signal_choice choice = {"load", "Sload"};
    assert_null(
        focas_source.open(&(struct source_config){.url = address(""), .choices = &choice, .choice_count = 1}, &said));
    assert_said("write load_meter, load_raw");
}

static void fetches_only_whole_programs(void **state)
{
    (void)state;
    static const char *const failures[][2] = {
        {"a0a0a0a0 0003 1503 0002 0005", "may be missing"},
        {"a0a0a0a0 0003 1502 0000 a0a0a0a0 0003 1701 0000", "protected"},
        {"a0a0a0a0 0003 1502 0000 a0a0a0a0 0003 1604 0003 250a4f a0a0a0a0 0003 1701 0000", "closing %"}};
    start("", NULL, 0);
    atomic_bool cancelled = false;
    for (size_t i = 0; i < ARRAY_LENGTH(failures); i++) {
        fanuc_rule(&peer, UPLOAD, failures[i][0]);
        assert_false(focas_source.fetch_program(address(""), "O2200", &cancelled, &facts, &said));
        assert_said(failures[i][1]);
    }
    fanuc_rule(&peer, UPLOAD "0204 00000001 4f323230302d4f32323030 00",
               "a0a0a0a0 0003 1502 0000 a0a0a0a0 0003 1604 0003 250a4d a0a0a0a0 0003 1604 0005 33300a2500"
               "a0a0a0a0 0003 1701 0000");
    assert_true(focas_source.fetch_program(address(""), "O2200", &cancelled, &facts, &said));
    assert_string_equal(facts.bytes, "%\nM30\n%");
    assert_eventually(fanuc_heard(&peer, "a0a0a0a0 0001 1702 0000"));
    cancelled = true;
    assert_false(focas_source.fetch_program(address(""), "O2200", &cancelled, &facts, &said));
    assert_said("cancelled");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(reads_a_mill_in_one_frame_a_poll_and_writes_nothing, finish),
        cmocka_unit_test_teardown(reads_an_inch_lathe_and_follows_the_spindle_that_turns, finish),
        cmocka_unit_test_teardown(carries_on_when_functions_are_missing_busy_or_rejected, finish),
        cmocka_unit_test_teardown(drops_a_link_that_misbehaves_and_comes_back, finish),
        cmocka_unit_test_teardown(tells_offsets_and_alarms_and_writes_its_variable, finish),
        cmocka_unit_test_teardown(holds_through_a_spare_byte, finish),
        cmocka_unit_test_teardown(refuses_unsafe_and_mistyped_settings, finish),
        cmocka_unit_test_teardown(fetches_only_whole_programs, finish),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
