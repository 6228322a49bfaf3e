// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <netlink/genl/ctrl.h>
#include <poll.h>

#include "genl.h"
#include "must.h"

bool family_open(struct family *family)
{
	int on = 1;

	family->socket = nl_socket_alloc();
	must(family->socket && !genl_connect(family->socket));
	must(!nl_socket_set_buffer_size(family->socket, MIB, 0));
	must(!setsockopt(nl_socket_get_fd(family->socket), SOL_NETLINK, NETLINK_EXT_ACK, &on,
			 sizeof(on)));
	must(!setsockopt(nl_socket_get_fd(family->socket), SOL_NETLINK, NETLINK_CAP_ACK, &on,
			 sizeof(on)));
	family->id = genl_ctrl_resolve(family->socket, VMLAB_GENL_NAME);
	family->events_group = genl_ctrl_resolve_grp(family->socket, VMLAB_GENL_NAME,
						     VMLAB_GENL_EVENTS);
	return family->id > 0 && family->events_group > 0;
}

void family_close(struct family *family)
{
	nl_socket_free(family->socket);
}

static void parse_tick(struct nlattr *nest, struct vmlab_tick *tick)
{
	struct nlattr *words[VMLAB_TICK_A_FIRST + VMLAB_TICK_WORDS];

	must(!nla_parse_nested(words, ARRAY_SIZE(words) - 1, nest, NULL));
	for (size_t i = 0; i < VMLAB_TICK_WORDS; i++) {
		struct nlattr *word = words[VMLAB_TICK_A_FIRST + i];

		must(word && nla_len(word) == sizeof(u64));
		((u64 *)tick)[i] = nla_get_u64(word);
	}
}

static void parse_description(struct nlmsghdr *header, struct family_reply *reply)
{
	struct nlattr *attributes[VMLAB_A_MAX + 1];

	must(!genlmsg_parse(header, 0, attributes, VMLAB_A_MAX, NULL));
	reply->command = genlmsg_hdr(header)->cmd;
	reply->descriptions++;
	reply->present = 0;
	for (int type = VMLAB_A_ID; type <= VMLAB_A_MAX; type++) {
		struct nlattr *attribute = attributes[type];

		if (!attribute)
			continue;
		reply->present |= 1U << type;
		if (type == VMLAB_A_TICK)
			parse_tick(attribute, &reply->tick);
		else if (type == VMLAB_A_COMM)
			nla_strlcpy(reply->comm, attribute, sizeof(reply->comm));
		else
			nla_memcpy(&reply->value[type], attribute, sizeof(u64));
	}
}

static void parse_ack(struct nlmsghdr *header, struct family_reply *reply)
{
	struct nlmsgerr *ack = nlmsg_data(header);
	struct nlattr *text;

	reply->err = -ack->error;
	if (header->nlmsg_type != NLMSG_ERROR)
		return;
	text = nlmsg_find_attr(header, sizeof(*ack), NLMSGERR_ATTR_MSG);
	if (text)
		nla_strlcpy(reply->message, text, sizeof(reply->message));
}

static bool readable_within(const struct family *family, int timeout_ms)
{
	struct pollfd wanted = { .fd = nl_socket_get_fd(family->socket), .events = POLLIN };

	return poll(&wanted, 1, timeout_ms) == 1;
}

/* One datagram. Returns whether it ended the answer. */
static bool receive(const struct family *family, struct family_reply *reply)
{
	u64 buffer[4096];
	struct nlmsghdr *header = (void *)buffer;
	int bytes;

	must(readable_within(family, 120 * 1000));
	bytes = recv(nl_socket_get_fd(family->socket), buffer, sizeof(buffer), 0);
	/* Events were dropped, which the tick numbers show. */
	must(bytes > 0 || errno == ENOBUFS);
	for (; bytes > 0 && nlmsg_ok(header, bytes); header = nlmsg_next(header, &bytes)) {
		if (header->nlmsg_type != family->id) {
			parse_ack(header, reply);
			return true;
		}
		parse_description(header, reply);
	}
	return false;
}

bool family_post(const struct family *family, int command, int flags,
		 const struct family_attribute *attributes, size_t count)
{
	struct nl_msg *request = nlmsg_alloc();
	bool sent;

	must(request && genlmsg_put(request, NL_AUTO_PORT, NL_AUTO_SEQ, family->id, 0, flags,
				    command, VMLAB_ABI_VERSION));
	for (size_t i = 0; i < count; i++) {
		u64 payload[4] = { attributes[i].value };

		must(!nla_put(request, attributes[i].type, attributes[i].bytes, payload));
	}
	sent = nl_send_auto(family->socket, request) > 0;
	nlmsg_free(request);
	return sent;
}

struct family_reply family_drain(const struct family *family)
{
	struct family_reply reply = {};

	while (family_pending(family))
		receive(family, &reply);
	return reply;
}

struct family_reply family_send(const struct family *family, int command, int flags,
				const struct family_attribute *attributes, size_t count)
{
	struct family_reply reply = {};

	must(family_post(family, command, flags, attributes, count));
	while (!receive(family, &reply))
		;
	return reply;
}

bool family_subscribe(const struct family *family)
{
	return !nl_socket_add_membership(family->socket, family->events_group);
}

bool family_pending(const struct family *family)
{
	return readable_within(family, 0);
}

struct family_reply family_event(const struct family *family)
{
	struct family_reply event = {};

	while (!event.descriptions)
		must(!receive(family, &event));
	return event;
}
