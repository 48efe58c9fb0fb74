/* Changing an uploaded job's job file key by key: as the form asks, or to put the job's other files to use. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "daemon/files/decode.h"
#include "daemon/files/file.h"
#include "daemon/job/job_edit.h"
#include "daemon/json.h"
#include "daemon/library/inspection.h"
#include "daemon/library/upload_files.h"
#include "daemon/library/uploads.h"

enum {
    JOB_FILE_LIMIT_BYTES = 1 << 20
};

static bool read_job_file(const struct upload_change *change, struct text *text, struct refusal *refusal)
{
    return decode_file(change->view.upload.job_path, JOB_FILE_LIMIT_BYTES, text, &refusal->diagnostics);
}

/* A job file that would not load is refused, so a slip in the form breaks nothing. */
static bool write_job_file(const struct upload_change *change, const struct text *text, struct refusal *refusal)
{
    if (!file_replace(change->draft_path, text->bytes, text->size, &refusal->diagnostics))
        return false;
    struct diagnostics faults = {0};
    bool ok = inspect_job_file(change->library, change->draft_path, &faults)
                  ? upload_install(change->draft_path, change->view.upload.job_path, refusal)
                  : refuse(refusal, REFUSED_INPUT, "%s", diag_first_error(&faults));
    diag_free(&faults);
    return ok;
}

static bool set_keys(struct text *text, const cJSON *sections, struct refusal *refusal)
{
    for (const cJSON *section = sections->child; section; section = section->next) {
        if (!cJSON_IsObject(section))
            return refuse(refusal, REFUSED_INPUT, "'%s' must be an object of keys", section->string);
        for (const cJSON *key = section->child; key; key = key->next) {
            if (!cJSON_IsString(key) && !cJSON_IsNull(key))
                return refuse(refusal, REFUSED_INPUT, "'%s' must be a string as in a job file, or null", key->string);
            if (!job_edit_set(text, section->string, key->string, cJSON_GetStringValue(key), refusal))
                return false;
        }
    }
    return true;
}

static bool set_machine(const struct upload_change *change, const struct machine_config *machine,
                        struct refusal *refusal)
{
    const struct library *library = change->library;
    const struct upload *upload = &change->view.upload;
    for (size_t i = 0; i < library->machine_count; i++)
        if (queue_holds(library->queue, library->machines[i], upload->id) &&
            !job_defaults_equal(&library->machines[i]->job_defaults, &machine->job_defaults))
            return refuse(
                refusal, REFUSED_CONFLICT,
                "it is queued for %s, whose tool table or control settings differ; take it off that queue first",
                library->machines[i]->name);
    cJSON_DeleteItemFromObject(upload->record, "machine");
    return json_add_text(upload->record, "machine", machine->name) || refuse_for_memory(refusal);
}

bool uploads_set_up(struct library *library, const char *id, const char *version, const cJSON *sections,
                    const struct machine_config *machine, struct refusal *refusal)
{
    struct upload_change change;
    struct text text = {0};
    bool ok = upload_change_begin(library, id, &change, refusal) &&
              upload_check_version(change.view.upload.job_path, version, refusal) &&
              (!machine || set_machine(&change, machine, refusal)) &&
              (!sections || !sections->child ||
               (read_job_file(&change, &text, refusal) && set_keys(&text, sections, refusal) &&
                write_job_file(&change, &text, refusal)));
    text_free(&text);
    return upload_change_end(&change, ok, refusal);
}

/* By the job file, or by its file of fixtures. Such a file has its use already, and is given no second one. */
static bool is_named(const struct job_files *files, const struct text *text, const char *path)
{
    char *fixtures = job_edit_get(text, "job", "fixtures");
    bool named = job_edit_names_file(text, file_base_name(path));
    for (size_t i = 0; fixtures && !named && i < files->count; i++) {
        struct text listed = {0};
        struct diagnostics ignored = {0};
        named = strcasecmp(file_base_name(files->items[i].path), file_base_name(fixtures)) == 0 &&
                decode_file(files->items[i].path, JOB_FILE_LIMIT_BYTES, &listed, &ignored) &&
                job_edit_names_file(&listed, file_base_name(path));
        text_free(&listed);
        diag_free(&ignored);
    }
    free(fixtures);
    return named;
}

static bool may_be_program(const char *path)
{
    return !job_is_job_file(path) && !job_file_is_mesh(path) && !job_file_is_table(path);
}

static void append_name(struct text *list, const char *name)
{
    text_appendf(list, "%s%s", list->size > 0 ? ", " : "", name);
}

/* Those that `listed` names keep their order, and come first. */
static void list_main_programs(const struct job_files *files, const struct text *text, char *listed, bool *is_passed,
                               struct text *list)
{
    char *rest;
    for (char *item = listed ? strtok_r(listed, ",", &rest) : NULL; item; item = strtok_r(NULL, ",", &rest)) {
        const char *name = text_trim(item);
        size_t index = 0;
        while (index < files->count && strcmp(file_base_name(files->items[index].path), file_base_name(name)) != 0)
            index++;
        if (!is_passed[index])
            append_name(list, name);
        is_passed[index] = index < files->count;
    }
    for (size_t i = 0; i < files->count; i++)
        if (!is_passed[i] && may_be_program(files->items[i].path) && !is_named(files, text, files->items[i].path))
            append_name(list, file_base_name(files->items[i].path));
}

static bool arrange_programs(struct library *library, const struct job_files *files, struct text *text,
                             struct refusal *refusal)
{
    bool *is_called = calloc(files->count + 1, sizeof *is_called);
    if (!is_called)
        return refuse_for_memory(refusal);
    size_t program_count = 0;
    for (size_t i = 0; i < files->count; i++)
        program_count += may_be_program(files->items[i].path);
    for (size_t i = 0; program_count > 1 && i < files->count; i++)
        if (may_be_program(files->items[i].path) && !is_called[i])
            inspect_calls(library, files, i, is_called);
    char *listed = job_edit_get(text, "job", "programs");
    struct text list = {0};
    list_main_programs(files, text, listed, is_called, &list);
    bool ok = list.failed
                  ? refuse_for_memory(refusal)
                  : program_count < 2 || list.size == 0 || job_edit_set(text, "job", "programs", list.bytes, refusal);
    text_free(&list);
    free(listed);
    free(is_called);
    return ok;
}

/* The first file of a kind, unless the job file names one already. */
static const char *unnamed_file(const struct job_files *files, bool (*fits)(const char *), const struct text *text,
                                const char *heading, const char *key)
{
    char *named = job_edit_get(text, heading, key);
    const char *name = NULL;
    for (size_t i = 0; !named && !name && i < files->count; i++)
        if (fits(files->items[i].path) && !is_named(files, text, files->items[i].path))
            name = file_base_name(files->items[i].path);
    free(named);
    return name;
}

static bool arrange(const struct upload_change *change, struct text *text, struct refusal *refusal)
{
    /* Without the entry, which may be out of date, the files come in the order of their names. */
    struct job_files files = {0};
    bool ok = job_view_files(&(struct job_view){.upload = change->view.upload}, &files) || refuse_for_memory(refusal);
    const char *mesh = ok ? unnamed_file(&files, job_file_is_mesh, text, "stock", "stl") : NULL;
    const char *table = ok ? unnamed_file(&files, job_file_is_table, text, "job", "tools") : NULL;
    ok = ok && arrange_programs(change->library, &files, text, refusal) &&
         (!table || job_edit_set(text, "job", "tools", table, refusal)) &&
         (!mesh ||
          (job_edit_set(text, "stock", "stl", mesh, refusal) && job_edit_set(text, "stock", "box", NULL, refusal)));
    job_files_free(&files);
    return ok;
}

bool uploads_arrange(struct library *library, const char *id, struct refusal *refusal)
{
    struct upload_change change;
    struct text text = {0};
    bool ok = upload_change_begin(library, id, &change, refusal) && read_job_file(&change, &text, refusal) &&
              arrange(&change, &text, refusal) && write_job_file(&change, &text, refusal);
    text_free(&text);
    return upload_change_end(&change, ok, refusal);
}
