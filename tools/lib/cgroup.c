// SPDX-License-Identifier: GPL-2.0
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "lib/cgroup.h"
#include "lib/error.h"
#include "lib/mounts.h"
#include "lib/system.h"

#define REMOVE_TRIES		3000
#define REMOVE_PAUSE_NS		(10 * NSEC_PER_MSEC)

struct cgroup {
	char *path;
};

const char *cgroup_path(const struct cgroup *cgroup)
{
	return cgroup->path;
}

int cgroup_write(const struct cgroup *cgroup, const char *file, const char *value)
{
	char *path = xasprintf("%s/%s", cgroup->path, file);
	int err = undo_write(path, value) ? fail_errno("cannot write %s to %s", value, path) : 0;

	free(path);
	return err;
}

int cgroup_read(const struct cgroup *cgroup, const char *file, char *text, size_t size)
{
	char *path = xasprintf("%s/%s", cgroup->path, file);
	int err = system_read(path, text, size);

	free(path);
	return err;
}

int cgroup_limit(const struct cgroup *cgroup, const char *file, u64 bytes)
{
	char text[32] = "max";

	if (bytes != CGROUP_NO_LIMIT)
		snprintf(text, sizeof(text), "%llu", bytes);
	return cgroup_write(cgroup, file, text);
}

static int enable_memory_controller(const struct cgroup *root)
{
	char text[256], *path;
	int err = cgroup_read(root, "cgroup.subtree_control", text, sizeof(text));

	if (err || strstr(text, "memory"))
		return err;
	err = cgroup_write(root, "cgroup.subtree_control", "+memory");
	if (err)
		return fail(err, "%s; cgroup version 2 needs the memory controller", failure());
	path = xasprintf("%s/cgroup.subtree_control", root->path);
	undo_push(undo_write, path, "-memory", "write -memory to the root's subtree_control");
	note("added memory to %s; it is taken out at the end", path);
	free(path);
	return 0;
}

static int kill_and_remove(const char *path, const char *kill_path)
{
	undo_write(kill_path, "1");
	for (int tries = 0; tries < REMOVE_TRIES; tries++) {
		if (!rmdir(path))
			return 0;
		if (errno != EBUSY)
			break;
		nanosleep(&(struct timespec){ .tv_nsec = REMOVE_PAUSE_NS }, NULL);
	}
	return -1;
}

static int make_directory(struct cgroup *cgroup, const struct cgroup *root)
{
	static unsigned int serial;
	char *kill_path, *what;

	cgroup->path = xasprintf("%s/vmlab-%d-%u", root->path, getpid(), serial++);
	if (mkdir(cgroup->path, 0755))
		return fail(errno, "cannot create the cgroup %s: %s%s", cgroup->path,
			    strerror(errno), geteuid() ? "; run as root" : "");
	kill_path = xasprintf("%s/cgroup.kill", cgroup->path);
	what = xasprintf("remove the cgroup %s", cgroup->path);
	undo_push(kill_and_remove, cgroup->path, kill_path, what);
	free(kill_path);
	free(what);
	return 0;
}

struct cgroup *cgroup_create(void)
{
	struct cgroup root = { mount_point("cgroup2") }, *cgroup;

	if (!root.path) {
		set_failure("cgroup version 2 is not mounted; mount it on /sys/fs/cgroup");
		return NULL;
	}
	cgroup = xcalloc(1, sizeof(*cgroup));
	undo_hold_signals();
	if (enable_memory_controller(&root) || make_directory(cgroup, &root)) {
		free(cgroup->path);
		free(cgroup);
		cgroup = NULL;
	}
	undo_release_signals();
	free(root.path);
	return cgroup;
}

void cgroup_destroy(struct cgroup *cgroup)
{
	if (!cgroup)
		return;
	undo_path(cgroup->path);
	free(cgroup->path);
	free(cgroup);
}

int cgroup_stat(const struct cgroup *cgroup, struct cgroup_stat *stat)
{
	char text[8192];
	int err = cgroup_read(cgroup, "memory.current", text, sizeof(text));

	*stat = (struct cgroup_stat){ .current_bytes = strtoull(text, NULL, 10) };
	if (!err)
		err = cgroup_read(cgroup, "memory.events", text, sizeof(text));
	system_find_u64(text, "high", &stat->high_events);
	system_find_u64(text, "max", &stat->max_events);
	system_find_u64(text, "oom_kill", &stat->oom_kills);
	if (!err)
		err = cgroup_read(cgroup, "memory.stat", text, sizeof(text));
	system_find_u64(text, "anon", &stat->anon_bytes);
	system_find_u64(text, "file", &stat->file_bytes);
	system_find_u64(text, "shmem", &stat->shmem_bytes);
	system_find_u64(text, "kernel", &stat->kernel_bytes);
	system_find_u64(text, "pagetables", &stat->page_table_bytes);
	system_find_u64(text, "swapcached", &stat->swap_cache_bytes);
	system_find_u64(text, "active_anon", &stat->active_anon_bytes);
	system_find_u64(text, "inactive_anon", &stat->inactive_anon_bytes);
	system_find_u64(text, "active_file", &stat->active_file_bytes);
	system_find_u64(text, "inactive_file", &stat->inactive_file_bytes);
	system_find_u64(text, "unevictable", &stat->unevictable_bytes);
	system_find_u64(text, "pgfault", &stat->faults);
	system_find_u64(text, "pgmajfault", &stat->major_faults);
	system_find_u64(text, "workingset_refault_anon", &stat->anon_refaults);
	system_find_u64(text, "workingset_refault_file", &stat->file_refaults);
	system_find_u64(text, "pgscan", &stat->scanned_pages);
	system_find_u64(text, "pgsteal", &stat->reclaimed_pages);
	return err;
}

int cgroup_check_oom(const struct cgroup *cgroup)
{
	char text[512];
	u64 kills = 0;

	/* This is called after another failure too, whose message must stay if it was no OOM. */
	if (!cgroup_read(cgroup, "memory.events", text, sizeof(text)))
		system_find_u64(text, "oom_kill", &kills);
	if (!kills)
		return 0;
	return fail(ENOMEM, "the OOM killer ended the run, so there is no result; %s",
		    "give it more memory");
}

int cgroup_add(const struct cgroup *cgroup, pid_t pid)
{
	char text[16];

	snprintf(text, sizeof(text), "%d", pid);
	return cgroup_write(cgroup, "cgroup.procs", text);
}

pid_t cgroup_fork(const struct cgroup *cgroup)
{
	int gate[2], err;
	char go = 1;
	pid_t pid;

	if (pipe2(gate, O_CLOEXEC))
		return fail_errno("cannot make a pipe");
	pid = fork();
	if (!pid) {
		close(gate[1]);
		if (TEMP_FAILURE_RETRY(read(gate[0], &go, 1)) != 1)
			_exit(EXIT_FAILURE);
		close(gate[0]);
		return 0;
	}
	err = pid < 0 ? fail_errno("cannot fork") : cgroup_add(cgroup, pid);
	if (!err && write(gate[1], &go, 1) != 1)
		err = fail_errno("cannot start a process in %s", cgroup->path);
	close(gate[0]);
	close(gate[1]);
	if (err && pid > 0)
		waitpid(pid, NULL, 0);
	return err ? err : pid;
}

pid_t cgroup_spawn(const struct cgroup *cgroup, char *const argv[])
{
	int report[2], err = 0;
	pid_t pid;

	if (pipe2(report, O_CLOEXEC))
		return fail_errno("cannot make a pipe");
	pid = cgroup_fork(cgroup);
	if (!pid) {
		execvp(argv[0], argv);
		err = errno;
		_exit(write(report[1], &err, sizeof(err)) < 0 ? 126 : 127);
	}
	close(report[1]);
	if (pid > 0 && TEMP_FAILURE_RETRY(read(report[0], &err, sizeof(err))) > 0) {
		waitpid(pid, NULL, 0);
		pid = fail(err, "cannot run %s: %s", argv[0], strerror(err));
	}
	close(report[0]);
	return pid;
}
