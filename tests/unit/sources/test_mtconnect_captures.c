/* The mtconnect:// source against twenty raw replies of the reference agent, and real machines' device files.
 * Expected values were read from the files with Python's http.client and ElementTree. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "adapters/mtconnect/probe.h"
#include "core/base/array.h"
#include "daemon/files/file.h"
#include "tests/support/check.h"
#include "tests/support/source_rig.h"

/* One byte at a time splits every reply at every place; the others put several tokens, chunks or parts in one read. */
static const size_t piece_sizes[] = {1, 2, 7, 61, 509, 1460, 0};

static struct text read_shared(const char *folder, const char *name, const char *extension)
{
    char relative_path[100];
    snprintf(relative_path, sizeof relative_path, "data/%s/%s.%s", folder, name, extension);
    char *path = shared_path_or_skip(relative_path);
    struct text text = {0};
    assert_true(file_read(path, 1 << 20, &text, &(struct diagnostics){0}));
    free(path);
    return text;
}

static void answer(struct source_rig *rig, const char *request, const char *capture)
{
    struct text reply = read_shared("mtconnect_captures", capture, "http");
    assert_contains(rig_http_request(rig), request);
    rig_send_bytes(rig, reply.bytes, reply.size);
    text_free(&reply);
}

static void check_place(const struct sample *sample, struct vec3 position_mm, long line)
{
    assert_near(vec3_distance(sample->position_mm, position_mm), 0, 1e-9);
    assert_int_equal(sample->line, line);
}

static double sum_of_new_heights(const struct source_rig *rig)
{
    double sum = 0;
    for (size_t i = 1; i < rig->count; i++)
        if (rig->samples[i].position_mm.z != rig->samples[i - 1].position_mm.z)
            sum += rig->samples[i].position_mm.z;
    return sum;
}

static void current_then_stream(struct source_rig *rig)
{
    answer(rig, "/current ", "current");
    rig_wait_for(rig, rig->count == 1);
    check_place(rig->samples, (struct vec3){80.5067, -9.5824, -5.2173}, 63);
    assert_near(rig->last.rpm, 1253, 0);
    assert_near(rig->last.load_pct, 1, 0);
    assert_near(rig->last.feed_mm_min, 49.87545 * 60, 1e-9);
    assert_int_equal(rig->last.tool, 2207);
    assert_int_equal(rig->last.state, RUN_RUNNING);
    assert_string_equal(rig->last.program, "IMTS-2022-1E-MM.MIN");
    assert_string_equal(rig_key(rig, "load"), "S6load");
    answer(rig, "/sample?from=7500&", "stream-sample");
    rig_wait_for(rig, rig->last.position_mm.z == -6.1301);
    check_place(&rig->last, (struct vec3){-81.2891, 18.4313, -6.1301}, 64);
    assert_near(sum_of_new_heights(rig), -125.2079, 1e-6);
}

static void sample_as_one_document(struct source_rig *rig)
{
    rig_http_request(rig);
    rig_send(rig, "HTTP/1.0 200 OK\r\n\r\n<MTConnectStreams><Header instanceId='1797847148' nextSequence='7300'/>"
                  "<Position dataItemId='LX1actw' sequence='1'>0</Position>"
                  "<Position dataItemId='LYI1actw' sequence='2'>0</Position>"
                  "<Position dataItemId='LZ1actw' sequence='3'>0</Position></MTConnectStreams>");
    answer(rig, "/sample?from=7300&", "sample");
    assert_contains(rig_http_request(rig), "/sample?from=7500&");
    check_place(&rig->last, (struct vec3){80.5067, -9.5824, -5.2173}, 63);
    assert_near(sum_of_new_heights(rig), -101.0827, 1e-6);
}

static void filtered_current(struct source_rig *rig)
{
    answer(rig, "/current ", "current-path");
    rig_wait_for(rig, rig->count == 1);
    assert_int_equal(rig->last.line, 63);
    assert_int_equal(rig->last.state, RUN_RUNNING);
    answer(rig, "/sample?from=7500&", "stream-current");
    rig_wait_for(rig, rig->last.line == 65);
}

static void idle_then_adapter_lost(struct source_rig *rig)
{
    answer(rig, "/current ", "current-idle");
    answer(rig, "/sample?from=7824&", "sample-empty");
    answer(rig, "/sample?from=7824&", "stream-heartbeat");
    /* The capture was broken off; ending its chunks keeps the link up for the next. */
    rig_send(rig, "0\r\n\r\n");
    assert_int_equal(rig->count, 1);
    check_place(rig->samples, (struct vec3){-31.949, 37.5427, -6.6245}, 65);
    answer(rig, "/sample?from=7824&", "stream-adapter-lost");
    rig_send(rig, "0\r\n\r\n");
    assert_contains(rig_http_request(rig), "/sample?from=7903&");
    assert_int_equal(rig->down_count, 1);
    assert_contains(rig->cause.bytes, "reports the machine as unavailable");
    assert_true(isnan(rig->last.load_pct) && isnan(rig->last.position_mm.z) && rig->last.state == RUN_UNKNOWN);
}

static void unavailable_from_the_start(struct source_rig *rig)
{
    answer(rig, "/current ", "current-unavailable");
    assert_contains(rig_http_request(rig), "/sample?from=7903&");
    assert_contains(rig->cause.bytes, "reports the machine as unavailable");
    assert_int_equal(rig->count + rig->repeat_count, 0);
}

static void out_of_range(struct source_rig *rig)
{
    answer(rig, "/current ", "current");
    answer(rig, "/sample?from=7500&", "error-from-too-old");
    answer(rig, "/current ", "current-idle");
    answer(rig, "/sample?from=7824&", "error-from-too-new");
    assert_contains(rig_http_request(rig), "/current ");
    assert_contains(rig->notices.bytes, "OUT_OF_RANGE: 'from' must be greater than or equal to 3728.");
    assert_contains(rig->notices.bytes, "OUT_OF_RANGE: 'from' must be less than or equal to 7824.");
    assert_int_equal(rig->down_count, 0);
}

static void open_and_probe(struct source_rig *rig, size_t piece_bytes)
{
    free(shared_path_or_skip("data/mtconnect_captures"));
    rig_open(rig, "mtconnect", "/OKUMA?timeout=60", NULL, 0);
    rig->piece_bytes = piece_bytes;
    answer(rig, "GET /OKUMA/probe ", "probe");
}

static void reads_the_data_however_the_bytes_are_split(void **state)
{
    (void)state;
    void (*const stories[])(struct source_rig *) = {current_then_stream,        sample_as_one_document,
                                                    filtered_current,           idle_then_adapter_lost,
                                                    unavailable_from_the_start, out_of_range};
    for (size_t story = 0; story < ARRAY_LENGTH(stories); story++) {
        for (size_t size = SWEEP_STEP - 1; size < ARRAY_LENGTH(piece_sizes); size += SWEEP_STEP) {
            struct source_rig rig;
            open_and_probe(&rig, piece_sizes[size]);
            stories[story](&rig);
            assert_null(strstr(rig.notices.bytes, "cannot be read"));
            rig_close(&rig);
        }
    }
}

static void reads_the_errors_however_the_bytes_are_split(void **state)
{
    (void)state;
    static const char *const errors[][2] = {
        {"error-asset", "ASSET_NOT_FOUND: Could not find asset: nosuch"},
        {"error-bad-count", "OUT_OF_RANGE: 'count' must be a positive integer."},
        {"error-bad-xpath", "INVALID_XPATH: The path could not be parsed. Invalid syntax: //["},
        {"error-count-too-big", "OUT_OF_RANGE: 'count' must be less than or equal to 4096."},
        {"error-no-device-current", "Invalid syntax: //Devices/Device[@name=\"nosuch\"]"},
        {"error-no-device", "NO_DEVICE: Could not find the device 'nosuch'"},
        {"error-unsupported", "UNSUPPORTED: The following path is invalid: /OKUMA/nosuch"},
    };
    free(shared_path_or_skip("data/mtconnect_captures"));
    for (size_t error = 0; error < ARRAY_LENGTH(errors); error++) {
        for (size_t size = SWEEP_STEP - 1; size < ARRAY_LENGTH(piece_sizes); size += SWEEP_STEP) {
            struct source_rig rig;
            rig_open(&rig, "mtconnect", "", NULL, 0);
            rig.piece_bytes = piece_sizes[size];
            answer(&rig, "/probe ", errors[error][0]);
            rig_wait_for(&rig, rig.down_count > 0);
            assert_contains(rig.cause.bytes, errors[error][1]);
            rig_close(&rig);
        }
    }
}

struct device_case {
    const char *folder;
    const char *device;
    const char *keys; /* of load, rpm, x, feed, tool and state */
};

static void set_all(struct board *board, enum signal signal, const char *text)
{
    for (size_t i = 0; i < board->count; i++)
        if (signal == SIGNAL_COUNT || board->channels[i].meaning.signal == signal)
            board_set_channel(board, i, text);
    board_sample(board, 0);
}

/* With the adapter off, with all spindles standing, and with every rotary axis under load while the spindles stand or
 * turn. */
static void check_load_key_holds(struct board *board)
{
    const char *key = board_signal_key(board, "load");
    set_all(board, SIGNAL_COUNT, "UNAVAILABLE");
    assert_ptr_equal(board_signal_key(board, "load"), key);
    set_all(board, SIGNAL_COUNT, "0");
    assert_ptr_equal(board_signal_key(board, "load"), key);
    for (size_t i = 0; i < board->count; i++) {
        const struct channel *channel = &board->channels[i];
        if ((channel->label ? channel->label : channel->key)[0] != 'S' && channel->meaning.signal == SIGNAL_LOAD)
            board_set_channel(board, i, "80");
    }
    board_sample(board, 0);
    assert_ptr_equal(board_signal_key(board, "load"), key);
    set_all(board, SIGNAL_RPM, "900");
    assert_ptr_equal(board_signal_key(board, "load"), key);
}

static bool check_device(void *context, const struct xml_document *probe)
{
    const struct device_case *expected = context;
    int device = probe_find_device(probe, expected->device);
    assert_int_not_equal(device, XML_NONE);
    struct board board = {0};
    probe_offer_items(probe, device, &board);
    struct text keys = {0};
    const char *const signals[] = {"load", "rpm", "x", "feed", "tool", "state"};
    for (size_t i = 0; i < ARRAY_LENGTH(signals); i++) {
        const char *key = board_signal_key(&board, signals[i]);
        text_appendf(&keys, "%s ", key ? key : "-");
    }
    assert_string_equal(text_trim(keys.bytes), expected->keys);
    check_load_key_holds(&board);
    text_free(&keys);
    board_free(&board);
    return false;
}

static void picks_the_spindle_in_real_device_files(void **state)
{
    (void)state;
    struct device_case cases[] = {
        {"nist_mazak", "Mazak01", "Sload Srpm Xabs Fact Tool_number execution"},
        {"nist_mazak", "mazak03", "S1load Srpm Xabs Fact Tool_number execution"},
        {"nist_mazak", "Hurco01", "- Spindle_Speed - Feed_Rate Current_Tool Program_Status"},
        {"nist_mazak", "Hurco02", "- Spindle_Speed - Feed_Rate Current_Tool Program_Status"},
        {"nist_mazak", "Hurco03", "- Spindle_Speed - Feed_Rate Current_Tool Program_Status"},
        {"nist_mazak", "Hurco04", "- Spindle_Speed - Feed_Rate Current_Tool Program_Status"},
        {"nist_mazak", "Hurco06", "- Spindle_Speed - Feed_Rate Current_Tool Program_Status"},
        {"nist_mazak", "mtc_adapter001", "- - path_pos - - execution"},
        {"okuma_demo", "OKUMA", "S1load S1speed X1actw p1Fact p1CurrentTool pexecution"},
        {"okuma_demo", "Mazak", "Sload Srpm Xpos Fact Tool_number execution"},
    };
    for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
        struct text file = read_shared(cases[i].folder, "Devices", "xml");
        struct xml_reader reader = {.on_document = check_device, .context = &cases[i]};
        assert_false(xml_read(&reader, file.bytes, file.size));
        assert_null(reader.problem);
        xml_reset(&reader);
        text_free(&file);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_the_data_however_the_bytes_are_split),
        cmocka_unit_test(reads_the_errors_however_the_bytes_are_split),
        cmocka_unit_test(picks_the_spindle_in_real_device_files),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
