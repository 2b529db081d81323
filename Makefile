BUILD ?= build
CFLAGS ?= -O2 -g
OPENMP ?= -fopenmp
FLAGS = -std=c11 -D_DEFAULT_SOURCE -Iinclude -Isrc -fPIC -fvisibility=hidden -fno-math-errno \
        -Wall -Wextra -Wconversion $(OPENMP) $(CFLAGS)
LIBS = -llapacke -lblas -lm
objects = $(patsubst %.c,$(BUILD)/%.o,$(1))
SOURCES := $(shell find src -name '*.c' -not -path 'src/cli/*')
TESTS := $(patsubst %.c,$(BUILD)/%,$(shell find tests -name 'test_*.c'))

all: $(BUILD)/libxcmg.a
$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(FLAGS) -Itests -MMD -MP -c $< -o $@
$(BUILD)/libxcmg.a: $(call objects,$(SOURCES))
	rm -f $@ && $(AR) rcs $@ $^
$(BUILD)/support.a: $(call objects,$(wildcard tests/support/*.c))
	rm -f $@ && $(AR) rcs $@ $^
$(TESTS): %: %.o $(BUILD)/support.a $(BUILD)/libxcmg.a
	$(CC) $(FLAGS) $^ -lcmocka $(LIBS) -o $@
check: $(TESTS)
	@for test in $^; do $$test || exit 1; done
-include $(shell find $(BUILD) -name '*.d' 2>/dev/null)
