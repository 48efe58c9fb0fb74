/* The assembled daemon through its HTTP API, with sources that the test plays. */
#include <arpa/inet.h>
#include <curl/curl.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "daemon/clock.h"
#include "daemon/files/file.h"
#include "daemon/service/service.h"
#include "tests/support/check.h"
#include "tests/support/scratch.h"

enum behaviour {
    CUTS,
    IS_UNPLUGGED,
    HANGS
};

static atomic_int behaviours[2];
static size_t opened_count;
static atomic_int post_count;
static struct config *config;
static struct service *service;
static struct text body;
static int ping_socket;

static void *open_source(const struct source_config *source, struct diagnostics *diagnostics)
{
    (void)source, (void)diagnostics;
    return &behaviours[opened_count++ % 2];
}

static void poll_source(void *source, int timeout_ms, const struct source_listener *listener)
{
    (void)timeout_ms;
    atomic_int *behaviour = source;
    do
        clock_sleep(0.02);
    while (*behaviour == HANGS);
    struct sample sample = sample_unavailable(clock_monotonic_s());
    sample.state = RUN_RUNNING;
    sample.rpm = 3000;
    sample.load_pct = 12;
    sample.program = "O\"1\"\xe4";
    if (*behaviour == CUTS)
        listener->on_sample(listener->context, &sample);
    else
        listener->on_link(listener->context, false, "the cable is out");
}

static void close_source(void *source)
{
    (void)source;
}

static void count_post(void *context, const struct http_request *request, struct http_reply *reply)
{
    (void)context, (void)request;
    text_appendf(&reply->body, "%d", ++post_count);
}

static void start(void)
{
    static const struct http_route route = {"POST", "/press", .handle = count_post};
    static const struct http_routes routes = {&route, 1, NULL};
    struct diagnostics diagnostics = {0};
    service = service_start(config, &routes, &diagnostics);
    assert_string_equal(diag_first_error(&diagnostics), "");
    diag_free(&diagnostics);
}

/* Bound and not listening, so that each ping is refused at once. Returns the port, or 0. */
static int open_ping_socket(void)
{
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    socklen_t size = sizeof address;
    ping_socket = socket(AF_INET, SOCK_STREAM, 0);
    bool ok = ping_socket >= 0 && bind(ping_socket, (struct sockaddr *)&address, size) == 0 &&
              getsockname(ping_socket, (struct sockaddr *)&address, &size) == 0;
    return ok ? ntohs(address.sin_port) : 0;
}

static int set_up(void **state)
{
    static const struct source_driver driver = {.open = open_source, .poll = poll_source, .close = close_source};
    int ping_port = open_ping_socket();
    char *text = text_format("[daemon]\nlisten = 0\ndata_dir = data\n[machine vmc1]\nsource = shdr://127.0.0.1:1\n"
                             "[machine the \"big\" one]\nsource = shdr://127.0.0.1:1\n"
                             "[deadman]\nurl = http://127.0.0.1:%d/ping\ninterval_minutes = 0.01\n",
                             ping_port);
    config = ping_port && text ? config_parse("a.conf", text, &(struct diagnostics){0}) : NULL;
    free(text);
    if (!config || scratch_make(state) || chdir(*state))
        return 1;
    config->machines[0].source_driver = config->machines[1].source_driver = &driver;
    start();
    return 0;
}

static int tear_down(void **state)
{
    behaviours[0] = behaviours[1] = CUTS;
    service_stop(service);
    config_free(config);
    text_free(&body);
    close(ping_socket);
    return chdir("/") || scratch_remove(state);
}

/* Hangs up on an event stream once it has shown samples. */
static size_t collect(char *bytes, size_t size, size_t count, void *context)
{
    (void)context;
    return text_append(&body, bytes, size * count) && !strstr(body.bytes, "event: samples") ? count : 0;
}

static long request(const char *method, const char *path, const char *header)
{
    char *url = text_format("%s%s", service_url(service), path);
    struct curl_slist *headers = header ? curl_slist_append(NULL, header) : NULL;
    CURL *curl = curl_easy_init();
    text_clear(&body);
    curl_easy_setopt(curl, CURLOPT_URL, url);
    curl_easy_setopt(curl, CURLOPT_PROXY, "");
    curl_easy_setopt(curl, CURLOPT_CUSTOMREQUEST, method);
    curl_easy_setopt(curl, CURLOPT_HTTPHEADER, headers);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, collect);
    curl_easy_perform(curl);
    long status = 0;
    curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &status);
    curl_easy_cleanup(curl);
    curl_slist_free_all(headers);
    free(url);
    return status;
}

static bool shows(const char *path, const char *part)
{
    return request("GET", path, NULL) == 200 && strstr(body.bytes, part);
}

static void serves_machines_samples_metrics_and_the_page(void **state)
{
    (void)state;
    assert_eventually(shows("api/v1/machines/the%20%22big%22%20one", "\"state\":\"running\""));
    assert_contains(body.bytes, "\"program\":\"O\\\"1\\\"ä\"");
    assert_contains(body.bytes, "\"watching\":false");
    assert_contains(body.bytes, "no 'jobs' folder");
    assert_eventually(shows("api/v1/machines/vmc1/samples", "\"load\":12"));
    assert_true(shows("api/v1/machines/vmc1/samples?since=9999999999", "[]"));
    assert_true(shows("metrics", "\ncutwatch_machine_load_percent{machine=\"the \\\"big\\\" one\"} 12\n"));
    assert_eventually(shows("api/v1/events", "event: machine\ndata: {\"name\":\"vmc1\""));
    assert_true(shows("api/v1/health", "\"store\":{\"unsaved\":0,\"error\":null}"));
    assert_true(shows("api/v1/jobs", "[]"));
    assert_true(shows("", "<html"));
}

static void a_lost_source_is_an_alarm_that_outlives_a_restart(void **state)
{
    (void)state;
    assert_eventually(shows("api/v1/machines/vmc1", "\"load\":12"));
    behaviours[0] = IS_UNPLUGGED;
    assert_eventually(shows("api/v1/alarms", "\"kind\":\"signal_lost\""));
    assert_contains(body.bytes, "the cable is out");
    assert_true(shows("api/v1/machines/vmc1", "\"state\":\"offline\""));
    assert_contains(body.bytes, "\"load\":null");
    assert_true(shows("api/v1/machines", "\"state\":\"running\""));
    assert_true(shows("healthz", "{\"ok\":true}"));

    service_stop(service);
    start();
    assert_true(shows("api/v1/alarms", "[{\"id\":"));
    long long id = strtoll(strchr(body.bytes, ':') + 1, NULL, 10);
    char path[64];
    snprintf(path, sizeof path, "api/v1/alarms/%lld", id);
    assert_true(shows(path, "\"machine\":\"vmc1\""));
    snprintf(path, sizeof path, "api/v1/alarms/%lld/samples", id);
    assert_true(shows(path, "\"load\":12"));
    assert_true(shows("api/v1/alarms?machine=other", "[]"));
    assert_int_equal(request("GET", "api/v1/alarms/2", NULL), 404);
}

static void a_stuck_machine_shows_ends_the_pings_and_touches_no_other(void **state)
{
    (void)state;
    assert_eventually(shows("api/v1/phones", "connect to server"));
    behaviours[0] = HANGS;
    assert_eventually(shows("api/v1/machines/the%20%22big%22%20one", "\"load\":12"));
    behaviours[1] = IS_UNPLUGGED;
    assert_eventually(shows("api/v1/alarms", "signal_lost"));
    assert_eventually(request("GET", "healthz", NULL) == 503);
    assert_contains(body.bytes, "vmc1 is stuck");
    assert_eventually(shows("api/v1/phones", "\"withheld\":\"the loop that watches vmc1 is stuck\""));
    assert_null(strstr(body.bytes, "connect to server"));
}

static void a_damaged_memory_is_set_aside(void **state)
{
    (void)state;
    service_stop(service);
    struct diagnostics diagnostics = {0};
    assert_true(file_make_folder("data/machines/vmc1", &diagnostics));
    assert_true(file_replace("data/machines/vmc1/learned.txt", "rubbish", 7, &diagnostics));
    start();
    assert_int_equal(access("data/machines/vmc1/learned.txt.unread", F_OK), 0);
}

static void bad_requests_get_their_cause(void **state)
{
    (void)state;
    assert_int_equal(request("GET", "api/v1/machines/nobody", NULL), 404);
    assert_contains(body.bytes, "there is no machine called 'nobody'");
    assert_int_equal(request("GET", "api/v1/alarms?limit=1001", NULL), 400);
    assert_int_equal(request("GET", "api/v1/alarms/1e300", NULL), 400);
    assert_int_equal(request("GET", "api/v1/machines/vmc1/samples?since=noon", NULL), 400);
    assert_int_equal(request("GET", "nothing", NULL), 404);
    assert_int_equal(request("POST", "api/v1/machines", NULL), 405);
    assert_int_equal(request("GET", "press", NULL), 405);
    assert_int_equal(request("POST", "press", "Content-Length: 100000"), 413);
}

static void the_demos_visitor_is_on_this_computer(void **state)
{
    (void)state;
    assert_int_equal(request("POST", "press", "Origin: http://other.test"), 403);
    assert_int_equal(request("POST", "press", "X-Forwarded-For: 192.0.2.1"), 401);
    assert_int_equal(request("GET", "api/v1/machines", "Host: other.test"), 403);
    assert_int_equal(post_count, 0);
    assert_int_equal(request("POST", "press", NULL), 200);
    assert_int_equal(post_count, 1);
}

#define service_test(function) cmocka_unit_test_setup_teardown(function, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        service_test(serves_machines_samples_metrics_and_the_page),
        service_test(a_lost_source_is_an_alarm_that_outlives_a_restart),
        service_test(a_stuck_machine_shows_ends_the_pings_and_touches_no_other),
        service_test(a_damaged_memory_is_set_aside),
        service_test(bad_requests_get_their_cause),
        service_test(the_demos_visitor_is_on_this_computer),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
