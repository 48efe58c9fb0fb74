#include "adapters/signals/board.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "adapters/signals/select.h"
#include "adapters/signals/value.h"
#include "core/base/array.h"

bool board_init(struct board *board, const struct signal_choice *choices, size_t choice_count,
                struct diagnostics *diagnostics)
{
    *board = (struct board){0};
    return choices_read(board->choices, choices, choice_count, diagnostics);
}

void board_clear(struct board *board)
{
    for (size_t i = 0; i < board->count; i++) {
        free(board->channels[i].key);
        free(board->channels[i].label);
        free(board->channels[i].text);
        alarm_list_free(&board->channels[i].alarms);
    }
    board->count = board->condition_count = 0;
    board->selection = (struct selection){0};
    text_free(&board->control_alarm);
    board->knows_alarms = board->has_alarm_news = false;
    board->control = CONTROL_REACHED;
    board->out_of_memory = false;
}

void board_free(struct board *board)
{
    board_clear(board);
    free(board->channels);
    choices_free(board->choices);
    *board = (struct board){0};
}

static void add_channel(struct board *board, const char *key, const char *label, struct role role, bool chosen)
{
    bool is_spare_condition = role.alarm_form == ALARM_AS_CONDITION && !chosen;
    if (is_spare_condition && board->condition_count >= BOARD_CONDITION_LIMIT)
        return;
    if (board->count >= BOARD_CHANNEL_LIMIT + (chosen ? SIGNAL_COUNT : 0))
        return;
    struct channel channel = {.key = strdup(key),
                              .label = label ? strdup(label) : NULL,
                              .meaning = role.meaning,
                              .path = role.path,
                              .alarm_form = role.alarm_form,
                              .component = role.meaning.is_point ? (int)role.meaning.signal - SIGNAL_X : -1,
                              .chosen = chosen,
                              .value = NAN,
                              .stamp_s = NAN};
    if (channel.key && (!label || channel.label) && ARRAY_RESERVE(board->channels, board->capacity, board->count + 1)) {
        board->channels[board->count++] = channel;
        board->condition_count += is_spare_condition;
        board->selection.is_settled = false;
        return;
    }
    free(channel.key);
    free(channel.label);
    board->out_of_memory = true;
}

static bool is_chosen(const struct board *board, enum signal signal, const char *key, const char *label)
{
    const char *choice = board->choices[signal].key;
    return choice && (strcasecmp(choice, key) == 0 || (label && strcasecmp(choice, label) == 0));
}

enum signal board_chosen_signal(const struct board *board, const char *key, const char *label)
{
    enum signal signal = 0;
    while (signal < SIGNAL_COUNT && !is_chosen(board, signal, key, label))
        signal++;
    return signal;
}

static bool guess_covers(const struct role *guess, enum signal signal)
{
    return guess && (guess->meaning.signal == signal || (guess->meaning.is_point && signal <= SIGNAL_Z));
}

bool board_offer(struct board *board, const char *key, const char *label, const struct role *guess)
{
    size_t count_before = board->count;
    bool is_condition = guess && guess->alarm_form == ALARM_AS_CONDITION;
    if (guess && !is_condition && !guess->meaning.is_point && !is_chosen(board, guess->meaning.signal, key, label) &&
        board_chosen_signal(board, key, label) != SIGNAL_COUNT)
        guess = NULL; /* the user says that it is something else */
    for (enum signal signal = 0; signal < SIGNAL_COUNT; signal++) {
        bool chosen = is_chosen(board, signal, key, label);
        bool guessed = guess_covers(guess, signal);
        if ((board->choices[signal].key ? !chosen : !guessed) || (is_condition && !guessed))
            continue;
        struct role role = guessed ? *guess : (struct role){.meaning.scale = 1};
        role.meaning.signal = signal;
        if (chosen && board->choices[signal].scale != 0)
            role.meaning.scale = board->choices[signal].scale;
        add_channel(board, key, label, role, chosen);
    }
    return board->count > count_before;
}

bool board_has_signals(const struct board *board)
{
    return board->count > board->condition_count;
}

/* Every key of every line meets every channel, and the first letter settles most of those without a call. */
static bool has_key(const struct channel *channel, const char *key)
{
    return *channel->key == *key && strcmp(channel->key, key) == 0;
}

const struct channel *board_find(const struct board *board, const char *key)
{
    for (size_t i = 0; i < board->count; i++)
        if (has_key(&board->channels[i], key))
            return &board->channels[i];
    return NULL;
}

bool board_offer_by_name(struct board *board, const char *key, enum naming naming)
{
    if (board_find(board, key))
        return true;
    struct role guess;
    bool guessed = guess_role(key, naming, &guess) && (guess.meaning.signal != SIGNAL_TIME || naming == NAMING_COLUMNS);
    return board_offer(board, key, NULL, guessed ? &guess : NULL);
}

static void set_program(struct board *board, struct channel *channel, const char *text)
{
    if (channel->text && strcmp(channel->text, text) == 0)
        return;
    free(channel->text);
    channel->text = NULL;
    if (*text && strcasecmp(text, "UNAVAILABLE") != 0) {
        channel->text = text_to_utf8(text, strlen(text));
        board->out_of_memory |= !channel->text;
    }
    channel->value = channel->text ? 1 : NAN;
}

static bool apply_condition(struct board *board, struct channel *channel, struct condition condition)
{
    bool had_alarms = channel->alarms.count > 0;
    if (condition.level >= CONDITION_WARNING && !*condition.code && !*condition.text)
        condition.text = channel->label ? channel->label : channel->key;
    board->out_of_memory |= !alarm_list_apply(&channel->alarms, &condition);
    board->has_alarm_news = true;
    channel->value = condition.level == CONDITION_UNAVAILABLE ? NAN : 1;
    return had_alarms || channel->alarms.count > 0;
}

bool board_set_condition(struct board *board, const char *key, const struct condition *condition)
{
    const struct channel *found = board_find(board, key);
    if (!found || found->meaning.signal != SIGNAL_CONTROL_ALARM)
        return false;
    struct channel *channel = &board->channels[found - board->channels];
    bool is_news = apply_condition(board, channel, *condition);
    channel->fresh |= is_news;
    return is_news;
}

void board_clear_conditions(struct board *board)
{
    for (size_t i = 0; i < board->count; i++)
        if (board->channels[i].alarm_form == ALARM_AS_CONDITION)
            apply_condition(board, &board->channels[i], (struct condition){CONDITION_UNAVAILABLE, "", "", ""});
}

/* A plain value is a condition with no code, so each replaces the last. */
static bool set_alarm(struct board *board, struct channel *channel, const char *text)
{
    struct condition condition = {CONDITION_FAULT, "", "", text};
    bool ok = true;
    if (channel->alarm_form == ALARM_AS_EMERGENCY_STOP) {
        double pressed;
        ok = value_read(SIGNAL_CONTROL_ALARM, -1, text, &pressed);
        condition.text = "emergency stop";
        condition.level = isnan(pressed) ? CONDITION_UNAVAILABLE : pressed == 0 ? CONDITION_NORMAL : CONDITION_FAULT;
    } else if (value_is_no_alarm(text)) {
        condition.level = CONDITION_NORMAL;
    } else if (value_is_unavailable(text)) {
        condition.level = CONDITION_UNAVAILABLE;
    }
    apply_condition(board, channel, condition);
    return ok;
}

/* Some adapters never report availability, and their agent calls them unavailable for ever: a value that changes
 * later shows that the control is there. */
static void track_control(struct board *board, const struct channel *channel, double value_before)
{
    if (channel->meaning.signal == SIGNAL_AVAILABLE)
        board->control = isnan(channel->value) ? CONTROL_JUST_LOST : CONTROL_REACHED;
    else if (board->control == CONTROL_LOST && !isnan(channel->value) && channel->value != value_before)
        board->control = CONTROL_REACHED;
}

bool board_is_cut_off(const struct board *board)
{
    return board->control != CONTROL_REACHED;
}

static bool is_further_signal(enum signal signal)
{
    return (signal >= SIGNAL_FIRST_GAUGE && signal < SIGNAL_FEED) || signal == SIGNAL_TAPPING ||
           signal == SIGNAL_CONTROL_ALARM;
}

bool board_set_channel(struct board *board, size_t index, const char *text)
{
    struct channel *channel = &board->channels[index];
    enum signal signal = channel->meaning.signal;
    double value_before = channel->value;
    bool ok = true;
    if (signal == SIGNAL_PROGRAM) {
        set_program(board, channel, text);
    } else if (signal == SIGNAL_CONTROL_ALARM) {
        ok = set_alarm(board, channel, text);
    } else {
        ok = value_read(signal, channel->component, text, &channel->value);
        if (signal <= SIGNAL_FEED)
            channel->value *= channel->meaning.scale;
    }
    channel->fresh = true;
    if (!channel->has_shown && (!ok || !isnan(channel->value))) {
        channel->has_shown = ok;
        channel->is_misnamed = !ok && !channel->chosen && is_further_signal(signal);
        board->selection.is_settled = false;
    }
    track_control(board, channel, value_before);
    return ok || channel->is_misnamed;
}

bool board_set(struct board *board, const char *key, const char *text)
{
    bool ok = true;
    for (size_t i = 0; i < board->count; i++)
        if (has_key(&board->channels[i], key))
            ok &= board_set_channel(board, i, text);
    return ok;
}

const struct channel *board_channel(const struct board *board, enum signal signal)
{
    int index = board->selection.channels[signal];
    if (!board->selection.is_settled) {
        struct selection selection = board->selection;
        select_channels(board, &selection);
        index = selection.channels[signal];
    }
    return index == NO_CHANNEL ? NULL : &board->channels[index];
}

enum signal board_unmet_choice(const struct board *board)
{
    enum signal signal = 0;
    while (signal < SIGNAL_COUNT && (!board->choices[signal].key || board_channel(board, signal)))
        signal++;
    return signal;
}

const char *board_signal_key(const struct board *board, const char *signal)
{
    enum signal known;
    const struct channel *channel = signal_from_name(signal, &known) ? board_channel(board, known) : NULL;
    return !channel ? NULL : channel->label ? channel->label : channel->key;
}

static const char *control_alarm(struct board *board)
{
    if (board->has_alarm_news) {
        board->has_alarm_news = board->knows_alarms = false;
        text_clear(&board->control_alarm);
        for (const struct channel *channel = board->channels; channel < board->channels + board->count; channel++) {
            board->knows_alarms |= channel->meaning.signal == SIGNAL_CONTROL_ALARM && !isnan(channel->value);
            alarm_list_write(&channel->alarms, &board->control_alarm);
        }
        board->out_of_memory |= board->control_alarm.failed;
    }
    return !board->knows_alarms ? NULL : board->control_alarm.size > 0 ? board->control_alarm.bytes : "";
}

struct sample board_sample(struct board *board, double time_s)
{
    for (size_t i = 0; i < board->count; i++)
        board->channels[i].fresh = false;
    select_channels(board, &board->selection);
    struct sample sample = sample_unavailable(time_s);
    if (board_is_cut_off(board)) {
        board->control = CONTROL_LOST;
        return sample;
    }
    const int *selected = board->selection.channels;
    for (enum signal signal = 0; signal < SIGNAL_PROGRAM; signal++)
        if (selected[signal] != NO_CHANNEL)
            signal_store(&sample, signal, board->channels[selected[signal]].value);
    if (selected[SIGNAL_PROGRAM] != NO_CHANNEL)
        sample.program = board->channels[selected[SIGNAL_PROGRAM]].text;
    sample.control_alarm = control_alarm(board);
    return sample;
}
