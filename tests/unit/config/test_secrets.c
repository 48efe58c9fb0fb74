/* Mistakes that people make with secrets, none of which may be quoted back. */
#include <string.h>

#include "core/base/array.h"
#include "daemon/config/config.h"
#include "tests/support/check.h"

#define MACHINE "[machine a]\nsource = shdr://127.0.0.1\n"
#define BROKER MACHINE "[mqtt]\nurl = mqtt://127.0.0.1\n"

static void no_mistake_is_quoted(void **state)
{
    (void)state;
    static const char *const texts[] = {
        BROKER "password hush\n",
        BROKER "password hush=1\n",
        BROKER "aHVhush==\n",
        BROKER "hush=\n",
        BROKER "hush4Xq9: x\n",
        BROKER "pasword = hush\n",
        BROKER "user = a\npassword_file = hush\n",
        BROKER "password = hush\npassword = hush\n",
        BROKER "key_file = -----BEGIN PRIVATE KEY----- hush\n",
        "hush==\n" MACHINE,
        MACHINE "[daemon]\ntls_certificate = a\ntls_key = -----BEGIN PRIVATE KEY-----hush\n",
        MACHINE "[mqtt] password = hush\n",
        MACHINE "[mqtt]\nurl = mqtt://user:hush\n",
        MACHINE "[mqtt]\nurl = mqtt://user:a@hush/b@host\n",
        MACHINE "[mqtt]\nurl = mqtt://host password = hush\n",
        MACHINE "[mqtt]\nurl_file = mqtt://user:hush@host\n",
        MACHINE "[push a]\nkind = https://host/hush\n",
        MACHINE "[push a]\nkind = webhook\nurl = htps://host/hush\n",
        MACHINE "[push a]\nkind = webhook\nurl = http://host\nrepeats = https://host/hush\n",
        MACHINE "[push a]\nkind = telegram\nchat_id = 1\ntoken = 1:hush hush\n",
        MACHINE "stop = linuxcnc://host:99999?enable=hush\n",
        MACHINE "stop = linuxcnc://host?enable:hush\n",
        MACHINE "stop = linuxcnc://:a?hush@host\n",
        MACHINE "stop_file = linuxcnc://:hush@host\n",
        MACHINE "mode = linuxcnc://:hush@host\n",
        MACHINE "source.b = mtconnect://hush:12/b@host/Mill\n",
    };
    for (size_t i = 0; i < ARRAY_LENGTH(texts); i++) {
        struct diagnostics diagnostics = {0};
        struct text said = {0};
        if (config_parse("a.conf", texts[i], &diagnostics))
            fail_msg("accepted: %s", texts[i]);
        assert_true(diag_format(&diagnostics, &said));
        if (strcasestr(said.bytes, "hush") || diagnostics.items[0].line == 0)
            fail_msg("%s gives: %s", texts[i], said.bytes);
        text_free(&said);
        diag_free(&diagnostics);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(no_mistake_is_quoted)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
