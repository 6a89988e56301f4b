/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CELLMON_IIOD_XML_H
#define CELLMON_IIOD_XML_H

/* How the iiod at @address describes its devices, or NULL. @uri may name its port. */
char *iiod_xml(const char *address, const char *uri);

#endif
