/* The tables of data_dir/cutwatch.db. */
#pragma once

#include "daemon/store/database.h"

#define ALARM_FILE "cutwatch.db"

extern const struct database_layout ALARM_LAYOUT;
