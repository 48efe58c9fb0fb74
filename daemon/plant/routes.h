/* The other cells of the plant, over HTTP. */
#pragma once

#include "daemon/cell.h"
#include "daemon/http/route.h"

struct http_routes plant_routes(struct cell *cell);
