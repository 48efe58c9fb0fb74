#include "daemon/outbox/test_message.h"

#include "daemon/clock.h"
#include "daemon/outbox/letter.h"

enum delivery test_message_send(const struct notifier_driver *driver, void *notifier, const char *public_url,
                                struct delivery_note *note, struct diagnostics *diagnostics)
{
    static const struct notice notice = {
        .kind = NOTICE_TEST,
        .title = "Test from cutwatch",
        .text = "Nothing is wrong. A real stop arrives just as loud as this, so make sure that it would wake you.",
    };
    struct letter letter;
    if (!letter_of_notice(&letter, &notice, clock_unix_s())) {
        diag_out_of_memory(diagnostics);
        return DELIVERY_RETRY;
    }
    struct message message = {.subject = MESSAGE_NOTICE,
                              .json = letter.json,
                              .id = letter.id,
                              .title = letter.title,
                              .text = letter.text,
                              .link = public_url,
                              .urgency = URGENCY_STOP};
    enum delivery delivery = driver->send(notifier, &message, note, diagnostics);
    text_replace(&note->receipt, NULL);
    letter_free(&letter);
    return delivery;
}
