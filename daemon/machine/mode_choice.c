#include "daemon/machine/mode_choice.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "daemon/files/file.h"
#include "daemon/json.h"
#include "daemon/log.h"
#include "daemon/machine/own_file.h"

enum {
    FORMAT_VERSION = 1,
    LIMIT_BYTES = 4096
};

enum choice {
    CHOICE_NONE,
    CHOICE_HOLDS,
    CHOICE_VOID,
    CHOICE_UNREADABLE
};

const char *mode_name(bool armed)
{
    return armed ? "armed" : "observe";
}

static char *path_of(const char *data_dir, const struct machine_config *machine)
{
    return own_file_path(data_dir, machine->name, "mode.json");
}

/* Only a choice against the configuration is kept. So one that agrees with it shows that the file has been changed. */
static enum choice judge(const cJSON *json, const struct machine_config *machine)
{
    const char *mode = json_text(json, "mode");
    bool armed = text_equal(mode, mode_name(true));
    if (json_whole(json, "version", 0) != FORMAT_VERSION || !text_equal(mode, mode_name(armed)))
        return CHOICE_UNREADABLE;
    return armed == machine->armed || !machine->stop.url ? CHOICE_VOID : CHOICE_HOLDS;
}

static enum choice read_choice(const char *path, const struct machine_config *machine)
{
    if (!path)
        return CHOICE_UNREADABLE;
    if (file_is_absent(path))
        return CHOICE_NONE;
    struct text text = {0};
    struct diagnostics ignored = {0};
    cJSON *json = file_read(path, LIMIT_BYTES, &text, &ignored) && text.bytes ? cJSON_Parse(text.bytes) : NULL;
    enum choice choice = judge(json, machine);
    cJSON_Delete(json);
    diag_free(&ignored);
    text_free(&text);
    return choice;
}

bool mode_choice_peek(const char *data_dir, const struct machine_config *machine)
{
    char *path = path_of(data_dir, machine);
    enum choice choice = read_choice(path, machine);
    free(path);
    return machine->armed != (choice == CHOICE_HOLDS);
}

static void drop_unreadable_choice(const char *path, const struct machine_config *machine)
{
    char *aside = path ? file_set_aside(path) : NULL;
    log_warning(machine->name, "the mode that an operator chose cannot be read, so 'mode = %s' holds%s%s",
                mode_name(machine->armed), aside ? "; keeping the file as " : "", aside ? aside : "");
    free(aside);
}

/* Nearly always there is none, and a reload that changes the mode then needs no disk that can be written. */
static bool forget(const char *path, struct diagnostics *diagnostics)
{
    return file_is_absent(path) || unlink(path) == 0 ||
           diag_error(diagnostics, path, 0, "cannot remove it: %s", strerror(errno));
}

bool mode_choice_load(const char *data_dir, const struct machine_config *machine)
{
    char *path = path_of(data_dir, machine);
    enum choice choice = read_choice(path, machine);
    if (choice == CHOICE_HOLDS) {
        log_warning(machine->name, "the mode is '%s', as an operator chose, although the configuration says '%s'",
                    mode_name(!machine->armed), mode_name(machine->armed));
    } else if (choice == CHOICE_VOID) {
        log_info(machine->name, "the configuration has changed since an operator chose the mode, so 'mode = %s' holds",
                 mode_name(machine->armed));
        struct diagnostics diagnostics = {0};
        forget(path, &diagnostics);
        log_diagnostics(machine->name, &diagnostics);
    } else if (choice == CHOICE_UNREADABLE) {
        drop_unreadable_choice(path, machine);
    }
    free(path);
    return machine->armed != (choice == CHOICE_HOLDS);
}

bool mode_choice_save(const char *data_dir, const struct machine_config *machine, bool armed,
                      struct diagnostics *diagnostics)
{
    char *path = path_of(data_dir, machine);
    char *text = text_format("{\"version\": %d, \"mode\": \"%s\"}\n", FORMAT_VERSION, mode_name(armed));
    bool ok;
    if (!path || !text)
        ok = diag_out_of_memory(diagnostics);
    else if (armed == machine->armed)
        ok = forget(path, diagnostics);
    else
        ok = file_make_folder_of(path, diagnostics) && file_replace(path, text, strlen(text), diagnostics);
    free(text);
    free(path);
    return ok;
}
