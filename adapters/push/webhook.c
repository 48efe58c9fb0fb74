/* POSTs each alarm as JSON to an address of the user's. */
#include <stdlib.h>

#include "adapters/push/endpoint.h"
#include "adapters/push/services.h"

static void *open_webhook(const struct notifier_config *config, struct diagnostics *diagnostics)
{
    const struct notifier_option *url = notifier_require(config, "url", "the address to POST to", diagnostics);
    return endpoint_open(config->file, url, diagnostics);
}

static enum delivery send_json(void *endpoint, const struct message *message, struct delivery_note *note,
                               struct diagnostics *diagnostics)
{
    char *key = message->id ? text_format("Idempotency-Key: %s", message->id) : NULL;
    struct request request = {.content_type = "application/json", .body = message->json, .headers = {key}};
    struct answer answer = key || !message->id ? endpoint_ask(endpoint, &request) : ANSWER_OUT_OF_MEMORY;
    free(key);
    text_free(&answer.body);
    return endpoint_judge(endpoint, &answer, NULL, note, diagnostics);
}

const struct notifier_driver webhook_notifier_driver = {
    .kind = "webhook",
    .keys = (const char *const[]){"url", NULL},
    .open = open_webhook,
    .check = endpoint_check,
    .send = send_json,
    .interrupt = endpoint_interrupt,
    .close = endpoint_close,
};
