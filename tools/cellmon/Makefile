# SPDX-License-Identifier: GPL-2.0-only
# The cellmon command. O=DIRECTORY builds outside the sources.

O ?= .
PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
MANDIR ?= $(PREFIX)/share/man
CFLAGS ?= -O2 -g
VERSION ?= $(shell sed -n 's/^PACKAGE_VERSION="\(.*\)"/\1/p' ../../dkms.conf 2>/dev/null)

needed := -std=gnu11 -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -Wall -Wextra -pthread
objects := $(patsubst %.c,$(O)/%.o,$(filter-out %-test.c,$(sort $(wildcard *.c))))

.PHONY: all install uninstall clean

all: $(O)/cellmon

$(O)/cellmon: $(objects)
	$(CC) $(CFLAGS) $(LDFLAGS) -pthread -o $@ $^ -liio $(LDLIBS)

$(O)/pure-test: $(addprefix $(O)/,pure-test.o value.o text.o json.o)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^

$(O)/main.o: needed += -DVERSION='"$(or $(VERSION),unknown)"'
$(O)/main.o: $(wildcard ../../dkms.conf)

$(O)/%.o: %.c $(wildcard *.h) Makefile
	@mkdir -p $(O)
	$(CC) $(needed) $(CPPFLAGS) $(CFLAGS) -c -o $@ $<

install: all
	install -D -m 755 $(O)/cellmon "$(DESTDIR)$(BINDIR)/cellmon"
	install -D -m 644 cellmon.1 "$(DESTDIR)$(MANDIR)/man1/cellmon.1"

uninstall:
	rm -f "$(DESTDIR)$(BINDIR)/cellmon" "$(DESTDIR)$(MANDIR)/man1/cellmon.1"

clean:
	rm -f $(objects) $(addprefix $(O)/,cellmon pure-test pure-test.o)
