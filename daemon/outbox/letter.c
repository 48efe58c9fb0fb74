#include "daemon/outbox/letter.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/array.h"
#include "daemon/clock.h"
#include "daemon/json.h"
#include "daemon/message_id.h"

/* With the fields that every alarm has, so that what reads alarms does not stumble over it. */
static cJSON *notice_to_json(const struct notice *notice, double now_s, const char *id)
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
                  json_add_text(json, "trouble", notice->trouble) && json_add_text(json, "subject", notice->subject) &&
                  json_add_text(json, "message_id", id));
}

static bool finish(struct letter *letter, const char *machine, bool is_complete)
{
    letter->machine = machine ? strdup(machine) : NULL;
    if (is_complete && letter->id && letter->json && (letter->machine || !machine))
        return true;
    letter_free(letter);
    return false;
}

bool letter_of_notice(struct letter *letter, const struct notice *notice, double now_s)
{
    struct message_id id = message_id_for_notice();
    *letter = (struct letter){
        .subject = MESSAGE_NOTICE,
        .is_warning = notice->kind == NOTICE_UNPROTECTED || notice->trouble,
        .time_s = now_s,
        .clock_jumped_s = clock_jumped_s(),
        .id = strdup(id.text),
        .json = json_into_text(notice_to_json(notice, now_s, id.text)),
        .title = strdup(notice->title),
        .text = strdup(notice->text),
    };
    return finish(letter, notice->machine, letter->title && letter->text);
}

bool letter_of_update(struct letter *letter, const struct alarm_record *record)
{
    struct message_id id = message_id_for_update(&record->alarm);
    *letter = (struct letter){
        .subject = MESSAGE_UPDATE, .id = strdup(id.text), .json = alarm_record_to_message(record, id.text)};
    return finish(letter, record->alarm.machine, true);
}

static char *copy_or_null(const char *string)
{
    return string ? strdup(string) : NULL;
}

bool letter_copy(struct letter *copy, const struct letter *letter)
{
    *copy = *letter;
    copy->id = copy_or_null(letter->id);
    copy->json = copy_or_null(letter->json);
    copy->title = copy_or_null(letter->title);
    copy->text = copy_or_null(letter->text);
    return finish(copy, letter->machine, letter->subject == MESSAGE_UPDATE || (copy->title && copy->text));
}

bool letter_from_stored(struct letter *letter, const cJSON *stored)
{
    struct letter borrowed = {
        .subject = cJSON_IsTrue(json_item(stored, "update")) ? MESSAGE_UPDATE : MESSAGE_NOTICE,
        .is_warning = cJSON_IsTrue(json_item(stored, "warning")),
        .time_s = cJSON_GetNumberValue(json_item(stored, "time")),
        .id = (char *)json_text(stored, "id"),
        .machine = (char *)json_text(stored, "machine"),
        .json = (char *)json_text(stored, "json"),
        .title = (char *)json_text(stored, "title"),
        .text = (char *)json_text(stored, "text"),
    };
    return letter_copy(letter, &borrowed);
}

cJSON *letter_to_stored(const struct letter *letter)
{
    cJSON *json = cJSON_CreateObject();
    return json_finish(
        json, json_add_text(json, "id", letter->id) &&
                  json_add_flag(json, "update", letter->subject == MESSAGE_UPDATE) &&
                  json_add_flag(json, "warning", letter->is_warning) && json_add_number(json, "time", letter->time_s) &&
                  json_add_text(json, "machine", letter->machine) && json_add_text(json, "json", letter->json) &&
                  json_add_text(json, "title", letter->title) && json_add_text(json, "text", letter->text));
}

void letter_free(struct letter *letter)
{
    free(letter->id);
    free(letter->machine);
    free(letter->json);
    free(letter->title);
    free(letter->text);
    *letter = (struct letter){0};
}

static void drop_at(struct letters *letters, size_t index)
{
    letter_free(&letters->items[index]);
    memmove(letters->items + index, letters->items + index + 1, (--letters->count - index) * sizeof *letters->items);
}

void letters_add(struct letters *letters, struct letter letter)
{
    if (letters->count == MAX_WAITING_LETTERS) {
        drop_at(letters, 0);
        letters->lost_count++;
    }
    if (ARRAY_RESERVE(letters->items, letters->capacity, letters->count + 1)) {
        letters->items[letters->count++] = letter;
    } else {
        letter_free(&letter);
        letters->lost_count++;
    }
}

void letters_drop(struct letters *letters, const char *id)
{
    size_t index = 0;
    while (index < letters->count && strcmp(letters->items[index].id, id) != 0)
        index++;
    if (index < letters->count)
        drop_at(letters, index);
    if (letters->count == 0)
        letters->lost_count = 0;
}

void letters_free(struct letters *letters)
{
    for (size_t i = 0; i < letters->count; i++)
        letter_free(&letters->items[i]);
    free(letters->items);
    *letters = (struct letters){0};
}
