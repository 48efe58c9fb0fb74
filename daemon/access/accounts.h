/* Users and API tokens, in data_dir/accounts.db. The commands write it, and the daemon reads and repairs it. */
#pragma once

#include <cjson/cJSON.h>

#include "daemon/access/role.h"
#include "daemon/access/secret.h"

#define ACCOUNTS_FILE "accounts.db"

extern const struct database_layout ACCOUNTS_LAYOUT;

enum {
    ACCOUNT_NAME_MAX_BYTES = 64
};

enum account_kind {
    ACCOUNT_USER,
    ACCOUNT_TOKEN
};

struct account {
    enum account_kind kind;
    char name[ACCOUNT_NAME_MAX_BYTES + 1]; /* unique within its kind, whatever the case */
    enum role role;
    char hash[128];      /* of the password, or the token's digest */
    struct hex256 stamp; /* new with each change, which ends the sessions that knew the old one */
    double added_s;
};

/* Start from {0}. */
struct account_list {
    struct account *items;
    size_t count;
    size_t capacity;
    bool is_file_damaged; /* which is why accounts_read() failed */
};

/* "user" or "token". */
const char *account_kind_name(enum account_kind kind);
/* An account that has only its kind and name so far. False where the name will not do. */
bool account_begin(struct account *account, enum account_kind kind, const char *name, struct diagnostics *diagnostics);
/* A password's form is checked first. */
bool account_set_secret(struct account *account, const char *secret, struct diagnostics *diagnostics);

/* Users and then tokens, by name. A file that does not exist holds none. Free the list whatever it returns. */
bool accounts_read(const char *data_dir, struct account_list *list, struct diagnostics *diagnostics);
/* Sets the file aside, for one with the `known` accounts, or where that is NULL with those that can be salvaged. */
bool accounts_repair(const char *data_dir, const struct account_list *known, const char *damage,
                     struct diagnostics *diagnostics);
const struct account *account_list_find(const struct account_list *list, enum account_kind kind, const char *name);
/* Those of one kind, without their hashes. NULL when memory is short. */
cJSON *account_list_to_json(const struct account_list *list, enum account_kind kind);
void account_list_free(struct account_list *list);

bool accounts_add(const char *data_dir, const struct account *account, struct diagnostics *diagnostics);
/* These two fail where the account has been changed or removed since it was read. */
bool accounts_update(const char *data_dir, const struct account *account, struct diagnostics *diagnostics);
bool accounts_remove(const char *data_dir, const struct account *account, struct diagnostics *diagnostics);
