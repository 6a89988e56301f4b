// SPDX-License-Identifier: GPL-2.0-only
/* Asking iiod for its XML. libiio 0.x keeps only what it knows, which loses 1.0's labels. */
#include <netdb.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <unistd.h>

#include "iiod-xml.h"
#include "report.h"
#include "text.h"

#define DEFAULT_PORT	"30431"
#define TIMEOUT_S	5
#define LONGEST_XML	(64 << 20)

/* Of ip:HOST:PORT or ip:[ADDRESS]:PORT. A bare IPv6 address has colons too. */
static const char *port_of(const char *uri)
{
	const char *host = after(uri, "ip:") ?: "", *colon = strrchr(host, ':');

	return colon && (colon == strchr(host, ':') || colon[-1] == ']') ? colon + 1 : DEFAULT_PORT;
}

static FILE *send_request(const char *address, const char *port, const char *request)
{
	struct addrinfo hints = { .ai_socktype = SOCK_STREAM }, *found;
	struct timeval timeout = { .tv_sec = TIMEOUT_S };
	FILE *reply = NULL;
	int fd;

	if (getaddrinfo(address, port, &hints, &found))
		return NULL;

	fd = socket(found->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
	if (!setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof(timeout)) &&
	    !setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof(timeout)) &&
	    !connect(fd, found->ai_addr, found->ai_addrlen) &&
	    send(fd, request, strlen(request), MSG_NOSIGNAL) > 0)
		reply = fdopen(fd, "r");
	if (!reply)
		close(fd);
	freeaddrinfo(found);
	return reply;
}

char *iiod_xml(const char *address, const char *uri)
{
	FILE *reply = send_request(address, port_of(uri), "PRINT\r\n");
	char line[32], *xml = NULL;
	long length;

	if (!reply)
		return NULL;

	length = fgets(line, sizeof(line), reply) ? strtol(line, NULL, 10) : 0;
	if (length > 0 && length <= LONGEST_XML) {
		xml = resize(NULL, length + 1, 1);
		xml[fread(xml, 1, length, reply)] = '\0';
	}
	fclose(reply);
	return xml;
}
