/* Whether two configurations mean the same in one respect, wherever in their files they say it. */
#pragma once

#include "daemon/config/config.h"

/* Their first sources have the same address, so they are about the same machine on the floor. */
bool machines_have_same_address(const struct machine_config *one, const struct machine_config *other);
/* What cannot change without a break in the watching, such as "source"; NULL where none of that differs. */
const char *machines_differ_in_watching(const struct machine_config *one, const struct machine_config *other);
bool machines_have_same_spindle(const struct machine_config *one, const struct machine_config *other);
bool machines_have_same_stops(const struct machine_config *one, const struct machine_config *other);
bool machines_have_same_limits(const struct machine_config *one, const struct machine_config *other);

/* By their values, so a secret's file counts by what it holds. */
bool notifier_configs_equal(const struct notifier_config *one, const struct notifier_config *other);
bool deadman_configs_equal(const struct deadman_config *one, const struct deadman_config *other);
bool listen_addresses_equal(const struct listen_address *one, const struct listen_address *other);
