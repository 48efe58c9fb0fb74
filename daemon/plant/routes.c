#include "daemon/plant/routes.h"

#include "core/base/array.h"
#include "daemon/http/values.h"
#include "daemon/plant/plant.h"

/* The largest that JSON's numbers hold exactly. */
static const int64_t LARGEST_REVISION = INT64_C(1) << 53;

static void get_plant(void *context, const struct http_request *request, struct http_reply *reply)
{
    const struct cell *cell = context;
    const char *text = http_query(request, "since");
    int64_t since = 0;
    if (!text || text_equal(text, "0") || http_read_whole(text, "since", LARGEST_REVISION, &since, reply))
        http_reply_json(reply, plant_to_json(cell->plant, (uint64_t)since));
}

static void delete_cell(void *context, const struct http_request *request, struct http_reply *reply)
{
    const struct cell *cell = context;
    struct text name = {0};
    switch (cell->plant ? plant_forget(cell->plant, request->parameter, &name) : FORGETTING_NO_SUCH_CELL) {
    case FORGETTING_DONE:
        http_reply_record(reply, "removed the cell %s from the plant", name.bytes);
        text_appendf(&reply->body, "{\"ok\":true}");
        break;
    case FORGETTING_NO_SUCH_CELL:
        http_reply_error(reply, 404, "there is no cell with the id '%s'", request->parameter);
        break;
    case FORGETTING_MAY_BE_ALIVE:
        http_reply_error(reply, 409, "%s may still be running; only a cell that is offline or silent can be removed",
                         name.bytes);
        break;
    case FORGETTING_OUT_OF_MEMORY:
        http_reply_json(reply, NULL);
        break;
    }
    text_free(&name);
}

struct http_routes plant_routes(struct cell *cell)
{
    static const struct http_route routes[] = {
        {"GET", "/api/v1/plant", .handle = get_plant},
        {"DELETE", "/api/v1/plant/cells/*", .handle = delete_cell},
    };
    return (struct http_routes){routes, ARRAY_LENGTH(routes), cell};
}
