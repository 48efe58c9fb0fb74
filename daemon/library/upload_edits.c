/* Changing an uploaded job's files: a whole file, or one line. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "daemon/clock.h"
#include "daemon/files/copy.h"
#include "daemon/files/file.h"
#include "daemon/json.h"
#include "daemon/library/upload_files.h"
#include "daemon/library/uploads.h"

enum {
    KEPT_CORRECTIONS = 100
};

static bool check_file_is_welcome(const struct upload_change *change, const char *path, const char *version,
                                  struct refusal *refusal)
{
    const char *name = file_base_name(path);
    if (access(path, F_OK) == 0)
        return version ? upload_check_version(path, version, refusal)
                       : refuse(refusal, REFUSED_CONFLICT, "the job has a file called %s already", name);
    if (job_is_job_file(name))
        return refuse(refusal, REFUSED_CONFLICT, "the job has a job file already, called %s",
                      file_base_name(change->view.upload.job_path));
    return change->files.count < UPLOAD_MAX_FILES ||
           refuse(refusal, REFUSED_CONFLICT, "the job has the limit of %d files", UPLOAD_MAX_FILES);
}

/* They would speak of lines that the file no longer has. */
static void forget_corrections(const struct upload *upload, const char *name)
{
    cJSON *list = cJSON_GetObjectItem(upload->record, "corrections");
    for (int i = cJSON_GetArraySize(list) - 1; i >= 0; i--)
        if (text_equal(json_text(cJSON_GetArrayItem(list, i), "file"), name))
            cJSON_DeleteItemFromArray(list, i);
}

static bool put_file(const struct upload_change *change, const struct received_file *file, const char *version,
                     struct refusal *refusal)
{
    char *name = upload_safe_name(file->name, refusal);
    if (!name)
        return false;
    char *path = text_format("%s/%s", change->view.upload.folder, name);
    bool ok = path ? check_file_is_welcome(change, path, version, refusal) && upload_install(file->path, path, refusal)
                   : refuse_for_memory(refusal);
    forget_corrections(&change->view.upload, name);
    free(path);
    free(name);
    return ok;
}

bool uploads_put_file(struct library *library, const char *id, const struct received_file *file, const char *version,
                      struct refusal *refusal)
{
    struct upload_change change;
    bool ok = upload_change_begin(library, id, &change, refusal) && put_file(&change, file, version, refusal);
    return upload_change_end(&change, ok, refusal);
}

static bool check_texts(const struct correction *correction, struct refusal *refusal)
{
    for (size_t i = 0; i < correction->text_count; i++) {
        if (strlen(correction->texts[i]) > LINE_FILE_SHOWN_BYTES / 2)
            return refuse(refusal, REFUSED_INPUT, "a corrected line may have at most %d bytes",
                          LINE_FILE_SHOWN_BYTES / 2);
        for (const unsigned char *at = (const unsigned char *)correction->texts[i]; *at; at++)
            if (*at < ' ' && *at != '\t')
                return refuse(refusal, REFUSED_INPUT, "a line cannot hold a line end or another control character");
    }
    return true;
}

static bool add_old_text(void *note, const char *text, bool is_cut_short)
{
    (void)is_cut_short;
    return json_add_text(note, "was", text);
}

static bool note_correction(const struct upload *upload, const struct line_file *file,
                            const struct correction *correction, struct refusal *refusal)
{
    cJSON *list = cJSON_GetObjectItem(upload->record, "corrections");
    if (cJSON_GetArraySize(list) >= KEPT_CORRECTIONS)
        cJSON_DeleteItemFromArray(list, 0);
    cJSON *note = cJSON_CreateObject();
    bool ok = json_append(list, note) && json_add_text(note, "file", file_base_name(file->path)) &&
              json_add_index(note, "line", correction->line) &&
              json_add(note, "lines", cJSON_CreateStringArray(correction->texts, (int)correction->text_count)) &&
              json_add_text(note, "by", correction->user) && json_add_number(note, "time", clock_unix_s());
    return ok ? line_file_read(file, correction->line, 1, add_old_text, note, &refusal->diagnostics)
              : refuse_for_memory(refusal);
}

static bool correct(const struct upload_change *change, const struct correction *correction, struct refusal *refusal)
{
    const struct job_file *file = job_files_find(&change->files, correction->file, refusal);
    if (!file || !check_texts(correction, refusal) || !upload_check_version(file->path, correction->version, refusal))
        return false;
    if (job_file_is_mesh(file->path))
        return refuse(refusal, REFUSED_INPUT, "an STL has no lines to correct");
    struct line_file lines;
    char version[FILE_VERSION_SIZE];
    struct splice splice = {0};
    bool ok =
        text_cache_open(change->library->texts, file->path, &lines, version, &refusal->diagnostics) &&
        line_file_plan_splice(&lines, correction->line, correction->texts, correction->text_count, &splice, refusal) &&
        note_correction(&change->view.upload, &lines, correction, refusal) &&
        copy_to_file(lines.descriptor, &splice, change->draft_path, &refusal->diagnostics) &&
        upload_install(change->draft_path, file->path, refusal);
    text_free(&splice.bytes);
    text_cache_close(&lines);
    return ok;
}

bool uploads_correct(struct library *library, const char *id, const struct correction *correction,
                     struct refusal *refusal)
{
    struct upload_change change;
    bool ok = upload_change_begin(library, id, &change, refusal) && correct(&change, correction, refusal);
    return upload_change_end(&change, ok, refusal);
}
