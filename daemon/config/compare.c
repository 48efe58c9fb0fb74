#include "daemon/config/compare.h"

static bool has_source(const struct machine_config *machine, const struct blend_member *wanted)
{
    for (const struct blend_member *each = machine->sources; each < machine->sources + machine->source_count; each++)
        if (text_equal(each->name, wanted->name))
            return text_equal(each->url, wanted->url) && each->delay_s == wanted->delay_s;
    return false;
}

static bool has_choice(const struct machine_config *machine, const struct signal_choice *wanted)
{
    for (const struct signal_choice *each = machine->choices; each < machine->choices + machine->choice_count; each++)
        if (text_equal(each->signal, wanted->signal))
            return text_equal(each->key, wanted->key);
    return false;
}

static const char *program_source_name(const struct machine_config *machine)
{
    return machine->program_source ? machine->program_source->name : NULL;
}

static bool have_same_sources(const struct machine_config *one, const struct machine_config *other)
{
    bool is_same = one->source_count == other->source_count && one->choice_count == other->choice_count &&
                   text_equal(one->wear_variable, other->wear_variable) &&
                   text_equal(program_source_name(one), program_source_name(other));
    for (size_t i = 0; is_same && i < one->source_count; i++)
        is_same = has_source(other, &one->sources[i]);
    for (size_t i = 0; is_same && i < one->choice_count; i++)
        is_same = has_choice(other, &one->choices[i]);
    return is_same;
}

bool machines_have_same_address(const struct machine_config *one, const struct machine_config *other)
{
    return text_equal(one->sources[0].url, other->sources[0].url);
}

bool machines_have_same_spindle(const struct machine_config *one, const struct machine_config *other)
{
    return one->watch.spindle.power_kw == other->watch.spindle.power_kw &&
           one->watch.spindle.base_rpm == other->watch.spindle.base_rpm;
}

const char *machines_differ_in_watching(const struct machine_config *one, const struct machine_config *other)
{
    if (!have_same_sources(one, other))
        return "source";
    if (!text_equal(one->jobs_folder, other->jobs_folder))
        return "job folder";
    if (!job_defaults_equal(&one->job_defaults, &other->job_defaults) ||
        one->job_defaults.nc.acceleration_mm_s2 != other->job_defaults.nc.acceleration_mm_s2 ||
        one->watch.x_reading != other->watch.x_reading)
        return "tool table, fixtures or control settings";
    return machines_have_same_spindle(one, other) ? NULL : "spindle rating";
}

bool machines_have_same_stops(const struct machine_config *one, const struct machine_config *other)
{
    return text_equal(one->stop.url, other->stop.url) && text_equal(one->fallback_stop.url, other->fallback_stop.url);
}

static bool limits_equal(const struct alarm_limits *one, const struct alarm_limits *other)
{
    return one->wear_warn == other->wear_warn && one->wear_stop == other->wear_stop &&
           one->wear_wait_s == other->wear_wait_s && one->load_limit_pct == other->load_limit_pct &&
           one->length_wear_mm == other->length_wear_mm && one->length_breakage_mm == other->length_breakage_mm &&
           one->sensitivity == other->sensitivity && one->action == other->action &&
           one->off_path_action == other->off_path_action;
}

static bool has_tool_limits(const struct watch_settings *settings, const struct tool_limits *wanted)
{
    for (size_t i = 0; i < settings->tool_count; i++)
        if (settings->tools[i].tool == wanted->tool)
            return limits_equal(&settings->tools[i].limits, &wanted->limits);
    return false;
}

bool machines_have_same_limits(const struct machine_config *one, const struct machine_config *other)
{
    bool is_same =
        limits_equal(&one->watch.limits, &other->watch.limits) && one->watch.tool_count == other->watch.tool_count;
    for (size_t i = 0; is_same && i < one->watch.tool_count; i++)
        is_same = has_tool_limits(&other->watch, &one->watch.tools[i]);
    return is_same;
}

bool notifier_configs_equal(const struct notifier_config *one, const struct notifier_config *other)
{
    bool is_same = one->option_count == other->option_count;
    for (size_t i = 0; is_same && i < one->option_count; i++) {
        const struct notifier_option *counterpart = notifier_option(other, one->options[i].key);
        is_same = counterpart && text_equal(counterpart->value, one->options[i].value);
    }
    return is_same;
}

bool deadman_configs_equal(const struct deadman_config *one, const struct deadman_config *other)
{
    return one->is_wanted == other->is_wanted && one->interval_s == other->interval_s &&
           notifier_configs_equal(&one->ping, &other->ping);
}

bool listen_addresses_equal(const struct listen_address *one, const struct listen_address *other)
{
    return one->port == other->port && text_equal(one->host, other->host);
}
