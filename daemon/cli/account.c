/* cutwatch user, and cutwatch token */
#include <pwd.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/base/array.h"
#include "daemon/cli/account_actions.h"
#include "daemon/cli/config_option.h"
#include "daemon/cli/owner.h"

static const struct action {
    const char *name;
    size_t operand_count; /* a name, and then a role */
    bool (*run)(const struct account_order *order, struct diagnostics *diagnostics);
} actions[] = {
    {"add", 1, account_action_add},           {"list", 0, account_action_list}, {"remove", 1, account_action_remove},
    {"password", 1, account_action_password}, {"role", 2, account_action_role},
};

static const struct action *find_action(enum account_kind kind, const char *word)
{
    for (size_t i = 0; i < ARRAY_LENGTH(actions); i++)
        if (text_equal(word, actions[i].name) && (kind == ACCOUNT_USER || actions[i].run != account_action_password))
            return &actions[i];
    return NULL;
}

/* A word too many is not repeated, since it may be a password. */
static bool read_operands(const struct action *action, const struct option_values *words, const char *role,
                          struct account_order *order, struct diagnostics *diagnostics)
{
    const char *kind = account_kind_name(order->kind);
    size_t count = words->count - 1;
    if (count > action->operand_count)
        return diag_error(
            diagnostics, NULL, 0, "there are too many words%s; see 'cutwatch %s --help'",
            order->kind == ACCOUNT_USER ? " (a password is asked for, and never goes on the command line)" : "", kind);
    order->name = count > 0 ? words->items[1] : NULL;
    role = count > 1 ? words->items[2] : role;
    order->role = role_from_name(role);
    if ((action->operand_count > 0 && !order->name) || (action->run == account_action_role && !role))
        return diag_error(diagnostics, NULL, 0, "%s is missing; see 'cutwatch %s --help'",
                          order->name ? "ROLE" : "NAME", kind);
    if (role && action->run != account_action_add && action->run != account_action_role)
        return diag_error(diagnostics, NULL, 0, "'%s' takes no --role", action->name);
    if (order->as_json && action->run != account_action_list)
        return diag_error(diagnostics, NULL, 0, "only 'list' takes --json");
    return !role || order->role != ROLE_NONE ||
           diag_error(diagnostics, NULL, 0, "the role must be viewer or operator, not '%s'", role);
}

static const char *author_name(void)
{
    const char *before_sudo = getuid() == 0 ? getenv("SUDO_USER") : NULL;
    const struct passwd *entry = getpwuid(getuid());
    return before_sudo ? before_sudo : entry ? entry->pw_name : "unknown";
}

static bool carry_out(const struct action *action, struct account_order order, const char *config_path,
                      struct diagnostics *diagnostics)
{
    struct config *config =
        config_from_option(config_path, order.kind == ACCOUNT_USER ? "user list" : "token list", diagnostics);
    if (!config)
        return false;
    /* Its warnings are about machines, and `check` gives them. */
    diag_free(diagnostics);
    char *author = strdup(author_name());
    order.author = author;
    order.data_dir = config->data_dir;
    bool ok = (author || diag_out_of_memory(diagnostics)) && secrets_init(diagnostics) &&
              act_as_owner(order.data_dir, diagnostics) &&
              accounts_read(order.data_dir, &order.accounts, diagnostics) && action->run(&order, diagnostics);
    account_list_free(&order.accounts);
    free(author);
    config_free(config);
    return ok;
}

static enum exit_status run(enum account_kind kind, int argc, char **argv, struct diagnostics *diagnostics)
{
    struct account_order order = {.kind = kind};
    struct option_values words = {0};
    const char *config_path = NULL;
    const char *role = NULL;
    const struct command_option options[] = {
        CONFIG_OPTION(&config_path),
        {.name = "--role", .value = &role},
        {.name = "--json", .flag = &order.as_json},
    };
    bool ok = command_parse_words(argc, argv, options, ARRAY_LENGTH(options), &words, diagnostics);
    const struct action *action = ok && words.count > 0 ? find_action(kind, words.items[0]) : NULL;
    if (ok && !action)
        diag_error(diagnostics, NULL, 0, "say what to do: add, list, remove%s or role; see 'cutwatch %s --help'",
                   kind == ACCOUNT_USER ? ", password" : "", argv[0]);
    ok = action && read_operands(action, &words, role, &order, diagnostics) &&
         carry_out(action, order, config_path, diagnostics);
    free(words.items);
    return ok ? EXIT_CLEAN : EXIT_BAD_INPUT;
}

static enum exit_status run_user(int argc, char **argv, struct diagnostics *diagnostics)
{
    return run(ACCOUNT_USER, argc, argv, diagnostics);
}

static enum exit_status run_token(int argc, char **argv, struct diagnostics *diagnostics)
{
    return run(ACCOUNT_TOKEN, argc, argv, diagnostics);
}

#define SHARED_HELP                                                                                                    \
    "  role NAME ROLE     Changes the role\n"                                                                          \
    "  remove NAME        Takes its access away\n"                                                                     \
    "  list [--json]      Lists them all\n\n"                                                                          \
    "  --role ROLE        For add: viewer, who can only look (the default), or operator, who can also hold, arm,\n"    \
    "                     acknowledge and upload\n" CONFIG_OPTION_HELP                                                 \
    "\nA change takes effect at once, also while cutwatch is running.\n"

const struct command user_command = {
    "user",
    "add|password|role|remove|list [NAME] [--role ROLE] " CONFIG_OPTION_USAGE,
    "Manages who may log in to the dashboard",
    "  add NAME           Adds a user. The password is asked for, or read from standard input\n"
    "  password NAME      Sets a new password in the same way\n" SHARED_HELP,
    run_user,
};

const struct command token_command = {
    "token",
    "add|role|remove|list [NAME] [--role ROLE] " CONFIG_OPTION_USAGE,
    "Manages the tokens with which other programs use the API",
    "  add NAME           Makes a token and prints it, this once\n" SHARED_HELP,
    run_token,
};
