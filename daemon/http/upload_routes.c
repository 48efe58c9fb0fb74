#include <limits.h>
#include <math.h>

#include "core/base/array.h"
#include "daemon/files/file.h"
#include "daemon/http/job_routes.h"
#include "daemon/json.h"
#include "daemon/library/browse.h"
#include "daemon/library/uploads.h"

enum {
    MAX_CORRECTED_LINES = 50
};

static bool read_machine(const struct cell *cell, const char *name, const struct machine_config **machine,
                         struct refusal *refusal)
{
    *machine = cell_find_machine_config(cell, name);
    return *machine || !name || refuse(refusal, REFUSED_INPUT, "there is no machine called '%s'", name);
}

/* `text` is NULL where the member is absent, which is refused if it `is_needed`. */
static bool read_text(const cJSON *body, const char *name, bool is_needed, const char **text, struct refusal *refusal)
{
    const cJSON *member = cJSON_GetObjectItem(body, name);
    *text = cJSON_GetStringValue(member);
    return *text || (!member && !is_needed) || refuse(refusal, REFUSED_INPUT, "'%s' must be given as a string", name);
}

static bool check_received(const struct http_request *request, const char *name, struct refusal *refusal)
{
    if (!name)
        return refuse(refusal, REFUSED_INPUT, "give the file's name as ?name=");
    return request->body_size > 0 || refuse(refusal, REFUSED_INPUT, "%s is empty", name);
}

/* Every change answers with the job as it then is. Returns that for the audit record, or NULL after a refusal. */
static cJSON *job_if(bool is_done, const struct cell *cell, const char *id, struct refusal *refusal)
{
    return is_done ? browse_job(cell->library, id, refusal) : NULL;
}

static void post_job(void *context, const struct http_request *request, struct http_reply *reply)
{
    const struct cell *cell = context;
    const struct received_file file = {http_query(request, "name"), request->upload_path};
    const struct machine_config *machine;
    char id[JOB_ID_SIZE];
    struct refusal refusal = {0};
    bool ok = check_received(request, file.name, &refusal) &&
              read_machine(cell, http_query(request, "machine"), &machine, &refusal) &&
              uploads_create(cell->library, &file, machine, request->user, id, &refusal);
    cJSON *job = job_if(ok, cell, id, &refusal);
    if (job)
        http_reply_record(reply, "uploaded %s", job_name_in(job));
    reply->status = 201;
    job_reply(reply, job, &refusal);
}

static void post_copy(void *context, const struct http_request *request, struct http_reply *reply)
{
    const struct cell *cell = context;
    cJSON *body = http_json_body(request, reply);
    if (!body)
        return;
    const char *machine_name;
    const struct machine_config *machine;
    bool is_optimized;
    char id[JOB_ID_SIZE];
    struct refusal refusal = {0};
    bool ok = read_text(body, "machine", false, &machine_name, &refusal) &&
              read_machine(cell, machine_name, &machine, &refusal) &&
              job_read_flag(body, "optimized", &is_optimized, &refusal) &&
              uploads_copy(cell->library, request->parameter, is_optimized, machine, request->user, id, &refusal);
    cJSON_Delete(body);
    cJSON *job = job_if(ok, cell, id, &refusal);
    if (job)
        http_reply_record(reply, "made %s", job_name_in(job));
    reply->status = 201;
    job_reply(reply, job, &refusal);
}

static void delete_job(void *context, const struct http_request *request, struct http_reply *reply)
{
    const struct cell *cell = context;
    struct refusal refusal = {0};
    cJSON *job = browse_job(cell->library, request->parameter, &refusal);
    if (job && uploads_remove(cell->library, request->parameter, &refusal))
        http_reply_record(reply, "removed %s", job_name_in(job));
    cJSON_Delete(job);
    cJSON *answer = cJSON_CreateObject();
    job_reply(reply, json_finish(answer, json_add_flag(answer, "ok", true)), &refusal);
}

static void put_file(void *context, const struct http_request *request, struct http_reply *reply)
{
    const struct cell *cell = context;
    const struct received_file file = {request->second_parameter, request->upload_path};
    struct refusal refusal = {0};
    bool ok = check_received(request, file.name, &refusal) &&
              uploads_put_file(cell->library, request->parameter, &file, http_query(request, "replaces"), &refusal);
    cJSON *job = job_if(ok, cell, request->parameter, &refusal);
    if (job)
        http_reply_record(reply, "put %s into %s", file.name, job_name_in(job));
    job_reply(reply, job, &refusal);
}

static bool read_correction(const cJSON *body, struct correction *correction, const char *texts[MAX_CORRECTED_LINES],
                            struct refusal *refusal)
{
    double line = cJSON_GetNumberValue(cJSON_GetObjectItem(body, "line"));
    if (!(line >= 1 && line <= INT_MAX && line == floor(line)))
        return refuse(refusal, REFUSED_INPUT, "'line' must be a line's number");
    correction->line = (long)line;
    correction->texts = texts;
    const cJSON *lines = cJSON_GetObjectItem(body, "lines");
    bool is_sound = cJSON_IsArray(lines) && cJSON_GetArraySize(lines) <= MAX_CORRECTED_LINES;
    for (const cJSON *text = is_sound ? lines->child : NULL; is_sound && text; text = text->next) {
        texts[correction->text_count++] = cJSON_GetStringValue(text);
        is_sound = cJSON_IsString(text);
    }
    if (!is_sound)
        return refuse(refusal, REFUSED_INPUT, "'lines' must be an array of up to %d strings", MAX_CORRECTED_LINES);
    return read_text(body, "file", true, &correction->file, refusal) &&
           read_text(body, "version", true, &correction->version, refusal);
}

static void post_correction(void *context, const struct http_request *request, struct http_reply *reply)
{
    const struct cell *cell = context;
    cJSON *body = http_json_body(request, reply);
    if (!body)
        return;
    const char *texts[MAX_CORRECTED_LINES];
    struct correction correction = {.user = request->user};
    struct refusal refusal = {0};
    bool ok = read_correction(body, &correction, texts, &refusal) &&
              uploads_correct(cell->library, request->parameter, &correction, &refusal);
    cJSON *job = job_if(ok, cell, request->parameter, &refusal);
    if (job)
        http_reply_record(reply, "corrected line %ld of %s in %s", correction.line, file_base_name(correction.file),
                          job_name_in(job));
    cJSON_Delete(body);
    job_reply(reply, job, &refusal);
}

static void post_setup(void *context, const struct http_request *request, struct http_reply *reply)
{
    const struct cell *cell = context;
    cJSON *body = http_json_body(request, reply);
    if (!body)
        return;
    const cJSON *sections = cJSON_GetObjectItem(body, "sections");
    const char *version;
    const char *machine_name;
    const struct machine_config *machine;
    struct refusal refusal = {0};
    bool ok =
        (!sections || cJSON_IsObject(sections) || refuse(&refusal, REFUSED_INPUT, "'sections' must be an object")) &&
        read_text(body, "version", true, &version, &refusal) &&
        read_text(body, "machine", false, &machine_name, &refusal) &&
        read_machine(cell, machine_name, &machine, &refusal) &&
        uploads_set_up(cell->library, request->parameter, version, sections, machine, &refusal);
    cJSON_Delete(body);
    cJSON *job = job_if(ok, cell, request->parameter, &refusal);
    if (job)
        http_reply_record(reply, "changed the set-up of %s", job_name_in(job));
    job_reply(reply, job, &refusal);
}

static void post_arrange(void *context, const struct http_request *request, struct http_reply *reply)
{
    const struct cell *cell = context;
    struct refusal refusal = {0};
    cJSON *job =
        job_if(uploads_arrange(cell->library, request->parameter, &refusal), cell, request->parameter, &refusal);
    if (job)
        http_reply_record(reply, "put the files of %s to use", job_name_in(job));
    job_reply(reply, job, &refusal);
}

struct http_routes upload_routes(struct cell *cell)
{
    static const struct http_route routes[] = {
        {"POST", "/api/v1/jobs", .handle = post_job, .max_body_bytes = UPLOAD_MAX_FILE_BYTES, .is_upload = true},
        {"DELETE", "/api/v1/jobs/*", .handle = delete_job},
        {"POST", "/api/v1/jobs/*/copy", .handle = post_copy},
        {"PUT", "/api/v1/jobs/*/files/*", .handle = put_file, .max_body_bytes = UPLOAD_MAX_FILE_BYTES,
         .is_upload = true},
        {"POST", "/api/v1/jobs/*/corrections", .handle = post_correction},
        {"POST", "/api/v1/jobs/*/setup", .handle = post_setup},
        {"POST", "/api/v1/jobs/*/arrange", .handle = post_arrange},
    };
    return (struct http_routes){routes, ARRAY_LENGTH(routes), cell};
}
