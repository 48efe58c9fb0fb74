#include "adapters/mtconnect/streams.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <strings.h>

#include "adapters/signals/value.h"

struct observation {
    uint64_t sequence;
    int element;
};

static bool read_count(const struct xml_document *document, int element, const char *name, uint64_t *count)
{
    const char *text = xml_attribute(document, element, name);
    char *end;
    errno = 0;
    *count = strtoull(text, &end, 10);
    return isdigit((unsigned char)*text) && !*end && errno == 0;
}

bool streams_read_header(const struct xml_document *document, struct streams_header *header)
{
    int element = xml_next(document, 0, 0, "Header");
    if (element == XML_NONE)
        return false;
    header->instance = xml_attribute(document, element, "instanceId");
    if (!read_count(document, element, "bufferSize", &header->buffer_size))
        header->buffer_size = 0;
    if (!read_count(document, element, "lastSequence", &header->last_sequence))
        header->last_sequence = 0;
    return read_count(document, element, "nextSequence", &header->next_sequence);
}

void streams_read_error(const struct xml_document *document, const char **code, const char **text)
{
    int list = xml_next(document, 0, 0, "Errors");
    int error = list != XML_NONE && list + 1 < document->count ? list + 1 : xml_next(document, 0, 0, "Error");
    int header = xml_next(document, 0, 0, "Header");
    if (error == XML_NONE && header != XML_NONE && document->elements[header].end < document->count)
        error = document->elements[header].end;
    *code = *text = "";
    if (error == XML_NONE)
        return;
    int message = xml_next(document, error, error, "ErrorMessage");
    *text = xml_text(document, message != XML_NONE ? message : error);
    *code = xml_attribute(document, error, "errorCode");
    if (!**code)
        *code = xml_name(document, error);
}

static int by_sequence(const void *left, const void *right)
{
    const struct observation *a = left, *b = right;
    return a->sequence != b->sequence ? (a->sequence > b->sequence) - (a->sequence < b->sequence)
                                      : a->element - b->element;
}

static void flush(struct streams *streams)
{
    if (!streams->pending)
        return;
    streams->pending = false;
    struct sample sample = board_sample(streams->board, streams->time_s);
    streams->on_sample(streams->context, &sample);
}

void streams_begin(struct streams *streams)
{
    streams->next_sequence = 0;
    streams->pending = streams->has_clock_stepped = false;
    streams->latest_stamp_s = NAN;
    streams->guard = (struct replay_guard){0};
    for (size_t i = 0; i < streams->board->count; i++)
        streams->board->channels[i].stamp_s = NAN;
}

static void set_condition(struct streams *streams, const struct xml_document *document, int element)
{
    struct condition condition = {.code = xml_attribute(document, element, "nativeCode"),
                                  .id = xml_attribute(document, element, "conditionId"),
                                  .text = xml_text(document, element)};
    if (condition_level_read(xml_name(document, element), &condition.level))
        board_set_condition(streams->board, xml_attribute(document, element, "dataItemId"), &condition);
}

/* The agent stamps an UNAVAILABLE itself, by a clock that need not agree with the adapter's. */
static bool is_new(struct streams *streams, size_t index, double stamp_s, bool is_unavailable, double arrival_s)
{
    enum observation_age age = is_unavailable
                                   ? OBSERVATION_NEW
                                   : replay_guard_judge(&streams->guard, streams->board, index, stamp_s, arrival_s);
    if (age == OBSERVATION_NEW && !is_unavailable && !isnan(stamp_s))
        streams->latest_stamp_s = stamp_s;
    streams->has_held_back |= age == OBSERVATION_OLD;
    streams->has_clock_stepped |= age == OBSERVATION_CLOCK_SET_BACK;
    if (age == OBSERVATION_NEW)
        streams->board->channels[index].stamp_s = is_unavailable ? NAN : stamp_s;
    return age == OBSERVATION_NEW;
}

static void take(struct streams *streams, const struct xml_document *document, struct observation observation,
                 bool is_snapshot, double arrival_s)
{
    int element = observation.element;
    const char *text = xml_text(document, element);
    const struct channel *channel = board_find(streams->board, xml_attribute(document, element, "dataItemId"));
    bool is_condition = channel->alarm_form == ALARM_AS_CONDITION;
    bool is_unavailable = strcasecmp(is_condition ? xml_name(document, element) : text, "UNAVAILABLE") == 0;
    double stamp_s;
    if (!value_read_timestamp(xml_attribute(document, element, "timestamp"), &stamp_s))
        stamp_s = NAN;
    bool is_news = observation.sequence >= streams->next_sequence;
    /* A snapshot lists conditions that are active together, however far apart they arose. */
    if (is_news && !(is_snapshot && is_condition) &&
        !is_new(streams, (size_t)(channel - streams->board->channels), stamp_s, is_unavailable, arrival_s))
        return;
    if (is_news) {
        double time_s = isnan(stamp_s) ? arrival_s : stamp_s;
        /* A second value for an item is a new moment even under the same timestamp, or a peak would be lost. */
        if (!is_snapshot && (time_s != streams->time_s || channel->fresh))
            flush(streams);
        streams->time_s = time_s;
        streams->pending = true;
    }
    if (is_condition)
        set_condition(streams, document, element);
    else if (!board_set(streams->board, channel->key, text))
        streams->on_bad_value(streams->context, channel->label ? channel->label : channel->key, text);
}

/* Some agents answer for all their devices whichever was asked for, and give them the same ids. */
static bool is_other_device(const struct streams *streams, const struct xml_document *document, int element)
{
    if (!streams->device || !xml_is(document, element, "DeviceStream"))
        return false;
    const char *name = xml_attribute(document, element, "name");
    const char *uuid = xml_attribute(document, element, "uuid");
    return *name && strcasecmp(name, streams->device) != 0 && !(*uuid && text_equal(uuid, streams->uuid));
}

/* A snapshot lists every active condition, and is silent about one that has been cleared: all of them are taken. */
static size_t gather(const struct streams *streams, const struct xml_document *document, bool is_snapshot,
                     struct observation *observations)
{
    size_t count = 0;
    for (int element = 0; element < document->count; element++) {
        if (is_other_device(streams, document, element)) {
            element = document->elements[element].end - 1;
            continue;
        }
        const struct channel *channel = board_find(streams->board, xml_attribute(document, element, "dataItemId"));
        uint64_t sequence;
        if (!read_count(document, element, "sequence", &sequence))
            sequence = UINT64_MAX;
        if (channel &&
            (sequence >= streams->next_sequence || (is_snapshot && channel->alarm_form == ALARM_AS_CONDITION)))
            observations[count++] = (struct observation){sequence, element};
    }
    return count;
}

/* An item that has not changed since the clock was set back still has its stamp from before. Its next change, such as
 * a feed hold or another tool, must not be taken for an old one. */
static void forget_future_stamps(struct streams *streams)
{
    for (size_t i = 0; i < streams->board->count; i++)
        if (streams->board->channels[i].stamp_s > streams->latest_stamp_s)
            streams->board->channels[i].stamp_s = streams->latest_stamp_s;
}

bool streams_apply(struct streams *streams, const struct xml_document *document, const struct streams_header *header,
                   bool is_snapshot, double arrival_s)
{
    struct observation *observations = calloc((size_t)document->count, sizeof *observations);
    if (!observations)
        return false;
    size_t count = gather(streams, document, is_snapshot, observations);
    qsort(observations, count, sizeof *observations, by_sequence);
    streams->has_held_back = false;
    if (is_snapshot)
        board_clear_conditions(streams->board);
    for (size_t i = 0; i < count && !streams->has_clock_stepped; i++)
        take(streams, document, observations[i], is_snapshot, arrival_s);
    free(observations);
    if (is_snapshot)
        forget_future_stamps(streams);
    /* A full document may end in the middle of a moment, whose rest comes at once. */
    bool has_backlog = count > 0 && header->next_sequence <= header->last_sequence;
    if (is_snapshot || !has_backlog)
        flush(streams);
    streams->next_sequence = header->next_sequence;
    return !streams->board->out_of_memory;
}
