// SPDX-License-Identifier: GPL-2.0
/* Fits a heat map's bands into rows, and goes between cells and addresses. */
#include <stdlib.h>

#include "view/grid.h"

/* Counts, and stores unless @cells is NULL, the cells for empty places from @from up to @to. */
static size_t place_blanks(struct grid_cell *cells, u64 from, u64 to, int columns)
{
	bool gap = to - from > (u64)columns / 2;
	size_t count = gap ? 1 : to - from;

	for (size_t i = 0; cells && i < count; i++)
		cells[i] = (struct grid_cell){ .index = from + i, .gap = gap };
	return count;
}

/* The same for a whole band, with 1 << @shift pages in a cell. */
static size_t place_cells(const struct grid_band *band, unsigned int shift, int columns,
			  struct grid_cell *cells)
{
	size_t count = 0;
	u64 next = 0;

	for (size_t i = 0; i < band->held_count; i++) {
		u64 index = band->held[i].index >> (shift - band->held_shift);

		if (index >= next) {
			count += place_blanks(cells ? cells + count : NULL, next, index, columns);
			if (cells)
				cells[count] = (struct grid_cell){ .index = index };
			count++;
			next = index + 1;
		}
		if (cells)
			grid_merge(&cells[count - 1], &band->held[i]);
	}
	return count + place_blanks(cells ? cells + count : NULL, next,
				    ((band->pages - 1) >> shift) + 1, columns);
}

static int rows_needed(const struct grid_band *band, unsigned int shift, int columns)
{
	return (int)DIV_ROUND_UP(place_cells(band, shift, columns, NULL), columns);
}

/* Halves the largest cells for which there is room. Returns the rows that it took, or -1. */
static int refine(struct grid_map *map, int spare_rows)
{
	struct grid_band *best = NULL;
	int best_rows = 0, taken;

	for (size_t i = 0; i < map->band_count; i++) {
		struct grid_band *band = &map->bands[i];
		int rows;

		if (!band->rows || band->shift == band->held_shift ||
		    (best && band->shift <= best->shift))
			continue;
		rows = rows_needed(band, band->shift - 1, map->columns);
		if (rows - band->rows <= spare_rows) {
			best = band;
			best_rows = rows;
		}
	}
	if (!best)
		return -1;
	taken = best_rows > best->rows ? best_rows - best->rows : 0;
	best->shift--;
	best->rows += taken;
	return taken;
}

static void fill_band(struct grid_map *map, struct grid_band *band)
{
	band->row = map->rows;
	if (!band->rows)
		return;
	band->cells = xreallocarray(band->cells, (size_t)band->rows * map->columns,
				    sizeof(*band->cells));
	band->count = place_cells(band, band->shift, map->columns, band->cells);
	band->rows = (int)DIV_ROUND_UP(band->count, map->columns);
	map->rows += band->rows;
}

void grid_layout(struct grid_map *map, int columns, int rows)
{
	int spare_rows = rows, taken;

	if (map->columns == columns && map->room_rows == rows)
		return;
	map->columns = columns;
	map->room_rows = rows;
	for (size_t i = 0; i < map->band_count; i++) {
		struct grid_band *band = &map->bands[i];

		band->rows = band->held_count || map->scope.level == GRID_RANGE;
		band->shift = band->held_shift;
		while (band->rows && rows_needed(band, band->shift, columns) > 1)
			band->shift++;
		spare_rows -= band->rows;
	}
	while (spare_rows > 0 && (taken = refine(map, spare_rows)) >= 0)
		spare_rows -= taken;
	map->rows = 0;
	for (size_t i = 0; i < map->band_count; i++)
		fill_band(map, &map->bands[i]);
}

const struct grid_segment *grid_segment_at(const struct grid_map *map, u64 address)
{
	size_t low = 0, high = map->segment_count;

	while (high - low > 1) {
		size_t middle = (low + high) / 2;

		if (map->segments[middle].range.start <= address)
			low = middle;
		else
			high = middle;
	}
	return &map->segments[low];
}

struct grid_spot grid_locate(const struct grid_map *map, u64 address)
{
	const struct grid_segment *segment;
	struct grid_spot spot = {};
	u64 place;

	if (!map->rows)
		return spot;
	segment = grid_segment_at(map, address);
	spot.band = &map->bands[segment->band];
	if (!spot.band->rows)
		return grid_spot_at(map, (int)min_u64(spot.band->row, map->rows - 1), 0);
	address = min_u64(max_u64(address, segment->range.start), segment->range.end - 1);
	place = segment->place + (address - segment->range.start) / map->page_size;
	while (spot.cell + 1 < spot.band->count &&
	       spot.band->cells[spot.cell + 1].index <= place >> spot.band->shift)
		spot.cell++;
	return spot;
}

struct grid_spot grid_spot_at(const struct grid_map *map, int row, int column)
{
	const struct grid_band *band = map->bands;

	while (row >= band->row + band->rows)
		band++;
	return (struct grid_spot){
		band, min_u64((u64)(row - band->row) * map->columns + column, band->count - 1),
	};
}

u64 grid_address(const struct grid_map *map, struct grid_spot spot, bool populated)
{
	const struct grid_cell *cell = &spot.band->cells[spot.cell];
	const struct grid_segment *found = spot.band->segment;
	u64 place = cell->index << spot.band->shift;

	if (populated && cell->first.pages)
		return cell->first.address;
	for (const struct grid_segment *at = found; at < map->segments + map->segment_count; at++)
		if (at->band == found->band && at->place <= place)
			found = at;
	return found->range.start + (place - found->place) * map->page_size;
}
