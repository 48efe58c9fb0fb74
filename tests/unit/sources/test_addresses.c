#include "adapters/source.h"
#include "adapters/url.h"
#include "core/base/array.h"
#include "tests/support/check.h"

static void splits_an_address(void **state)
{
    (void)state;
    struct url url;
    assert_true(url_parse(" MTConnect://me:p@ss%21@[::1]/Mill%201/?Timeout=2 ", 5000, &url, &(struct diagnostics){0}));
    assert_string_equal(url.user, "me");
    assert_string_equal(url.password, "p@ss!");
    assert_string_equal(url.host, "::1");
    assert_string_equal(url.path, "Mill 1");
    assert_string_equal(url_parameter(&url, "timeout"), "2");
    assert_string_equal(url.peer, "mtconnect://[::1]:5000");
    url_free(&url);
}

static void leading_zeros_are_not_octal(void **state)
{
    (void)state;
    struct url url;
    assert_true(url_parse("modbus://127.000.009.060:502", 0, &url, &(struct diagnostics){0}));
    assert_string_equal(url.host, "127.0.9.60");
    url_free(&url);
}

static void names_what_is_wrong_with_a_source(void **state)
{
    (void)state;
    static const struct {
        const char *url;
        struct signal_choice choice;
        const char *cause;
    } cases[] = {
        {"127.0.0.1:7878", {0}, "must start with mtconnect://, mtconnects://, shdr://, focas://"},
        {"http://127.0.0.1", {0}, "write mtconnect:// in place of http://"},
        {"127.0.0.1", {0}, "'cutwatch probe ADDRESS' finds"},
        {"shdr://127.0.1", {0}, "four numbers from 0 to 255"},
        {"shdr://127.0.0.256", {0}, "four numbers from 0 to 255"},
        {"shdr://127.0..1", {0}, "four numbers from 0 to 255"},
        {"shdr://127.0.0.1.1", {0}, "four numbers from 0 to 255"},
        {"shdr://:7878", {0}, "the host is missing"},
        {"mtconnect://me:secret@127.0.0.1:99999", {0}, "bad address: the port must be"},
        {"shdr://127.0.0.1?speed=1", {0}, "no option 'speed'"},
        {"mtconnect://127.0.0.1?timeout=0", {0}, "timeout must be from 0.1 to 3600"},
        {"shdr://127.0.0.1", {"laod", "Sload"}, "there is no signal 'laod'"},
        {"mtconnect://127.0.0.1", {"load", "Sload*two"}, "write NAME or NAME*FACTOR"},
    };
    for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
        struct diagnostics diagnostics = {0};
        const struct source_driver *driver = source_driver_for(cases[i].url, &diagnostics);
        struct source_config config = {cases[i].url, &cases[i].choice, cases[i].choice.signal != NULL, NULL};
        assert_null(driver ? driver->open(&config, &diagnostics) : NULL);
        assert_contains(diag_first_error(&diagnostics), cases[i].cause);
        diag_free(&diagnostics);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(splits_an_address),
        cmocka_unit_test(leading_zeros_are_not_octal),
        cmocka_unit_test(names_what_is_wrong_with_a_source),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
