#include "daemon/config/shared_machine.h"

#include <stdlib.h>
#include <string.h>

#include "daemon/config/sections.h"

struct shared_machine {
    struct machine_config machine; /* first, so that its address is the one to free */
    atomic_size_t holder_count;
};

static char *copy_text(const char *text, bool *ok)
{
    char *copy = text ? strdup(text) : NULL;
    *ok &= copy || !text;
    return copy;
}

static bool copy_sources(struct machine_config *copy, const struct machine_config *machine)
{
    copy->sources = calloc(machine->source_count + 1, sizeof *copy->sources);
    copy->choices = calloc(machine->choice_count + 1, sizeof *copy->choices);
    if (!copy->sources || !copy->choices)
        return false;
    bool ok = true;
    for (; copy->source_count < machine->source_count; copy->source_count++) {
        const struct blend_member *source = &machine->sources[copy->source_count];
        copy->sources[copy->source_count] = (struct blend_member){
            copy_text(source->name, &ok), copy_text(source->url, &ok), source->driver, source->delay_s};
        if (source == machine->program_source)
            copy->program_source = &copy->sources[copy->source_count];
    }
    for (; copy->choice_count < machine->choice_count; copy->choice_count++) {
        const struct signal_choice *choice = &machine->choices[copy->choice_count];
        copy->choices[copy->choice_count] =
            (struct signal_choice){copy_text(choice->signal, &ok), copy_text(choice->key, &ok)};
    }
    copy->source_driver = machine->source_driver;
    copy->wear_variable = copy_text(machine->wear_variable, &ok);
    return ok;
}

static bool copy_jobs(struct machine_config *copy, const struct machine_config *machine)
{
    bool ok = true;
    copy->jobs_folder = copy_text(machine->jobs_folder, &ok);
    copy->fetched_folder = copy_text(machine->fetched_folder, &ok);
    copy->job_defaults = machine->job_defaults;
    copy->job_defaults.tool_table = copy_text(machine->job_defaults.tool_table, &ok);
    copy->job_defaults.fixtures_path = copy_text(machine->job_defaults.fixtures_path, &ok);
    return ok;
}

static bool copy_stops(struct machine_config *copy, const struct machine_config *machine)
{
    bool ok = true;
    copy->stop = (struct stop_config){copy_text(machine->stop.url, &ok), machine->stop.driver};
    copy->fallback_stop =
        (struct stop_config){copy_text(machine->fallback_stop.url, &ok), machine->fallback_stop.driver};
    return ok;
}

const struct machine_config *machine_config_combine(const char *name, const struct machine_config *watched,
                                                    const struct machine_config *adjusted,
                                                    const struct machine_config *stopped)
{
    struct shared_machine *shared = calloc(1, sizeof *shared);
    if (!shared)
        return NULL;
    struct machine_config *machine = &shared->machine;
    shared->holder_count = 1;
    machine->holder_count = &shared->holder_count;
    machine->name = (char *)name;
    machine->line = adjusted->line;
    machine->armed = adjusted->armed && stopped->stop.url;
    if (!copy_sources(machine, watched) || !copy_jobs(machine, watched) || !copy_stops(machine, stopped) ||
        !watch_settings_copy(&machine->watch, &adjusted->watch)) {
        machine_config_release(machine);
        return NULL;
    }
    machine->watch.spindle = watched->watch.spindle;
    machine->watch.x_reading = watched->watch.x_reading;
    return machine;
}

const struct machine_config *machine_config_retain(const struct machine_config *machine)
{
    if (machine && machine->holder_count)
        ++*machine->holder_count;
    return machine;
}

void machine_config_release(const struct machine_config *machine)
{
    if (!machine || !machine->holder_count || --*machine->holder_count > 0)
        return;
    struct machine_config *unheld = (struct machine_config *)machine;
    unheld->name = NULL;
    machine_config_free(unheld);
    free(unheld);
}

void machine_config_replace(const struct machine_config **place, const struct machine_config *machine)
{
    const struct machine_config *old = *place;
    *place = machine_config_retain(machine);
    machine_config_release(old);
}

const struct machine_config *machine_config_among(const struct machine_config *const *machines, size_t count,
                                                  const char *name)
{
    for (size_t i = 0; i < count; i++)
        if (text_equal(machines[i]->name, name))
            return machines[i];
    return NULL;
}
