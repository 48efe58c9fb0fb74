#include "daemon/archive/routes.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "core/base/array.h"
#include "daemon/archive/curves.h"
#include "daemon/archive/export.h"
#include "daemon/clock.h"
#include "daemon/http/values.h"
#include "daemon/json.h"

enum {
    DEFAULT_SPAN_S = 3600,
    DEFAULT_BUCKETS = 1000,
    MAX_BUCKETS = 4000,
    MAX_CURVES_DAYS = 32,
    MAX_RECORDING_DAYS = 3660
};

/* Charts are made one at a time. When every dashboard asks at once, as after a break in the network, they would
 * otherwise take every core from the machines' threads. */
static pthread_mutex_t charting = PTHREAD_MUTEX_INITIALIZER;

/* These two reply with the error where they fail. */
static bool find_machine(const struct cell *cell, const char *name, size_t *machine, struct http_reply *reply)
{
    if (cell_find_machine_config(cell, name) && archive_find_machine(cell->archive, name, machine))
        return true;
    http_reply_error(reply, 404, "there is no machine called '%s'", name);
    return false;
}

static bool read_period(const struct http_request *request, int most_days, struct period *period,
                        struct http_reply *reply)
{
    period->to_s = ceil(clock_unix_s() + 0.001);
    if (!http_read_time(request, "to", &period->to_s, reply))
        return false;
    period->from_s = fmax(0, period->to_s - DEFAULT_SPAN_S);
    if (!http_read_time(request, "from", &period->from_s, reply))
        return false;
    if (period->from_s >= period->to_s)
        http_reply_error(reply, 400, "from must be earlier than to");
    else if (period->to_s - period->from_s > (double)most_days * SECONDS_PER_DAY)
        http_reply_error(reply, 400, "the period is longer than the limit of %d days", most_days);
    else
        return true;
    return false;
}

static void get_curves(void *context, const struct http_request *request, struct http_reply *reply)
{
    const struct cell *cell = context;
    size_t machine;
    struct period period;
    int64_t most_buckets = DEFAULT_BUCKETS;
    if (!find_machine(cell, request->parameter, &machine, reply) ||
        !read_period(request, MAX_CURVES_DAYS, &period, reply) ||
        !http_read_whole(http_query(request, "buckets"), "buckets", MAX_BUCKETS, &most_buckets, reply))
        return;
    struct curves curves;
    struct diagnostics diagnostics = {0};
    pthread_mutex_lock(&charting);
    if (curves_read(cell->archive, machine, period, (size_t)most_buckets, &curves, &diagnostics))
        curves_to_json(&curves, &reply->body);
    else
        http_reply_error(reply, 500, "the stored samples cannot be read: %s", diag_first_error(&diagnostics));
    free(curves.buckets);
    pthread_mutex_unlock(&charting);
    diag_free(&diagnostics);
}

static ssize_t read_recording(void *recording, char *buffer, size_t size)
{
    return export_read(recording, buffer, size);
}

static void close_recording(void *recording)
{
    export_close(recording);
}

static void name_recording(const char *machine, double from_s, struct http_reply *reply)
{
    struct tm utc = {0};
    gmtime_r(&(time_t){(time_t)from_s}, &utc);
    char *name = text_format("%s-%04d%02d%02dT%02d%02d%02dZ.csv", machine, utc.tm_year + 1900, utc.tm_mon + 1,
                             utc.tm_mday, utc.tm_hour, utc.tm_min, utc.tm_sec);
    http_reply_download(reply, "text/csv; charset=utf-8", name ? name : "recording.csv");
    free(name);
}

static void get_recording(void *context, const struct http_request *request, struct http_reply *reply)
{
    const struct cell *cell = context;
    size_t machine;
    struct period period;
    if (!find_machine(cell, request->parameter, &machine, reply) ||
        !read_period(request, MAX_RECORDING_DAYS, &period, reply))
        return;
    struct diagnostics diagnostics = {0};
    const char *tool_table = cell_find_machine_config(cell, request->parameter)->job_defaults.tool_table;
    struct csv_export *recording = export_open(cell->archive, machine, period, tool_table, &diagnostics);
    if (recording) {
        name_recording(request->parameter, period.from_s, reply);
        http_reply_stream(reply, &(struct http_stream){read_recording, close_recording, recording});
    } else if (diagnostics.error_count > 0) {
        http_reply_error(reply, 500, "the stored samples cannot be read: %s", diag_first_error(&diagnostics));
    } else {
        http_reply_error(reply, 404, "no samples of %s are stored for that period", request->parameter);
    }
    diag_free(&diagnostics);
}

cJSON *archive_health_to_json(struct archive *archive)
{
    struct archive_health health = archive_health(archive);
    cJSON *json = cJSON_CreateObject();
    bool ok = json_add_number(json, "bytes", (double)health.bytes) &&
              json_add_number(json, "limit_bytes", (double)health.limit_bytes) &&
              json_add_number(json, "unsaved", (double)health.unsaved_count) &&
              json_add_number(json, "lost", (double)health.lost_count) && json_add_text(json, "error", health.error);
    free(health.error);
    return json_finish(json, ok);
}

struct http_routes archive_routes(struct cell *cell)
{
    static const struct http_route routes[] = {
        {"GET", "/api/v1/machines/*/curves", .handle = get_curves},
        {"GET", "/api/v1/machines/*/recording", .handle = get_recording},
    };
    return (struct http_routes){routes, ARRAY_LENGTH(routes), cell};
}
