#include "daemon/library/entry.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/hash.h"
#include "daemon/config/shared_machine.h"
#include "daemon/files/file.h"
#include "daemon/files/ini_file.h"
#include "daemon/job/job.h"
#include "daemon/library/examination.h"
#include "daemon/library/folder.h"

/* The longest that a folder's other jobs wait for one to be read. */
static const double READING_PATIENCE_S = 0.25;

static bool reserve(struct job_entry *entry, size_t program_count)
{
    entry->programs = calloc(program_count + 1, sizeof *entry->programs);
    return entry->programs != NULL;
}

static bool add_input(struct job_entry *entry, const char *path)
{
    struct job_input *inputs = realloc(entry->inputs, (entry->input_count + 1) * sizeof *inputs);
    if (!inputs)
        return false;
    entry->inputs = inputs;
    struct job_input *input = &inputs[entry->input_count++];
    *input = (struct job_input){strdup(path), realpath(path, NULL)};
    return input->path != NULL;
}

/* The program's identity, for the caller to fill in. NULL when memory is short. */
static struct nc_identity *add_program(struct job_entry *entry, const char *path)
{
    struct entry_program *program = &entry->programs[entry->program_count++];
    *program = (struct entry_program){.path = strdup(path), .identity.number = -1};
    if (!program->path)
        return NULL;
    program->name = program_name_parse(file_base_name(program->path));
    return &program->identity;
}

/* Leaves in `found` what it does not keep. */
static bool describe_job(struct job_entry *entry, struct examination *found)
{
    entry->fingerprint = found->key;
    entry->settings = found->settings;
    entry->programs = found->programs;
    entry->program_count = found->program_count;
    entry->main_count = found->main_count;
    *found = (struct examination){.input_paths = found->input_paths, .input_count = found->input_count};
    bool ok = true;
    for (size_t i = 0; ok && i < found->input_count; i++)
        ok = add_input(entry, found->input_paths[i]);
    return ok;
}

static bool add_unloaded_program(struct job_entry *entry, const char *path)
{
    struct nc_identity *identity = add_program(entry, path);
    entry->main_count = entry->program_count;
    struct diagnostics ignored = {0};
    struct stat status;
    bool is_plain_file = stat(path, &status) == 0 && S_ISREG(status.st_mode);
    if (identity && is_plain_file && !job_identify_program(path, identity, &ignored))
        identity->number = -1;
    diag_free(&ignored);
    return identity && add_input(entry, path);
}

static bool add_named_input(struct job_entry *entry, const struct ini_section *section, const char *name)
{
    char *path = job_resolve_path(&entry->defaults, section, name);
    bool ok = path && add_input(entry, path);
    free(path);
    return ok;
}

/* The fault may lie in the tool table, so mending that must bring the job back. `section` may be NULL. */
static bool add_tool_table(struct job_entry *entry, const struct ini_section *section)
{
    const char *of_machine = entry->defaults.tool_table;
    const struct ini_entry *own = section ? ini_find(section, "tools") : NULL;
    return own ? add_named_input(entry, section, own->value) : !of_machine || add_input(entry, of_machine);
}

/* So may it in an STL, which an earlier operation may not have written yet. */
static bool add_meshes(struct job_entry *entry, const struct ini_file *file)
{
    bool ok = true;
    for (size_t i = 0; ok && i < file->section_count; i++) {
        const struct ini_entry *stl = ini_find(&file->sections[i], "stl");
        ok = !stl || stl->value[0] == '\0' || add_named_input(entry, &file->sections[i], stl->value);
    }
    return ok;
}

/* Or in a file of fixtures. `path` may be NULL. */
static bool add_fixture_file(struct job_entry *entry, const char *path)
{
    if (!path)
        return true;
    struct ini_file file = {0};
    struct diagnostics ignored = {0};
    ini_file_read(path, &file, &ignored);
    bool ok = add_input(entry, path) && add_meshes(entry, &file);
    ini_file_free(&file);
    diag_free(&ignored);
    return ok;
}

static bool add_fixture_files(struct job_entry *entry, const struct ini_section *section)
{
    const struct ini_entry *own = ini_find(section, "fixtures");
    char *path = own ? job_resolve_path(&entry->defaults, section, own->value) : NULL;
    bool ok = (!own || path) && add_fixture_file(entry, path) && add_fixture_file(entry, entry->defaults.fixtures_path);
    free(path);
    return ok;
}

static bool add_listed_programs(struct job_entry *entry, const struct ini_section *section, char *list)
{
    bool ok = reserve(entry, strlen(list)) && add_tool_table(entry, section);
    char *rest;
    for (char *name = strtok_r(list, ",", &rest); ok && name; name = strtok_r(NULL, ",", &rest)) {
        char *path = job_resolve_path(&entry->defaults, section, name);
        ok = path && add_unloaded_program(entry, path);
        free(path);
    }
    return ok;
}

/* A faulty job file still claims its programs, so that the machine that runs one shows the fault, and is not watched
 * against whatever tools the program's comments name. */
static bool claim_programs(struct job_entry *entry)
{
    struct ini_file file = {0};
    struct diagnostics ignored = {0};
    ini_file_read(entry->path, &file, &ignored);
    const struct ini_section *first = NULL;
    struct text list = {0};
    for (size_t i = 0; i < file.section_count; i++) {
        const struct ini_entry *programs = ini_find(&file.sections[i], "programs");
        if (programs) {
            first = first ? first : &file.sections[i];
            text_appendf(&list, "%s,", programs->value);
        }
    }
    bool ok = !list.failed && (!first || (add_listed_programs(entry, first, list.bytes) && add_meshes(entry, &file) &&
                                          add_fixture_files(entry, first)));
    text_free(&list);
    ini_file_free(&file);
    diag_free(&ignored);
    return ok;
}

/* From the job file and the programs' first lines alone, which is quick whatever their size. */
static bool describe_unloaded(struct job_entry *entry)
{
    entry->state = entry->is_provisional ? JOB_QUEUED : JOB_FAILED;
    entry->fingerprint = entry->is_provisional ? text_format("%s is still being read", entry->name)
                                               : diag_describe_first_error(&entry->messages);
    if (!entry->fingerprint)
        return false;
    return job_is_job_file(entry->path) ? claim_programs(entry)
                                        : reserve(entry, 1) && add_fixture_file(entry, entry->defaults.fixtures_path) &&
                                              add_tool_table(entry, NULL) && add_unloaded_program(entry, entry->path);
}

static void set_id(struct job_entry *entry)
{
    const char *variant = entry->folder->variant;
    uint64_t hash = hash_bytes(hash_bytes(HASH_START, entry->path, strlen(entry->path) + 1), variant, strlen(variant));
    snprintf(entry->id, sizeof entry->id, "%016" PRIx64, hash);
}

static bool identify(struct job_entry *entry, const struct listed_file *file)
{
    bool is_upload = entry->folder->uploads != NULL;
    entry->path = strdup(file->path);
    entry->name = strdup(is_upload ? file->name : file->path + strlen(entry->folder->path) + 1);
    if (!entry->path || !entry->name)
        return false;
    entry->machine = machine_config_retain(is_upload ? file->machine : entry->folder->machine);
    entry->defaults = entry->machine ? entry->machine->job_defaults : job_defaults_with_table(NULL);
    entry->defaults.is_self_contained = is_upload;
    entry->edition = is_upload ? file->stamp : 0;
    if (is_upload)
        memcpy(entry->id, file->id, sizeof entry->id);
    else
        set_id(entry);
    return true;
}

static bool is_open(void *folder, double share)
{
    (void)share;
    return !((struct job_folder *)folder)->closing;
}

/* NULL where it takes longer, or the worker fails. */
static struct examination *examine_briefly(const struct job_entry *entry)
{
    struct worker_order order = {NULL, entry->path, RANK_BACKGROUND, READING_PATIENCE_S, is_open, entry->folder};
    struct examination *found;
    struct diagnostics ignored = {0};
    examine(entry->folder->planning->workers, &order, &entry->defaults, &found, &ignored);
    diag_free(&ignored);
    return found;
}

static bool fill(struct job_entry *entry, const char *path)
{
    uint64_t stamp_before = file_stamp(path);
    struct examination *found = atomic_exchange(&entry->examination, NULL);
    found = found ? found : examine_briefly(entry);
    entry->is_provisional = !found;
    if (found) {
        entry->messages = found->messages;
        found->messages = (struct diagnostics){0};
    }
    bool ok = found && found->key ? describe_job(entry, found) : describe_unloaded(entry);
    examination_free(found);
    entry->loaded_stamp = entry->seen_stamp = ok ? entry_stamp(entry) : 0;
    entry->is_outdated = file_stamp(path) != stamp_before;
    return ok;
}

void entry_programs_free(struct entry_program *programs, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        free(programs[i].path);
        free(programs[i].identity.name);
    }
    free(programs);
}

static void destroy(struct job_entry *entry)
{
    entry_programs_free(entry->programs, entry->program_count);
    examination_free(entry->examination);
    for (size_t i = 0; i < entry->input_count; i++) {
        free(entry->inputs[i].path);
        free(entry->inputs[i].real_path);
    }
    planning_free_plan(entry->folder, entry->plan, entry->route);
    watch_settings_free(&entry->settings);
    diag_free(&entry->messages);
    free(entry->inputs);
    free(entry->fingerprint);
    free(entry->name);
    free(entry->path);
    machine_config_release(entry->machine);
    entry->folder->live_entry_count--;
    free(entry);
}

struct job_entry *entry_new(struct job_folder *folder, const struct listed_file *file, struct examination *examination)
{
    struct job_entry *entry = malloc(sizeof *entry);
    if (!entry) {
        examination_free(examination);
        return NULL;
    }
    *entry = (struct job_entry){.folder = folder,
                                .state = JOB_QUEUED,
                                .seconds = NAN,
                                .retry_s = INFINITY,
                                .references = 1,
                                .examination = examination};
    folder->live_entry_count++;
    if (identify(entry, file) && fill(entry, file->path))
        return entry;
    destroy(entry);
    return NULL;
}

struct job_entry *entry_retain(struct job_entry *entry)
{
    entry->references++;
    return entry;
}

void entry_release(struct job_entry *entry)
{
    if (entry && --entry->references == 0)
        destroy(entry);
}

uint64_t entry_version(const struct job_entry *entry)
{
    return hash_bytes(entry->loaded_stamp + entry->edition, entry->fingerprint, strlen(entry->fingerprint));
}

uint64_t entry_stamp(const struct job_entry *entry)
{
    uint64_t stamp = file_stamp(entry->path);
    for (size_t i = 0; i < entry->input_count; i++)
        if (!text_equal(entry->inputs[i].path, entry->path))
            stamp = stamp * 31 + file_stamp(entry->inputs[i].path);
    return stamp;
}
