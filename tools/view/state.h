/* SPDX-License-Identifier: GPL-2.0 */
/* What the parts of the view share. */
#ifndef VMLAB_VIEW_STATE_H
#define VMLAB_VIEW_STATE_H

#include "view/screen.h"
#include "view/survey.h"
#include "view/view.h"

/* Kinds, mappings, and ranges that shrink fourfold: enough for any address space. */
#define MAX_ZOOMS 32

struct view {
	struct targets *targets;
	const struct view_options *options;
	bool in_list;
	bool in_help;
	bool ended;		/* no target is left; the last picture stays */
	bool quit;
	char message[256];
	u64 message_until_ns;

	/* The list. Its cursor is the focus. */
	enum rank_key rank;
	int list_top;
	int list_rows;

	/* One process: a copy, which outlasts its exit. */
	struct target focus;
	bool focus_chosen;	/* by the user; until then it follows the largest working set */
	bool misses_children;
	struct vmlab_usage usage;

	/* Its heat map. */
	enum grid_mode mode;
	struct grid_scope zooms[MAX_ZOOMS];
	size_t depth;		/* zooms[depth] is wanted; @map shows it unless @stale */
	struct grid_map *map;
	bool stale;
	u64 cursor;		/* an address; 0 until it is moved */
	int map_top;

	struct survey survey;
	u64 surveyed_tick;
	u64 surveyed_ns;
	u64 next_survey_ns;
};

static inline bool view_paused(const struct view *view)
{
	return view->targets->config.flags & VMLAB_WATCH_MANUAL;
}

static inline struct label view_size(const struct view *view, u64 pages)
{
	return format_size(pages * view->focus.tick.page_size);
}

/* view.c */
void view_say(struct view *view, const char *fmt, ...) __printf(2, 3);
void view_focus(struct view *view, const struct target *target);

/* keys.c */
int keys_press(struct view *view, int key);

/* zoom.c: the heat map's cursor. These need a map that has been drawn. */
struct grid_spot zoom_cursor(const struct view *view);
void zoom_press(struct view *view, int key);

/* Drawing: frame.c calls the others. */
void frame_draw(struct view *view);
void charts_draw_history(const struct view *view, struct area area);
void charts_draw_histograms(const struct view *view, struct area area);
void map_draw(struct view *view, struct area area);
void list_draw(struct view *view, struct area area);
void list_press(struct view *view, int key);

#endif
