/* Walks the running daemon's own route tables, with the demo's among them, so that no new route can be forgotten. */
#include <ctype.h>
#include <curl/curl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "daemon/access/accounts.h"
#include "daemon/clock.h"
#include "daemon/demo/buttons.h"
#include "daemon/http/router.h"
#include "daemon/service/service.h"
#include "tests/support/check.h"
#include "tests/support/scratch.h"

/* All that may be had without a login. None of it changes the shop or tells of it. */
static const char OPEN_ROUTES[] = "[GET /api/v1/session] [POST /api/v1/session] [DELETE /api/v1/session] "
                                  "[GET /api/v1/openapi.json] [GET /healthz]";
static const char VIEWER_TOKEN[] = "Authorization: Bearer looks";
static const char OPERATOR_TOKEN[] = "Authorization: Bearer acts";

static struct diagnostics diagnostics;
static struct config *config;
static struct service *service;
static struct text body;
static char *viewer_cookie;

static size_t collect(char *bytes, size_t size, size_t count, void *context)
{
    (void)context;
    return text_append(&body, bytes, size * count) ? count : 0;
}

static long request(const char *method, const char *path, const char *header, const char *other_header,
                    const char *sent)
{
    char *url = text_format("%s%s", service_url(service), path + 1);
    for (char *star = strchr(url, '*'); star; star = strchr(star, '*'))
        *star = '1';
    struct curl_slist *headers = header ? curl_slist_append(NULL, header) : NULL;
    headers = other_header ? curl_slist_append(headers, other_header) : headers;
    CURL *curl = curl_easy_init();
    text_clear(&body);
    curl_easy_setopt(curl, CURLOPT_URL, url);
    curl_easy_setopt(curl, CURLOPT_PROXY, "");
    curl_easy_setopt(curl, CURLOPT_CUSTOMREQUEST, method);
    curl_easy_setopt(curl, CURLOPT_HTTPHEADER, headers);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, collect);
    curl_easy_setopt(curl, CURLOPT_TIMEOUT, 60L);
    if (sent)
        curl_easy_setopt(curl, CURLOPT_POSTFIELDS, sent);
    curl_easy_perform(curl);
    long status = 0;
    curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &status);
    struct curl_header *cookie;
    if (!viewer_cookie && sent && curl_easy_header(curl, "Set-Cookie", 0, CURLH_HEADER, -1, &cookie) == CURLHE_OK)
        viewer_cookie = text_format("Cookie: %.*s", (int)strcspn(cookie->value, ";"), cookie->value);
    curl_easy_cleanup(curl);
    curl_slist_free_all(headers);
    free(url);
    return status;
}

static void add_account(enum account_kind kind, const char *name, const char *secret, enum role role)
{
    struct account account;
    assert_true(account_begin(&account, kind, name, &diagnostics) &&
                account_set_secret(&account, secret, &diagnostics));
    account.role = role;
    assert_true(accounts_add("data", &account, &diagnostics));
}

static void *open_source(const struct source_config *source, struct diagnostics *errors)
{
    (void)source, (void)errors;
    return config;
}

static void poll_source(void *source, int timeout_ms, const struct source_listener *listener)
{
    (void)source, (void)timeout_ms, (void)listener;
    clock_sleep(0.02);
}

static void close_source(void *source)
{
    (void)source;
}

static int start(void **state, const struct http_routes *extra_routes)
{
    config = config_parse("a.conf", "[daemon]\nlisten = 0\ndata_dir = data\n[machine 1]\nsource = shdr://127.0.0.1:1\n",
                          &diagnostics);
    if (!config || scratch_make(state) || chdir(*state))
        return 1;
    static const struct source_driver silent = {.open = open_source, .poll = poll_source, .close = close_source};
    config->machines[0].source_driver = &silent;
    service = service_start(config, extra_routes, &diagnostics);
    return !service;
}

static int start_without_users(void **state)
{
    return start(state, NULL);
}

/* The buttons have no machine behind them, so a request that got through would crash the test. */
static int start_with_users(void **state)
{
    static struct http_routes demo_routes;
    demo_routes = buttons_routes(NULL);
    if (start(state, &demo_routes))
        return 1;
    add_account(ACCOUNT_USER, "wall", "a long password", ROLE_VIEWER);
    add_account(ACCOUNT_TOKEN, "metrics", "looks", ROLE_VIEWER);
    add_account(ACCOUNT_TOKEN, "scheduler", "acts", ROLE_OPERATOR);
    return request("POST", "/api/v1/session", NULL, NULL, "{\"user\":\"wall\",\"password\":\"a long password\"}") !=
           200;
}

static int stop(void **state)
{
    service_stop(service);
    config_free(config);
    text_free(&body);
    text_replace(&viewer_cookie, NULL);
    diag_free(&diagnostics);
    return chdir("/") || scratch_remove(state);
}

/* NULL after the last. */
static const struct http_route *route_at(size_t index)
{
    size_t table_count;
    const struct http_routes *tables = service_routes(service, &table_count);
    for (size_t i = 0; i < table_count; index -= tables[i++].count)
        if (index < tables[i].count)
            return &tables[i].items[index];
    return NULL;
}

static bool is_in(const char *list, const struct http_route *route)
{
    char *entry = text_format("[%s %s]", route->method, route->path);
    bool found = strstr(list, entry) != NULL;
    free(entry);
    return found;
}

static bool changes_something(const struct http_route *route)
{
    return strcmp(route->method, "GET") != 0 && !is_in(OPEN_ROUTES, route);
}

static void expect(long status, const char *cause, const struct http_route *route, const char *header,
                   const char *other_header)
{
    long got = request(route->method, route->path, header, other_header, NULL);
    if (got != status || !strstr(body.bytes, cause))
        fail_msg("%s %s with '%s' gave %ld: %s", route->method, route->path, header ? header : "", got, body.bytes);
}

static void every_change_is_refused_without_the_operator_role(void **state)
{
    (void)state;
    struct text walked = {0};
    for (size_t i = 0; route_at(i); i++) {
        const struct http_route *route = route_at(i);
        if (!changes_something(route))
            continue;
        expect(401, "needs a login", route, NULL, NULL);
        expect(401, "token is not known", route, "Authorization: Bearer guessed", NULL);
        expect(403, "metrics is a viewer", route, VIEWER_TOKEN, NULL);
        expect(403, "wall is a viewer", route, viewer_cookie, NULL);
        expect(403, "other web sites", route, OPERATOR_TOKEN, "Origin: http://other.test");
        expect(403, "host name", route, OPERATOR_TOKEN, "Host: other.test");
        text_appendf(&walked, "[%s %s]", route->method, route->path);
    }
    assert_contains(walked.bytes, "[POST /api/v1/machines/*/hold]");
    assert_contains(walked.bytes, "[POST /api/v1/demo/faults/*]");
    assert_int_equal(request("POST", "/api/v1/machines/1/new-tool?tool=x", OPERATOR_TOKEN, NULL, NULL), 400);
    assert_contains(body.bytes, "tool must be a whole number");
    text_free(&walked);
}

static void once_there_is_a_user_every_reading_needs_a_login(void **state)
{
    (void)state;
    for (size_t i = 0; route_at(i); i++)
        if (!is_in(OPEN_ROUTES, route_at(i)))
            expect(401, "needs a login", route_at(i), NULL, NULL);
    assert_int_equal(request("GET", "/metrics", VIEWER_TOKEN, NULL, NULL), 200);
    assert_int_equal(request("GET", "/api/v1/machines", viewer_cookie, NULL, NULL), 200);
    assert_int_equal(request("GET", "/api/v1/audit", viewer_cookie, NULL, NULL), 403);
    assert_int_equal(request("GET", "/healthz", NULL, NULL, NULL), 200);
}

static void with_no_users_this_computer_can_look_and_change_nothing(void **state)
{
    (void)state;
    for (size_t i = 0; route_at(i); i++) {
        if (changes_something(route_at(i)))
            expect(401, " user add owner --role operator", route_at(i), NULL, NULL);
        if (!is_in(OPEN_ROUTES, route_at(i)))
            expect(401, "needs a login", route_at(i), "X-Forwarded-For: 192.0.2.1", NULL);
    }
    assert_int_equal(request("GET", "/api/v1/machines", NULL, NULL, NULL), 200);
}

/* As "[METHOD PATH] ROLE", with a star for each {parameter}. */
static void append_operation(struct text *list, const char *path, const cJSON *operation)
{
    text_appendf(list, "[");
    for (const char *at = operation->string; *at; at++)
        text_appendf(list, "%c", toupper((unsigned char)*at));
    text_appendf(list, " ");
    for (const char *at = path; *at; at += *at == '{' ? strcspn(at, "}") + 1 : 1)
        text_appendf(list, "%c", *at == '{' ? '*' : *at);
    const char *role = cJSON_GetStringValue(cJSON_GetObjectItem(operation, "x-role"));
    text_appendf(list, "] %s\n", role ? role : "anyone");
}

static void assert_each_line_in(const char *lines, const char *others, const char *complaint)
{
    assert_true(lines && others);
    for (const char *at = lines; at && others && *at; at += strcspn(at, "\n") + 1)
        if (!memmem(others, strlen(others), at, strcspn(at, "\n") + 1))
            fail_msg("%.*s: %s", (int)strcspn(at, "\n"), at, complaint);
}

static void the_description_and_the_routes_agree_both_ways(void **state)
{
    (void)state;
    struct text described = {0};
    struct text served = {0};
    assert_int_equal(request("GET", "/api/v1/openapi.json", NULL, NULL, NULL), 200);
    cJSON *document = cJSON_Parse(body.bytes);
    for (const cJSON *path = cJSON_GetObjectItem(document, "paths")->child; path; path = path->next)
        for (const cJSON *operation = path->child; operation; operation = operation->next)
            if (strcmp(operation->string, "parameters") != 0)
                append_operation(&described, path->string, operation);
    for (size_t i = 0; route_at(i); i++) {
        const char *role = role_name(route_role(route_at(i)));
        assert_false(served.bytes && is_in(served.bytes, route_at(i)));
        text_appendf(&served, "[%s %s] %s\n", route_at(i)->method, route_at(i)->path, role ? role : "anyone");
    }
    assert_each_line_in(served.bytes, described.bytes, "served, and not so described in web/openapi/");
    assert_each_line_in(described.bytes, served.bytes, "described in web/openapi/, and not so served");
    cJSON_Delete(document);
    text_free(&described);
    text_free(&served);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(every_change_is_refused_without_the_operator_role, start_with_users, stop),
        cmocka_unit_test_setup_teardown(once_there_is_a_user_every_reading_needs_a_login, start_with_users, stop),
        cmocka_unit_test_setup_teardown(with_no_users_this_computer_can_look_and_change_nothing, start_without_users,
                                        stop),
        cmocka_unit_test_setup_teardown(the_description_and_the_routes_agree_both_ways, start_with_users, stop),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
