#include "daemon/logbook/routes.h"

#include "core/base/array.h"
#include "daemon/clock.h"
#include "daemon/http/values.h"
#include "daemon/logbook/night.h"

enum {
    DAY_S = 24 * 3600,
    USUAL_PERIOD_S = DAY_S / 2,
    MAX_DAYS = 32
};

static bool read_period(const struct http_request *request, struct night *night, struct http_reply *reply)
{
    double now_s = clock_unix_s();
    double to_s = now_s;
    if (!http_read_time(request, "to", &to_s, reply))
        return false;
    double from_s = fmax(0, to_s - USUAL_PERIOD_S);
    if (!http_read_time(request, "from", &from_s, reply))
        return false;
    if (to_s - from_s < 1 || to_s - from_s > MAX_DAYS * DAY_S) {
        http_reply_error(reply, 400, "the period must end after it begins, and last at most %d days", MAX_DAYS);
        return false;
    }
    *night = night_between(from_s, to_s, now_s);
    return true;
}

static void get_report(void *context, const struct http_request *request, struct http_reply *reply)
{
    const struct cell *cell = context;
    struct night night;
    if (!read_period(request, &night, reply))
        return;
    for (size_t i = 0; i < cell->machine_count; i++)
        night_include(&night, cell->machine_configs[i]->name);
    struct diagnostics diagnostics = {0};
    if (night_compile(&night, cell->logbook, cell->store, &diagnostics))
        http_reply_json(reply, night_to_json(&night));
    else
        http_reply_error(reply, 500, "%s", diag_first_error(&diagnostics));
    diag_free(&diagnostics);
    night_free(&night);
}

struct http_routes logbook_routes(struct cell *cell)
{
    static const struct http_route routes[] = {
        {"GET", "/api/v1/report", .handle = get_report},
    };
    return (struct http_routes){routes, ARRAY_LENGTH(routes), cell};
}
