#include "daemon/outbox/letter.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/array.h"
#include "daemon/json.h"

/* With the fields that every alarm has, so that what reads alarms does not stumble over it. */
static cJSON *notice_to_json(const struct notice *notice, double now_s)
{
    static const char *const kinds[] = {[NOTICE_FINISHED] = "finished",
                                        [NOTICE_IDLE] = "idle",
                                        [NOTICE_UNPROTECTED] = "unprotected",
                                        [NOTICE_TROUBLE_OVER] = "trouble_over",
                                        [NOTICE_TEST] = "test"};
    const char *kind = notice->kind == NOTICE_TROUBLE ? notice->trouble : kinds[notice->kind];
    cJSON *json = cJSON_CreateObject();
    return json_finish(
        json, json_add_index(json, "id", -1) && json_add_number(json, "time", now_s) &&
                  json_add_text(json, "machine", notice->machine) && json_add_text(json, "kind", kind) &&
                  json_add_text(json, "level", "notice") && json_add_index(json, "line", -1) &&
                  json_add_index(json, "tool", -1) && json_add_text(json, "title", notice->title) &&
                  json_add_text(json, "message", notice->text) && json_add_text(json, "program", notice->program) &&
                  json_add_text(json, "trouble", notice->trouble) && json_add_text(json, "subject", notice->subject));
}

static bool finish(struct letter *letter, const char *machine, bool is_complete)
{
    letter->machine = machine ? strdup(machine) : NULL;
    if (is_complete && letter->json && (letter->machine || !machine))
        return true;
    letter_free(letter);
    return false;
}

bool letter_of_notice(struct letter *letter, const struct notice *notice, double now_s)
{
    *letter = (struct letter){
        .subject = MESSAGE_NOTICE,
        .is_warning = notice->kind == NOTICE_UNPROTECTED || notice->trouble,
        .time_s = now_s,
        .json = json_into_text(notice_to_json(notice, now_s)),
        .title = strdup(notice->title),
        .text = strdup(notice->text),
    };
    return finish(letter, notice->machine, letter->title && letter->text);
}

bool letter_of_update(struct letter *letter, const struct alarm_record *record)
{
    *letter = (struct letter){.subject = MESSAGE_UPDATE, .json = alarm_record_to_text(record)};
    return finish(letter, record->alarm.machine, true);
}

void letter_free(struct letter *letter)
{
    free(letter->machine);
    free(letter->json);
    free(letter->title);
    free(letter->text);
    *letter = (struct letter){0};
}

void letters_add(struct letters *letters, struct letter letter)
{
    if (letters->count == MAX_WAITING_LETTERS) {
        letters_drop_oldest(letters, 1);
        letters->lost_count++;
    }
    if (ARRAY_RESERVE(letters->items, letters->capacity, letters->count + 1)) {
        letters->items[letters->count++] = letter;
    } else {
        letter_free(&letter);
        letters->lost_count++;
    }
}

void letters_drop_oldest(struct letters *letters, size_t count)
{
    for (size_t i = 0; i < count; i++)
        letter_free(&letters->items[i]);
    letters->count -= count;
    if (count > 0)
        memmove(letters->items, letters->items + count, letters->count * sizeof *letters->items);
}

void letters_free(struct letters *letters)
{
    letters_drop_oldest(letters, letters->count);
    free(letters->items);
    *letters = (struct letters){0};
}
