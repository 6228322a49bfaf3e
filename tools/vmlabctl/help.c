// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "vmlabctl/command.h"

static const char *const group_titles[] = {
	[GROUP_OBSERVE] = "Watch real processes (needs the module and root)",
	[GROUP_SIMULATE] = "Replay traces and recordings",
	[GROUP_MEASURE] = "Measure the kernel",
	[GROUP_TEACH] = "Teach and learn",
	[GROUP_SET_UP] = "Set up",
};

void help_overview(void)
{
	size_t count;
	const struct command *const *table = command_table(&count);

	puts("Usage: vmlabctl COMMAND [OPTION]... [ARGUMENT]...");
	for (size_t i = 0; i < count; i++) {
		if (!i || table[i]->group != table[i - 1]->group)
			printf("\n%s\n", group_titles[table[i]->group]);
		if (!strchr(table[i]->name, ' '))
			printf("  %-10s %s\n", table[i]->name, table[i]->summary);
	}
	puts("\n'vmlabctl COMMAND --help' explains a command, with examples.");
}

static void print_lines(const char *first, const char *later, const char *text)
{
	for (const char *prefix = first; *text; prefix = later) {
		int length = (int)strcspn(text, "\n");

		printf("%s%.*s\n", prefix, length, text);
		text += length + (text[length] == '\n');
	}
}

static void print_subcommands(const struct command *parent)
{
	size_t count, length = strlen(parent->name);
	const struct command *const *table = command_table(&count);
	const char *title = "\nCommands:\n";

	for (size_t i = 0; i < count; i++) {
		const char *name = table[i]->name;

		if (strncmp(name, parent->name, length) != 0 || name[length] != ' ')
			continue;
		printf("%s  %-14s %s\n", title, name + length + 1, table[i]->summary);
		title = "";
	}
}

static void print_option(const struct option_spec *option)
{
	const int column = 24;
	int used = printf("  ");

	if (option->letter)
		used += printf("-%c, ", option->letter);
	used += printf("--%s", option->name);
	if (option->arg)
		used += printf(" %s", option->arg);
	if (used + 2 > column) {
		putchar('\n');
		used = 0;
	}
	printf("%*s%s\n", column - used, "", option->help);
}

void help_command(const struct command *command)
{
	char *first = xasprintf("Usage: vmlabctl %s ", command->name);
	char *later = xasprintf("       vmlabctl %s ", command->name);

	print_lines(first, later, command->usage);
	free(first);
	free(later);
	putchar('\n');
	print_lines("", "", command->about);
	print_subcommands(command);
	if (command->options)
		puts("\nOptions:");
	for (const struct option_spec *option = command->options; option && option->name; option++)
		print_option(option);
	puts("\nExamples:");
	print_lines("  ", "  ", command->examples);
}

static int run_help(const struct arguments *args)
{
	const struct command *command;

	if (!args->count) {
		help_overview();
		return 0;
	}
	command = command_find(args->words[0]);
	if (!command)
		return fail_usage("there is no command '%s'", args->words[0]);
	help_command(command);
	return 0;
}

static const struct command help = {
	.name = "help",
	.group = GROUP_SET_UP,
	.summary = "explain a command",
	.usage = "[COMMAND]",
	.about = "Lists the commands, or explains one.",
	.examples = "vmlabctl help watch",
	.run = run_help,
};
COMMAND(help);
