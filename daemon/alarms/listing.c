#include "daemon/alarms/listing.h"

#include <time.h>

#include "daemon/alarms/csv.h"
#include "daemon/cell.h"
#include "daemon/http/values.h"
#include "daemon/json.h"

enum {
    DEFAULT_LIMIT = 100,
    MAX_LIMIT = 1000,
    /* The file is put together in memory: this many make about 15 MB. */
    MAX_CSV_ROWS = 50000,
    MAX_UTC_OFFSET_MINUTES = 14 * 60
};

/* Each of these readers replies with the error where it fails. */

static bool read_name(const struct http_request *request, const char *parameter, const char *const *names, size_t count,
                      const char **name, struct http_reply *reply)
{
    size_t index = 0;
    *name = http_query(request, parameter);
    return http_read_word(request, parameter, names, count, &index, reply);
}

static bool read_names(const struct http_request *request, struct alarm_query *query, struct http_reply *reply)
{
    const char *const levels[] = {alarm_level_name(ALARM_WARNING), alarm_level_name(ALARM_STOP)};
    const char *kinds[ALARM_KIND_COUNT];
    for (enum alarm_kind kind = 0; kind < ALARM_KIND_COUNT; kind++)
        kinds[kind] = alarm_kind_name(kind);
    const char *outcomes[STOP_OUTCOME_COUNT];
    for (enum stop_outcome outcome = 0; outcome < STOP_OUTCOME_COUNT; outcome++)
        outcomes[outcome] = stop_outcome_name(outcome);
    return read_name(request, "kind", kinds, ALARM_KIND_COUNT, &query->kind, reply) &&
           read_name(request, "level", levels, 2, &query->level, reply) &&
           read_name(request, "stop", outcomes, STOP_OUTCOME_COUNT, &query->stop, reply);
}

static bool read_wanted(const struct http_request *request, const char *name, enum wanted *wanted,
                        struct http_reply *reply)
{
    size_t index = 2;
    if (!http_read_word(request, name, (const char *const[]){"true", "false"}, 2, &index, reply))
        return false;
    *wanted = index == 0 ? WANT_YES : index == 1 ? WANT_NO : WANT_EITHER;
    return true;
}

static bool read_query(const struct http_request *request, struct alarm_query *query, struct http_reply *reply)
{
    *query = (struct alarm_query){.machine = http_query(request, "machine"),
                                  .text = http_query(request, "text"),
                                  .has_period = http_query(request, "from") || http_query(request, "to"),
                                  .to_s = INFINITY};
    return read_names(request, query, reply) && http_read_time(request, "from", &query->from_s, reply) &&
           http_read_time(request, "to", &query->to_s, reply) &&
           read_wanted(request, "acknowledged", &query->acknowledged, reply) &&
           read_wanted(request, "false_alarm", &query->false_alarm, reply) &&
           http_read_whole(http_query(request, "before"), "before", ALARM_MAX_ID, &query->before_id, reply);
}

static void add_json(void *context, const struct alarm_record *record)
{
    cJSON **array = context;
    *array = json_finish(*array, json_append(*array, alarm_record_to_json(record)));
}

void get_alarms(void *context, const struct http_request *request, struct http_reply *reply)
{
    const struct cell *cell = context;
    struct alarm_query query;
    int64_t limit = DEFAULT_LIMIT;
    if (!read_query(request, &query, reply) ||
        !http_read_whole(http_query(request, "limit"), "limit", MAX_LIMIT, &limit, reply))
        return;
    query.limit = (size_t)limit;
    cJSON *array = cJSON_CreateArray();
    struct diagnostics diagnostics = {0};
    /* While the disk fails, the recent alarms are still worth showing; /api/v1/health tells of the disk. */
    if (store_list_alarms(cell->store, &query, add_json, &array, &diagnostics) || cJSON_GetArraySize(array) > 0 ||
        query.before_id == 0) {
        http_reply_json(reply, array);
    } else {
        cJSON_Delete(array);
        http_reply_error(reply, 500, "%s", diag_first_error(&diagnostics));
    }
    diag_free(&diagnostics);
}

/* A reader who is in the computer's own zone gets that, since it also knows when the clocks were changed. */
static bool read_zone(const struct http_request *request, struct csv_style *style, struct http_reply *reply)
{
    const char *text = http_query(request, "utc_offset");
    double minutes = 0;
    if (text && (!text_to_number(text, &minutes) || fabs(minutes) > MAX_UTC_OFFSET_MINUTES)) {
        http_reply_error(reply, 400, "utc_offset must be the minutes east of UTC, from -%d to %d",
                         MAX_UTC_OFFSET_MINUTES, MAX_UTC_OFFSET_MINUTES);
        return false;
    }
    time_t now = time(NULL);
    struct tm local;
    style->utc_offset_s = 60 * lround(minutes);
    style->has_own_offset = text && !(localtime_r(&now, &local) && local.tm_gmtoff == style->utc_offset_s);
    return true;
}

static bool read_style(const struct http_request *request, struct csv_style *style, struct http_reply *reply)
{
    size_t decimal = 0, units = 0;
    if (!http_read_word(request, "decimal", (const char *const[]){"point", "comma"}, 2, &decimal, reply) ||
        !http_read_word(request, "units", (const char *const[]){"mm", "inch"}, 2, &units, reply))
        return false;
    *style = (struct csv_style){.has_decimal_comma = decimal == 1, .in_inches = units == 1};
    return read_zone(request, style, reply);
}

struct sheet {
    struct text *csv;
    struct csv_style style;
    size_t row_count;
};

static void add_row(void *context, const struct alarm_record *record)
{
    struct sheet *sheet = context;
    alarm_csv_row(sheet->csv, &sheet->style, record);
    sheet->row_count++;
}

void get_alarms_csv(void *context, const struct http_request *request, struct http_reply *reply)
{
    const struct cell *cell = context;
    struct alarm_query query;
    struct sheet sheet = {.csv = &reply->body};
    if (!read_query(request, &query, reply) || !read_style(request, &sheet.style, reply))
        return;
    query.limit = MAX_CSV_ROWS + 1;
    alarm_csv_heading(sheet.csv, &sheet.style);
    struct diagnostics diagnostics = {0};
    if (!store_list_alarms(cell->store, &query, add_row, &sheet, &diagnostics))
        http_reply_error(reply, 500, "%s", diag_first_error(&diagnostics));
    else if (sheet.row_count > MAX_CSV_ROWS)
        http_reply_error(reply, 400, "more than %d alarms match; export a shorter period", MAX_CSV_ROWS);
    else
        http_reply_download(reply, "text/csv; charset=utf-8", "alarms.csv");
    diag_free(&diagnostics);
}
