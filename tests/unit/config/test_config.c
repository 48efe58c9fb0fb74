#include <stdlib.h>
#include <string.h>

#include "core/base/array.h"
#include "daemon/config/config.h"
#include "tests/support/check.h"

#define MACHINE "[machine vmc1]\nsource = shdr://127.0.0.1:7878\n"
#define PHONE(name) "[push " name "]\nkind = ntfy\nurl = http://127.0.0.1/topic\n"

static struct config *parse(const char *text)
{
    struct diagnostics diagnostics = {0};
    struct config *config = config_parse("/etc/cutwatch/main.conf", text, &diagnostics);
    assert_string_equal(diag_first_error(&diagnostics), "");
    diag_free(&diagnostics);
    return config;
}

static void assert_reports(const char *text, bool is_accepted, const char *expected)
{
    struct diagnostics diagnostics = {0};
    struct text report = {0};
    struct config *config = config_parse("a.conf", text, &diagnostics);
    assert_true(diag_format(&diagnostics, &report));
    assert_contains(report.bytes ? report.bytes : "", expected);
    assert_int_equal(config != NULL, is_accepted);
    config_free(config);
    text_free(&report);
    diag_free(&diagnostics);
}

static void reads_every_section(void **state)
{
    (void)state;
    struct config *config =
        parse("[daemon]\nlisten = [::1]:9090\ndata_dir = data\nhosts = cell1, cell1.shop.test\n"
              "[mqtt]\nurl = mqtt://127.0.0.1:1883\n"
              "[push night-shift]\nkind = webhook ; JSON\nurl = http://127.0.0.1:9000/hook\n" MACHINE
              "signal.load = Sload\nstop = modbus://127.0.0.1:502/1?coil=0\nMode = Armed\n"
              "jobs = /srv/nc/vmc1/\n");
    assert_string_equal(config->listen.host, "::1");
    assert_int_equal(config->listen.port, 9090);
    assert_string_equal(config->data_dir, "/etc/cutwatch/data");
    assert_int_equal(config->host_count, 2);
    assert_string_equal(config->hosts[1], "cell1.shop.test");
    assert_int_equal(config->contact_count, 2);
    assert_string_equal(config->contacts[1].name, "night-shift");
    assert_string_equal(config->contacts[1].driver->kind, "webhook");
    const struct machine_config *machine = &config->machines[0];
    assert_true(machine->armed);
    assert_string_equal(machine->choices[0].signal, "load");
    assert_string_equal(machine->choices[0].key, "Sload");
    assert_string_equal(machine->stop.driver->scheme, "modbus");
    assert_string_equal(machine->jobs_folder, "/srv/nc/vmc1");
    config_free(config);
}

static void the_example_listens_on_loopback_and_asks_for_a_machine(void **state)
{
    (void)state;
    struct diagnostics diagnostics = {0};
    struct config *config = config_load(PROJECT_DIR "/config/cutwatch.conf", &diagnostics);
    assert_int_equal(diagnostics.count, 1);
    assert_non_null(strstr(diagnostics.items[0].message, "cutwatch probe"));
    assert_string_equal(config->listen.host, "127.0.0.1");
    assert_int_equal(config->machine_count, 0);
    diag_free(&diagnostics);
    config_free(config);
}

static void a_tool_s_own_settings_go_before_the_machine_s(void **state)
{
    (void)state;
    struct config *config =
        parse("[alarms]\nsensitivity = low\ntool.3.wear_stop = 0.3\n" MACHINE
              "Tool.3.action = Warn\nload_limit = 90\n[machine vmc2]\nsource = shdr://127.0.0.1:1\n");
    struct alarm_limits own = watch_limits_in_force(&config->machines[0].watch, NULL, 3);
    assert_int_equal(own.action, ACTION_WARN);
    assert_int_equal(own.sensitivity, SENSITIVITY_LOW);
    assert_near(own.wear_stop, 0.3, 0);
    assert_near(own.load_limit_pct, 90, 0);
    assert_int_equal(watch_limits_in_force(&config->machines[0].watch, NULL, 4).action, ACTION_HOLD);
    assert_int_equal(watch_limits_in_force(&config->machines[1].watch, NULL, 3).action, ACTION_HOLD);
    config_free(config);
    assert_reports(MACHINE "tool.action = warn\n", false, "a.conf:3: error: 'tool.action' must name a tool");
    assert_reports(MACHINE "tool.3.acton = warn\n", false, "'action'");
    assert_reports(MACHINE "tool.3.action = stop\n", false, "hold");
}

static void a_stop_alone_does_not_arm(void **state)
{
    (void)state;
    struct config *config = parse(MACHINE "stop = modbus://127.0.0.1?coil=0\n");
    assert_false(config->machines[0].armed);
    assert_string_equal(config->listen.host, "127.0.0.1");
    config_free(config);
}

static void the_nearest_setting_wins_in_any_order(void **state)
{
    (void)state;
    struct config *config = parse("[alarms VMC1]\nwear_stop = 0.9\n" MACHINE "power_kw = 15\nwear_stop = 0.6\n"
                                  "[machine vmc2]\nsource = shdr://127.0.0.1:7879\n"
                                  "[spindle]\npower_kw = 11\nbase_rpm = 2000\n");
    assert_near(config->machines[0].watch.spindle.power_kw, 15, 0);
    assert_near(config->machines[0].watch.spindle.base_rpm, 2000, 0);
    assert_near(config->machines[0].watch.limits.wear_stop, 0.9, 0);
    assert_near(config->machines[1].watch.spindle.power_kw, 11, 0);
    assert_near(config->machines[1].watch.limits.wear_stop, 0, 0);
    config_free(config);
}

static void errors_name_the_line_and_the_cause(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"", "a.conf: error: there is nothing to watch"},
        {"[machine]\n", "a.conf:1: error: this section needs a name"},
        {"[machine ../x]\n", "a.conf:1: error: a name cannot"},
        {"[machine a+b]\n", "a.conf:1: error: a name cannot"},
        {"[machine a]\nmode = observe\n", "a.conf:1: error: [machine a] needs a value for 'source'"},
        {"[machine a]\nsource = opc://127.0.0.1\n", "a.conf:2: error: "},
        {"[machine a]\nsource = shdr://127.0.0.1:99999\n", "a.conf:2: error: "},
        {MACHINE MACHINE, "a.conf:3: error: "},
        {MACHINE "[machine VMC1]\nsource = shdr://127.0.0.1:1\n", "a.conf:3: error: "},
        {MACHINE "mdoe = armed\n", "a.conf:3: error: unknown key 'mdoe'; did you mean 'mode'?"},
        {MACHINE PHONE("a") "stop = modbus://127.0.0.1?coil=0\n",
         "a.conf:6: error: 'stop' belongs under [machine NAME], but stands under [push a] of line 3"},
        {"[daemon]\nsignal.load = S\n", "a.conf:2: error: 'signal.load' belongs under [machine NAME]"},
        {MACHINE "listen = 8080\n", "a.conf:3: error: 'listen' belongs under [daemon]"},
        {MACHINE "kind = ntfy\n", "a.conf:3: error: 'kind' belongs under [push NAME]"},
        {"[machin a]\nsource = shdr://127.0.0.1\n", "a.conf:1: error: unknown section 'machin'; did you mean"},
        {MACHINE "stop modbus://127.0.0.1?coil=0\n", "a.conf:3: error: the = between key and value is missing"},
        {MACHINE "mode = armd\n", "a.conf:3: error: unknown mode 'armd'"},
        {MACHINE "mode = armed\n", "a.conf:3: error: an armed machine needs a stop"},
        {MACHINE "stop = modbus://127.0.0.1\n", "a.conf:3: error: a Modbus stop needs one coil"},
        {MACHINE "fallback_stop = modbus://127.0.0.1?coil=0\n",
         "a.conf:3: error: there is no 'stop' to fall back from"},
        {MACHINE "source.drive = shdr://127.0.0.1:99999\n", "a.conf:3: error: "},
        {MACHINE "source.a:b = shdr://127.0.0.1:1\n", "a.conf:3: error: "},
        {MACHINE "source.drive = shdr://127.0.0.1:1\ndelay.driev = 0.1\n",
         "a.conf:4: error: there is no 'source.driev'"},
        {MACHINE "delay = 0.1\n", "a.conf:3: error: a delay only aligns"},
        {MACHINE "wear_variable = 890\n", "a.conf:3: error: shdr:// only reads"},
        {MACHINE "fetch_programs = yes\n", "a.conf:3: error: no source of this machine can fetch"},
        {MACHINE "signal.rpm = S\nsignal.load = L*two\nsignal.x = X\n", "a.conf:4: error: "},
        {MACHINE "signal.lod = S\n", "a.conf:3: error: unknown signal 'lod'"},
        {MACHINE "jobs = \\\\server\\nc\n", "a.conf:3: error: '\\\\server\\nc' is a Windows path"},
        {MACHINE "jobs =\n", "a.conf:3: error: [machine vmc1] needs a value for 'jobs'"},
        {MACHINE "wear_warn = 20\n", "a.conf:3: error: 'wear_warn' must be from"},
        {MACHINE "[spindle vmc2]\n", "a.conf:3: error: there is no [machine vmc2]"},
        {MACHINE "[deamon]\n", "a.conf:3: error: unknown section 'deamon'"},
        {MACHINE "[daemon]\nlisten = localhost\n", "a.conf:4: error: cannot listen on 'localhost'"},
        {MACHINE "[daemon]\nlisten = http://localhost:80\n", "a.conf:4: error: cannot listen"},
        {MACHINE "[daemon]\nlisten = 65536\n", "a.conf:4: error: the port must be"},
        {MACHINE "[push a]\nkind = pigeon\n", "a.conf:4: error: "},
        {MACHINE "[push mqtt]\nkind = webhook\n", "a.conf:3: error: the name 'mqtt'"},
        {MACHINE "[mqtt]\nurl = http://127.0.0.1\n", "a.conf:4: error: "},
        {MACHINE "[mqtt]\nurl = mqtt://127.0.0.1\npasword = x\n", "a.conf:5: error: unknown key 'pasword'; did you"},
        {MACHINE "[mqtt]\nurl = mqtt://127.0.0.1\nhome_assistant = maybe\n", "a.conf:5: error: 'home_assistant' must"},
        {MACHINE "[push a]\nkind = ntfy\nurl = http://127.0.0.1/\n", "a.conf:5: error: the url must end in the topic"},
        {MACHINE "[push a]\nkind = pushover\nurl = http://127.0.0.1\ntoken = t\n",
         "a.conf:3: error: this section needs a user"},
        {MACHINE "[push a]\nkind = telegram\nurl = http://127.0.0.1\ntoken = t\n", "needs a chat_id"},
        {MACHINE PHONE("a") "token = tk_a b\n", "a.conf:6: error: the token holds a space"},
        {MACHINE PHONE("a") "token_file = /no/such/file\n", "a.conf:6: error: the file that 'token_file' names: "},
        {MACHINE PHONE("a") "token_file = /dev/null\n", "a.conf:6: error: the file that 'token_file' names"},
        {MACHINE PHONE("a") "url_file = a\n", "a.conf:6: error: give 'url' or 'url_file', not both"},
        {MACHINE PHONE("a") "send = stops, warning\n", "did you mean 'warnings'?"},
        {MACHINE PHONE("a") "repeat_minutes = 0\n", "a.conf:6: error: 'repeat_minutes' must be from"},
        {MACHINE PHONE("a") "after = b\n", "a.conf:6: error: there is no [push b]"},
        {MACHINE PHONE("a") "after = a\n", "a.conf:6: error: 'after' leads round in a circle"},
        {MACHINE PHONE("a") "after = b\n" PHONE("b") "after = A\n", "a.conf:10: error: 'after' leads round"},
        {MACHINE PHONE("a") "send = idle\n" PHONE("b") "after = a\n", "a.conf:10: error: 'after' passes stops on"},
        {MACHINE "[daemon]\npublic_url = shop.test:8080\n", "a.conf:4: error: 'public_url' must be"},
        {MACHINE "[daemon]\npublic_url = http://me:pw@shop.test\n", "a.conf:4: error: 'public_url' must be"},
        {MACHINE "[deadman]\n", "a.conf:3: error: this section needs a url"},
        {"[machine a]\n[machine b]\n", "a.conf:2: error: [machine b] needs"},
    };
    for (size_t i = 0; i < ARRAY_LENGTH(cases); i++)
        assert_reports(cases[i][0], false, cases[i][1]);
}

static void a_copied_stop_is_warned_of(void **state)
{
    (void)state;
    assert_reports(MACHINE "stop = modbus://127.0.0.1?coil=0\n"
                           "[machine vmc2]\nsource = shdr://127.0.0.1:1\nstop = modbus://127.0.0.1?coil=0\n",
                   true, "a.conf:4: warning: vmc2 has the same stop as vmc1");
}

static void refuses_the_hundred_and_first_machine(void **state)
{
    (void)state;
    struct text text = {0};
    for (int i = 0; i <= CONFIG_MAX_MACHINES; i++)
        text_appendf(&text, "[machine m%d]\nsource = shdr://127.0.0.1:7878\n", i);
    assert_reports(text.bytes, false, "a.conf:201: error: one daemon watches at most 100 machines");
    text_free(&text);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_every_section),
        cmocka_unit_test(the_example_listens_on_loopback_and_asks_for_a_machine),
        cmocka_unit_test(a_tool_s_own_settings_go_before_the_machine_s),
        cmocka_unit_test(a_stop_alone_does_not_arm),
        cmocka_unit_test(the_nearest_setting_wins_in_any_order),
        cmocka_unit_test(errors_name_the_line_and_the_cause),
        cmocka_unit_test(a_copied_stop_is_warned_of),
        cmocka_unit_test(refuses_the_hundred_and_first_machine),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
