/* The command line. A flag's value follows as the next word, or after an equals sign. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/command.h"

#define REFUSE(run, ...) COMMAND_FAIL(run, XCMG_INVALID_INPUT, __VA_ARGS__)

typedef enum {
    OUT,
    EXPORT,
    START,
    METHOD,
    THREADS,
    SET,
    LEVEL,
    PARAM,
    FLAG_COUNT
} flag;

static const char *const flag_names[FLAG_COUNT] = {"--out",     "--export", "--start", "--method",
                                                   "--threads", "--set",    "--level", "--param"};

static bool is(const char *word, const char *known)
{
    return strcmp(word, known) == 0;
}

static xcmg_status add_setting(command_run *run, const char *name, size_t length, const char *value)
{
    command_arguments *arguments = &run->arguments;
    if (arguments->setting_count == COMMAND_MAX_REPEATS)
        return REFUSE(run, "more than %d options are set", COMMAND_MAX_REPEATS);
    command_setting *setting = &arguments->settings[arguments->setting_count++];
    (void)snprintf(setting->name, sizeof setting->name, "%.*s", (int)length, name);
    setting->value = value;
    return XCMG_OK;
}

static xcmg_status take_pair(command_run *run, flag which, const char *pair)
{
    command_arguments *arguments = &run->arguments;
    const char *equals = strchr(pair, '=');
    if (!equals)
        return REFUSE(run, "%s takes KEY=VALUE, not \"%s\"", flag_names[which], pair);
    if (which == SET)
        return add_setting(run, pair, (size_t)(equals - pair), equals + 1);
    if (arguments->parameter_count == COMMAND_MAX_REPEATS)
        return REFUSE(run, "more than %d parameters are set", COMMAND_MAX_REPEATS);
    arguments->parameters[arguments->parameter_count++] = pair;
    return XCMG_OK;
}

static xcmg_status take_level(command_run *run, const char *text)
{
    char *end;
    errno = 0;
    run->arguments.level = strtoll(text, &end, 10);
    return *end || errno ? REFUSE(run, "--level takes an integer, not \"%s\"", text) : XCMG_OK;
}

static xcmg_status take_value(command_run *run, flag which, const char *value)
{
    command_arguments *arguments = &run->arguments;
    const char **const folders[] = {
        [OUT] = &arguments->out, [EXPORT] = &arguments->export_folder, [START] = &arguments->start};
    if (which == METHOD || which == THREADS)
        return add_setting(run, flag_names[which] + 2, strlen(flag_names[which] + 2), value);
    if (which == SET || which == PARAM)
        return take_pair(run, which, value);
    if (which == LEVEL)
        return take_level(run, value);
    *folders[which] = value;
    return XCMG_OK;
}

/* Takes the flag at **words with its value, and leaves *words at the last word used. */
static xcmg_status take_flag(command_run *run, char ***words)
{
    const char *word = **words;
    const size_t length = strcspn(word, "=");
    for (flag which = 0; which < FLAG_COUNT; which++) {
        if (strlen(flag_names[which]) != length || strncmp(word, flag_names[which], length) != 0)
            continue;
        if (which >= LEVEL && run->arguments.action != COMMAND_EXAMPLE)
            return REFUSE(run, "%s is for `xcmg example` only", flag_names[which]);
        const char *value = word[length] ? word + length + 1 : *++*words;
        if (!value || !*value || strncmp(value, "--", 2) == 0)
            return REFUSE(run, "%s needs a value", flag_names[which]);
        return take_value(run, which, value);
    }
    return REFUSE(run, "unknown flag %s; see xcmg --help", word);
}

static xcmg_status take_words(command_run *run, char **words)
{
    command_arguments *arguments = &run->arguments;
    for (; *words; words++) {
        if (is(*words, "--quiet"))
            arguments->quiet = true;
        else if (is(*words, "--json"))
            continue;
        else if (**words == '-')
            COMMAND_TRY(run, take_flag(run, &words));
        else if (arguments->subject)
            return REFUSE(run, "unexpected \"%s\" after \"%s\"", *words, arguments->subject);
        else
            arguments->subject = *words;
    }
    if (!arguments->subject)
        return REFUSE(run, "%s is missing; see xcmg --help",
                      arguments->action == COMMAND_SOLVE ? "the folder" : "the example's name");
    return XCMG_OK;
}

static bool has_word(int count, char **words, const char *wanted)
{
    for (int k = 1; k < count; k++)
        if (is(words[k], wanted))
            return true;
    return false;
}

xcmg_status command_parse(command_run *run, int count, char **words)
{
    command_arguments *arguments = &run->arguments;
    arguments->json = has_word(count, words, "--json");
    if (count < 2)
        return REFUSE(run, "use `xcmg solve DIR` or `xcmg example NAME`; see xcmg --help");
    if (has_word(count, words, "--help") || has_word(count, words, "-h") || is(words[1], "help")) {
        arguments->action = COMMAND_HELP;
        return XCMG_OK;
    }
    if (has_word(count, words, "--version")) {
        arguments->action = COMMAND_VERSION;
        return XCMG_OK;
    }
    if (!is(words[1], "solve") && !is(words[1], "example"))
        return REFUSE(run, "expected solve or example, not \"%s\"; see xcmg --help", words[1]);
    arguments->action = is(words[1], "solve") ? COMMAND_SOLVE : COMMAND_EXAMPLE;
    return take_words(run, words + 2);
}
