/* Logs of real machines. Expected values come from splitting the files at their bars and commas in Python: for a key,
 * how often its number differs from the number before, and the sum of those new numbers (speeds without their sign). */
#include <glob.h>
#include <stdlib.h>
#include <zlib.h>

#include "core/base/array.h"
#include "daemon/recording/recording.h"
#include "tests/support/check.h"

struct changes {
    long count;
    double sum;
    double last;
    double peak;
};

struct digest {
    long sample_count;
    long loaded_count;
    size_t warning_count;
    struct changes x, z, rpm, load, feed, line, tool;
};

static void note(struct changes *changes, double value)
{
    if (isnan(value) || (changes->count > 0 && value == changes->last))
        return;
    *changes = (struct changes){changes->count + 1, changes->sum + value, value, fmax(changes->peak, value)};
}

static bool take(void *context, const struct sample *sample)
{
    struct digest *digest = context;
    digest->sample_count++;
    digest->loaded_count += !isnan(sample->load_pct);
    note(&digest->x, sample->position_mm.x);
    note(&digest->z, sample->position_mm.z);
    note(&digest->rpm, sample->rpm);
    note(&digest->load, sample->load_pct);
    note(&digest->feed, sample->feed_mm_min);
    note(&digest->line, sample->line == LINE_UNKNOWN ? NAN : (double)sample->line);
    note(&digest->tool, sample->tool == TOOL_UNKNOWN ? NAN : (double)sample->tool);
    return true;
}

static struct digest digest_file(const char *path, const struct signal_choice *choice)
{
    struct digest digest = {0};
    struct diagnostics diagnostics = {0};
    bool ok =
        recording_read(path, choice, choice != NULL, &(struct recording_listener){take, &digest, NULL}, &diagnostics);
    assert_string_equal(diag_first_error(&diagnostics), "");
    assert_true(ok);
    digest.warning_count = diagnostics.count;
    diag_free(&diagnostics);
    return digest;
}

static struct digest digest_shared(const char *relative_path, const struct signal_choice *choice)
{
    char *path = shared_path_or_skip(relative_path);
    struct digest digest = digest_file(path, choice);
    free(path);
    return digest;
}

struct expected {
    long count;
    double sum;
};

static void check_changes(struct changes changes, struct expected expected, double scale)
{
    assert_int_equal(changes.count, expected.count);
    assert_near(changes.sum / scale, expected.sum, 1e-3);
}

static void reads_four_days_of_a_mazak(void **state)
{
    (void)state;
    static const struct {
        const char *path;
        struct expected x, tool, milling_load;
        double peak_load_pct, peak_rpm; /* over both spindles */
    } days[] = {
        {"data/nist_mazak/mazak01_20170424.shdr.gz", {4151, 336793.0076}, {69, 535}, {548, 9112}, 119, 5960},
        {"data/nist_mazak/mazak01_20190508.shdr.gz", {2432, 303280.9329}, {58, 310}, {852, 5121}, 95, 1000},
        {"data/nist_mazak/mazak01_20190619.shdr.gz", {6225, 684634.9193}, {147, 1002}, {886, 14306}, 142, 8556},
        {"data/nist_mazak/mazak01_20190712.shdr.gz", {8391, 223244.2627}, {38, 458}, {275, 5060}, 142, 10000},
    };
    for (size_t i = 0; i < ARRAY_LENGTH(days); i++) {
        struct digest digest = digest_shared(days[i].path, NULL);
        assert_int_equal(digest.warning_count, 0);
        check_changes(digest.x, days[i].x, 1);
        check_changes(digest.tool, days[i].tool, 1);
        assert_near(digest.load.peak, days[i].peak_load_pct, 0);
        assert_near(digest.rpm.peak, days[i].peak_rpm, 0);
        digest = digest_shared(days[i].path, &(struct signal_choice){"load", "Sload"});
        check_changes(digest.load, days[i].milling_load, 1);
    }
}

static void reads_an_okuma(void **state)
{
    (void)state;
    struct digest digest = digest_shared("data/okuma_demo/okuma.shdr.gz", NULL);
    assert_int_equal(digest.warning_count, 0);
    check_changes(digest.x, (struct expected){1330, 148886.9496}, 1);
    check_changes(digest.z, (struct expected){2968, 861645.1643}, 1);
    check_changes(digest.tool, (struct expected){14, 42464}, 1);
    check_changes(digest.line, (struct expected){413, 62315}, 1);
    check_changes(digest.feed, (struct expected){2500, 5360340.1381}, 1);
    assert_near(digest.load.peak, 176, 0); /* on the turning spindle */
    assert_near(digest.rpm.peak, 2894, 0); /* on the milling spindle */
    digest = digest_shared("data/okuma_demo/okuma.shdr.gz", &(struct signal_choice){"load", "S6load"});
    check_changes(digest.load, (struct expected){140, 302}, 1);
    check_changes(digest.rpm, (struct expected){67, 12142}, 1);
}

static void reads_a_hurco_that_has_no_load_or_position(void **state)
{
    (void)state;
    static const struct {
        const char *path;
        struct expected line, tool, feed_mm_s, rpm;
    } runs[] = {
        {"data/nist_hurco/box_op1.shdr.gz", {4226, 43809453}, {8, 29}, {6016, 335807.6167}, {106, 655200.5973}},
        {"data/nist_hurco/box_op2.shdr.gz", {321, 201372}, {4, 24}, {337, 21954.1833}, {61, 324924.8382}},
        {"data/nist_hurco/box_op3.shdr.gz", {759, 1160945}, {6, 28}, {960, 35481.5167}, {88, 504373.3201}},
        {"data/nist_hurco/box_op5.shdr.gz", {7836, 68419081}, {34, 159}, {11406, 468351.3167}, {578, 1676935.859}},
        {"data/nist_hurco/plate09.shdr.gz", {3055, 6022425}, {14, 58}, {2979, 63459.6167}, {97, 230598.5565}},
        {"data/nist_hurco/plate14.shdr.gz", {2744, 5184309}, {14, 58}, {2846, 62671}, {127, 462278.9945}},
    };
    for (size_t i = 0; i < ARRAY_LENGTH(runs); i++) {
        struct digest digest = digest_shared(runs[i].path, NULL);
        check_changes(digest.line, runs[i].line, 1);
        check_changes(digest.tool, runs[i].tool, 1);
        check_changes(digest.feed, runs[i].feed_mm_s, 60);
        check_changes(digest.rpm, runs[i].rpm, 1);
        assert_int_equal(digest.load.count + digest.x.count, 0);
    }
}

static long count_lines(const char *path)
{
    gzFile file = gzopen(path, "r");
    assert_non_null(file);
    long count = 0;
    for (int byte; (byte = gzgetc(file)) >= 0;)
        count += byte == '\n';
    gzclose(file);
    return count;
}

static void check_one_sample_per_row(const char *folder, const char *pattern)
{
    char *path = shared_path_or_skip(folder);
    char *full_pattern = text_format("%s/%s", path, pattern);
    glob_t found;
    assert_int_equal(glob(full_pattern, 0, NULL, &found), 0);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        struct digest digest = digest_file(found.gl_pathv[i], NULL);
        assert_int_equal(digest.sample_count, count_lines(found.gl_pathv[i]) - 1);
        assert_int_equal(digest.warning_count, 0);
        assert_true(digest.loaded_count > digest.sample_count / 2 && digest.x.count > 1 && digest.feed.count > 1);
    }
    globfree(&found);
    free(full_pattern);
    free(path);
}

static void gives_one_sample_per_row_of_csv(void **state)
{
    (void)state;
    check_one_sample_per_row("data/berkeley", "*/replay_5hz.csv.gz");
    check_one_sample_per_row("exam/jobs", "*/healthy.csv.gz");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_four_days_of_a_mazak),
        cmocka_unit_test(reads_an_okuma),
        cmocka_unit_test(reads_a_hurco_that_has_no_load_or_position),
        cmocka_unit_test(gives_one_sample_per_row_of_csv),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
