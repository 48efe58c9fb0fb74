/* Recordings as people and programs save them. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

#include "core/base/array.h"
#include "core/nc/encoding.h"
#include "daemon/recording/recording.h"
#include "tests/support/check.h"

enum packing {
    PLAIN,
    GZIPPED,
    GZIPPED_AND_CUT
};

struct reading {
    bool ok;
    struct sample samples[8];
    char alarms[8][100];
    size_t count;
    char messages[1000];
};

static bool keep(void *context, const struct sample *sample)
{
    struct reading *reading = context;
    assert_true(reading->count < ARRAY_LENGTH(reading->samples));
    snprintf(reading->alarms[reading->count], sizeof *reading->alarms, "%s",
             sample->control_alarm ? sample->control_alarm : "(unknown)");
    reading->samples[reading->count++] = *sample;
    return true;
}

static struct reading read_bytes(const char *bytes, size_t size, enum packing packing,
                                 const struct signal_choice *choice)
{
    char path[] = "/tmp/cutwatch-recording-XXXXXX";
    gzFile file = gzdopen(mkstemp(path), packing == PLAIN ? "wT" : "w");
    assert_int_equal(gzwrite(file, bytes, (unsigned)size), size);
    assert_int_equal(gzclose(file), Z_OK);
    if (packing == GZIPPED_AND_CUT)
        assert_int_equal(truncate(path, 40), 0);
    struct reading reading = {0};
    struct diagnostics diagnostics = {0};
    reading.ok =
        recording_read(path, choice, choice != NULL, &(struct recording_listener){keep, &reading, NULL}, &diagnostics);
    unlink(path);
    struct text messages = {0};
    assert_true(diag_format(&diagnostics, &messages));
    snprintf(reading.messages, sizeof reading.messages, "%s", messages.size ? messages.bytes : "");
    text_free(&messages);
    diag_free(&diagnostics);
    return reading;
}

static struct reading read_text(const char *text)
{
    return read_bytes(text, strlen(text), PLAIN, NULL);
}

static const char clean[] = "time,x,rpm,load,feed,state\n0,25.4,6000,12.5,1270,running\n0.5,-1.27,6000,,1270,hold\n";

static void check_like_clean(struct reading reading)
{
    assert_string_equal(reading.messages, "");
    assert_true(reading.ok);
    assert_int_equal(reading.count, 2);
    const struct sample *samples = reading.samples;
    assert_near(samples[1].time_s - samples[0].time_s, 0.5, 1e-6);
    assert_near(samples[0].position_mm.x, 25.4, 1e-9);
    assert_near(samples[1].position_mm.x, -1.27, 1e-9);
    assert_near(samples[0].rpm, 6000, 0);
    assert_near(samples[0].load_pct, 12.5, 0);
    assert_near(samples[1].feed_mm_min, 1270, 1e-9);
    assert_true(isnan(samples[1].load_pct) && isnan(samples[0].position_mm.y));
    assert_true(samples[0].state == RUN_RUNNING && samples[1].state == RUN_HOLD);
}

static void reads_every_way_of_saving_alike(void **state)
{
    (void)state;
    static const char *const texts[] = {
        clean,
        "time,x,rpm,load,feed,state\n,-,-,-,-,\n0,25.4,6000,12.5,1270,running\n0.5,-1.27,6000,,1270,hold\n",
        "time,x,rpm,load,feed,state\n[ms],[in],1/min,%,in/min,-\n0,1,6000,12.5,50,running\n500,-.05,6000,,50,hold\n",
        "time,x,rpm,load,feed,state\n12:59:59.75 PM,25.4,6000,12.5,1270,running\n1:00:00.25 PM,-1.27,6000,,1270,hold\n",
        "\xEF\xBB\xBFTIME, X ,RPM,Load,Feed,State\r\n\r\n0,25.4,6000,12.5,1270,RUNNING\r\n,,,,,\r\n"
        "0.5,-1.27,6000,N/A,1270,Hold",
        "sep=;\rtime;x;rpm;load;feed;state\r0;25,4;6.000;12,5 %;1 270;running\r0,5;−1,270;6.000;;1.270,0;hold\r",
        "Spindle load,,\n\ntime,x,rpm,load,feed,state,note\n0,25.4,\"6,000\",12.5,1270,running,\"a,\n\"\"b\"\"\"\n"
        "time,x,rpm,load,feed,state,note\n0.5,-1.27,\"6,000\",,\"1,270.0\",hold,gr\xF6\xDF\n",
        "Run 3\nt_ms\tX (in)\tSpindle Speed\tCload\tS1load\tFeed [in/min]\texecution\n"
        "1000\t1\t-6000\t70\t12.5\t50\tACTIVE\n1500\t-.05\t6e3\t70\t\t50\tFEED_HOLD\n",
        "time,x,rpm,load,feed,state\n23:59:59.75,25.4,6000,12.5,1270,running\n00:00:00.25,-1.27,6000,,1270,hold\n",
        "2024-05-17T21:30:00Z|Xabs|25.4|msg|1|text|Srpm|6000\n2024-05-17T21:30:00Z|Sload|12.5|execution|ACTIVE\n"
        "2024-05-17T21:30:00Z|block|\"a \\| Sload\"|p1Fact|1270\n|@ASSET@|1|Tool|--multiline--A\n<a/>\n--multiline--A\n"
        "2024-05-17T21:30:00.5Z|Xabs|-1.27|Sload|unavailable|execution|INTERRUPTED\n",
    };
    for (size_t i = 0; i < ARRAY_LENGTH(texts); i++) {
        check_like_clean(read_text(texts[i]));
        check_like_clean(read_bytes(texts[i], strlen(texts[i]), GZIPPED, NULL));
    }
    for (enum encoding encoding = ENCODING_UTF16_LE; encoding <= ENCODING_UTF16_BE; encoding++) {
        for (size_t i = 0; i < 2; i++) {
            struct text wide = {0};
            assert_true(encoding_to_utf16(texts[i], strlen(texts[i]), encoding, &wide));
            check_like_clean(read_bytes(wide.bytes, wide.size, PLAIN, NULL));
            text_free(&wide);
        }
    }
}

static void reads_one_moment_in_every_spelling(void **state)
{
    (void)state;
    /* `date -ud 2024-02-29T21:30:00 +%s` gives 1709242200. */
    struct reading reading = read_text("timestamp;load\n2024-02-29T21:30:00.25Z;1\n2024-03-01 06:30:00.25+09:00;1\n"
                                       "29.02.2024 21:30:00,25;1\n2024/2/29 21:30:00.250 UTC;1\n"
                                       "1709242200.25;1\n1709242200250;1\n");
    assert_int_equal(reading.count, 6); /* equal rows are still one sample each */
    for (size_t i = 0; i < reading.count; i++)
        assert_near(reading.samples[i].time_s, 1709242200.25, 1e-6);
}

static void reads_the_column_that_the_user_chose(void **state)
{
    (void)state;
    static const char text[] = "time,load,Amps\n0,1,8\n";
    struct reading reading = read_bytes(text, strlen(text), PLAIN, &(struct signal_choice){"load", "amps*2.5"});
    assert_near(reading.samples[0].load_pct, 20, 0);
    reading = read_bytes(text, strlen(text), PLAIN, &(struct signal_choice){"load", "volts"});
    assert_false(reading.ok);
    assert_contains(reading.messages, ":1: error: there is no column 'volts'");
}

static void names_line_and_cause(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"", "error: the recording is empty"},
        {"a,b\n1,2\n", ":1: error: neither an SHDR log nor CSV"},
        {"time,load\n", "error: there are no rows"},
        {"time,load,load\n0,1,2\n", ":1: error: two columns are named 'load'"},
        {"time,load\r\n0,1\r\n\r\n1,abc\r\n", ":4: error: column 'load' holds 'abc'"},
        {"time;load\n0;1,2,3\n", ":2: error: column 'load' holds"},
        {"time,load\n0,1e99\n", ":2: error: column 'load' holds '1e99'"},
        {"time,rpm\n0,\"6,000\"\n", ":2: error: column 'rpm' holds '6,000', not a clear number"},
        {"time,load\n13/13/2024 10:00:00,1\n", ":2: error: column 'time' holds '13/13/2024 10:00:00'"},
        {"time,feed\ns,mm/rev\n0,1\n", ":2: error: column 'feed' is in 'mm/rev', which is not known"},
        {"time,load\n# note, this\n#DIV/0!,1\n", ":3: error: column 'time' holds '#DIV/0!'"},
        {"time,load\n45429.89583,1\n45429.89584,1\n", ":3: error: the times look like a spreadsheet's count of days"},
        {"time,load\n0,1,5\n", ":2: error: the row has 3 cells but the header has 2"},
        {"time,load\n0,\"1\n", ":2: error: a quotation mark is not closed"},
        {"2024-05-17T21:30:00Z|coolant|ON\n", "error: no key is recognised"},
        {"|Sload|1\n|Sload|2\n", "error: the lines have no timestamps"},
    };
    for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
        struct reading reading = read_text(cases[i][0]);
        assert_false(reading.ok);
        assert_contains(reading.messages, cases[i][1]);
    }
    static const char padded[] = "\0time,x,rpm,load,feed,state\n\0\0"
                                 "0,25.4,6000,12.5,1270,running\n0.5,-1.27,6000,,1270,hold\n\0\0\0\0";
    check_like_clean(read_bytes(padded, sizeof padded - 1, PLAIN, NULL));
    static char zeros[2 * 1024 * 1024];
    assert_contains(read_bytes(zeros, sizeof zeros, GZIPPED, NULL).messages, ":1: error: binary data");
    assert_contains(read_bytes("PK\3\4\0\0abcdefgh", 14, PLAIN, NULL).messages, ":1: error: binary data");
    assert_contains(read_bytes(clean, strlen(clean), GZIPPED_AND_CUT, NULL).messages, "damaged or cut short");
    char *endless = text_format("time,load\n%0*d", 2 * 1024 * 1024, 0);
    assert_contains(read_text(endless).messages, ":2: error: the line is longer than the limit");
    free(endless);
}

static void warns_of_what_it_passes_over(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"time,x,load\n0,1,2\n1,1", ":3: warning: the last row is cut short"},
        {"load\n2\n", ":1: warning: no time column"},
        {"2024-05-17T21:30:00Z|Sload|2\n2024-05\n", ":2: warning: not an SHDR line"},
    };
    for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
        struct reading reading = read_text(cases[i][0]);
        assert_true(reading.ok && reading.count == 1 && reading.samples[0].load_pct == 2);
        assert_contains(reading.messages, cases[i][1]);
    }
}

static void reads_decimals_exactly_as_the_c_library_does(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (int i = 0; i < 20000; i++) {
        char text[64];
        snprintf(text, sizeof text, "%.*f", i % 13, random_between(&seed, -1, 1) * pow(10, i % 9));
        double number;
        assert_true(text_to_number(text, &number) && number == strtod(text, NULL));
    }
}

static void reads_dates_as_spreadsheets_write_them(void **state)
{
    (void)state;
    static const char *const moments[] = {"2/29/2024 9:30:00 PM",    "29/02/24 21:30:00",     "29-Feb-2024 21:30:00",
                                          "Feb 29, 2024 9:30:00 pm", "2024-02-29 9:30:00 PM", "29.02.24 21:30:00"};
    for (size_t i = 0; i < ARRAY_LENGTH(moments); i++) {
        char text[100];
        snprintf(text, sizeof text, "time;load\n%s;1\n", moments[i]);
        struct reading reading = read_text(text);
        assert_string_equal(reading.messages, "");
        assert_near(reading.samples[0].time_s, 1709242200, 0);
    }
    static const char *const nights[] = {"time,load\n01/02/2024 23:59:59,1\n02/02/2024 00:00:01,1\n",
                                         "time,load\n1/2/2024 11:59:59 PM,1\n1/3/2024 12:00:01 AM,1\n",
                                         "time,load\n12/02/2024 23:59:59,1\n13/02/2024 00:00:01,1\n"};
    for (size_t i = 0; i < ARRAY_LENGTH(nights); i++) {
        struct reading reading = read_text(nights[i]);
        assert_contains(reading.messages, "is read with its month first");
        assert_near(reading.samples[1].time_s - reading.samples[0].time_s, 2, 0);
    }
}

static void reads_further_signals_under_their_plain_names(void **state)
{
    (void)state;
    struct reading reading =
        read_text("time,feed_override,rapid_override,spindle_override,current,power,torque,spindle_temperature,"
                  "x_temperature,y_temperature,z_temperature,coolant_temperature,tool_length,z_load,tapping,"
                  "control_alarm\n0,1,2,3,4,5,6,7,8,9,10,11,12,13,1,\n1,,,,,,,,,,,,,,false,12 Door open\n");
    assert_string_equal(reading.messages, "");
    for (int gauge = 0; gauge < GAUGE_COUNT; gauge++) {
        assert_near(reading.samples[0].gauges[gauge], gauge + 1, 0);
        assert_true(isnan(reading.samples[1].gauges[gauge]));
    }
    assert_true(reading.samples[0].axis_load_pct.z == 13 && reading.samples[0].tapping && !reading.samples[1].tapping);
    assert_string_equal(reading.alarms[0], "");
    assert_string_equal(reading.alarms[1], "12 Door open");
}

static void leaves_out_a_column_that_only_looks_like_a_gauge(void **state)
{
    (void)state;
    struct reading reading =
        read_text("time,load,power,Torque (%),Stemp,Feed override\ns,%,-,-,degF,%\n0,5,ON,30,99,80\n");
    const double *gauges = reading.samples[0].gauges;
    assert_true(reading.ok && gauges[GAUGE_FEED_OVERRIDE] == 80);
    assert_true(isnan(gauges[GAUGE_POWER]) && isnan(gauges[GAUGE_TORQUE]) && isnan(gauges[GAUGE_SPINDLE_TEMPERATURE]));
    assert_contains(reading.messages, "column 'power' holds words");
    assert_contains(reading.messages, "column 'Stemp' is in 'degF'");
}

static void reads_conditions_gauges_and_paths_from_shdr(void **state)
{
    (void)state;
    struct reading reading = read_text("1.0|Sload|5|Spower|1500|power|ON|execution|READY|line|1|line2|2\n"
                                       "1.0|coolant_temp|Unavailable||||\n"
                                       "2.0|system|Warning|1101|25||INTERFERE|vibration|3||1 2 3|Stemp|44\n"
                                       "3.0|system|FAULT|7:a|||Hot\n3.5|logic|NORMAL||||\n"
                                       "4.0|system|Normal|1101\n4.0|estop|TRIGGERED|execution2|ACTIVE\n"
                                       "5.0|system|NORMAL||||\n5.0|estop|ARMED\n");
    static const char *const alarms[] = {"(unknown)", "1101 INTERFERE (warning)", "1101 INTERFERE (warning); 7 Hot",
                                         "7 Hot; emergency stop", ""};
    assert_string_equal(reading.messages, "");
    assert_int_equal(reading.count, ARRAY_LENGTH(alarms));
    for (size_t i = 0; i < reading.count; i++)
        assert_string_equal(reading.alarms[i], alarms[i]);
    assert_near(reading.samples[1].gauges[GAUGE_POWER], 1.5, 0);
    assert_near(reading.samples[1].gauges[GAUGE_SPINDLE_TEMPERATURE], 44, 0);
    assert_true(reading.samples[2].line == 1 && reading.samples[3].line == 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_every_way_of_saving_alike),
        cmocka_unit_test(reads_one_moment_in_every_spelling),
        cmocka_unit_test(reads_the_column_that_the_user_chose),
        cmocka_unit_test(names_line_and_cause),
        cmocka_unit_test(warns_of_what_it_passes_over),
        cmocka_unit_test(reads_decimals_exactly_as_the_c_library_does),
        cmocka_unit_test(reads_dates_as_spreadsheets_write_them),
        cmocka_unit_test(reads_further_signals_under_their_plain_names),
        cmocka_unit_test(leaves_out_a_column_that_only_looks_like_a_gauge),
        cmocka_unit_test(reads_conditions_gauges_and_paths_from_shdr),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
