#include "daemon/cli/command.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/array.h"
#include "daemon/files/file.h"
#include "daemon/files/spelling.h"
#include "daemon/log_queue.h"

static const struct command_option *find_option(const char *word, size_t length, const struct command_option *options,
                                                size_t count)
{
    for (size_t i = 0; i < count; i++) {
        bool long_form = strlen(options[i].name) == length && strncmp(word, options[i].name, length) == 0;
        if (long_form || (options[i].short_name && strcmp(word, options[i].short_name) == 0))
            return &options[i];
    }
    return NULL;
}

static bool refuse_option(const char *word, const char *command, const struct command_option *options, size_t count,
                          struct diagnostics *diagnostics)
{
    const char **names = calloc(count + 1, sizeof *names);
    for (size_t i = 0; names && i < count; i++)
        names[i] = options[i].name;
    const char *nearest = names ? spelling_nearest(word, names) : NULL;
    free(names);
    return nearest ? diag_error(diagnostics, NULL, 0, "unknown option '%s'; did you mean '%s'?", word, nearest)
                   : diag_error(diagnostics, NULL, 0, "unknown option '%s'; see 'cutwatch %s --help'", word, command);
}

static bool refuse_operand(const char *word, const char *command, const struct command_option *options, size_t count,
                           struct diagnostics *diagnostics)
{
    if (file_has_ending(word, ".conf") && find_option("-c", strlen("-c"), options, count))
        return diag_error(diagnostics, NULL, 0, "unexpected '%s'; a configuration is given as '-c %s'", word, word);
    return diag_error(diagnostics, NULL, 0, "unexpected '%s'; see 'cutwatch %s --help'", word, command);
}

static bool append_value(struct option_values *values, const char *value, struct diagnostics *diagnostics)
{
    if (!ARRAY_RESERVE(values->items, values->capacity, values->count + 1))
        return diag_out_of_memory(diagnostics);
    values->items[values->count++] = value;
    return true;
}

static bool store_value(const struct command_option *option, const char *value, struct diagnostics *diagnostics)
{
    if (!value || !*value)
        return diag_error(diagnostics, NULL, 0, "%s needs a value", option->name);
    if (option->value) {
        *option->value = value;
        return true;
    }
    return append_value(option->values, value, diagnostics);
}

bool command_parse_words(int argc, char **argv, const struct command_option *options, size_t option_count,
                         struct option_values *words, struct diagnostics *diagnostics)
{
    for (int i = 1; i < argc; i++) {
        const char *word = argv[i];
        if (word[0] != '-') {
            if (!append_value(words, word, diagnostics))
                return false;
            continue;
        }
        size_t length = strcspn(word, "=");
        const struct command_option *option = find_option(word, length, options, option_count);
        if (!option)
            return refuse_option(word, argv[0], options, option_count, diagnostics);
        if (option->flag && word[length])
            return diag_error(diagnostics, NULL, 0, "%s takes no value", option->name);
        if (option->flag)
            *option->flag = true;
        else if (!store_value(option, word[length] ? word + length + 1 : argv[++i], diagnostics))
            return false;
    }
    return true;
}

bool command_parse(int argc, char **argv, const struct command_option *options, size_t option_count,
                   const char *operand_name, const char **operand, struct diagnostics *diagnostics)
{
    struct option_values words = {0};
    size_t wanted = operand ? 1 : 0;
    bool ok = command_parse_words(argc, argv, options, option_count, &words, diagnostics);
    if (ok && words.count > wanted)
        ok = refuse_operand(words.items[wanted], argv[0], options, option_count, diagnostics);
    else if (ok && words.count < wanted)
        ok = diag_error(diagnostics, NULL, 0, "%s is missing; see 'cutwatch %s --help'", operand_name, argv[0]);
    else if (ok && operand)
        *operand = words.items[0];
    free(words.items);
    return ok;
}

bool command_print(bool is_complete, const struct text *result, struct diagnostics *diagnostics)
{
    if (!is_complete)
        return diag_out_of_memory(diagnostics);
    return (fwrite(result->bytes, 1, result->size, stdout) == result->size && fflush(stdout) == 0) ||
           diag_error(diagnostics, NULL, 0, "cannot write the output: %s", strerror(errno));
}

bool command_print_json(cJSON *json, struct diagnostics *diagnostics)
{
    struct text result = {0};
    char *printed = json ? cJSON_Print(json) : NULL;
    bool ok = command_print(printed && text_appendf(&result, "%s\n", printed), &result, diagnostics);
    text_free(&result);
    cJSON_free(printed);
    cJSON_Delete(json);
    return ok;
}

void command_report(struct diagnostics *diagnostics)
{
    struct text text = {0};
    if (!diag_format(diagnostics, &text))
        fputs("cutwatch: error: out of memory\n", stderr);
    else if (text.size > 0)
        log_queue_write(text.bytes, text.size);
    text_free(&text);
    diag_free(diagnostics);
}
