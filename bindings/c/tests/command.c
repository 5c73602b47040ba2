// Exchanges with the command, in both directions.

#include "support.h"

static bytes content, ours, theirs, result;

static void ask_command(const char *task, const char *flags, bytes input) {
    char line[100];
    snprintf(line, sizeof line, "%s %s", task, flags);
    free(theirs.data);
    theirs = run_command(line, input);
}

static void exchange_streams(const huffpipe_options *options, const char *flags) {
    OK(CALL(ours, huffpipe_compress, options, content.data, content.len));
    ask_command("-d", flags, ours);
    CHECK(equal(theirs, content));
    ask_command("", flags, content);
    // So the options mean what the flags do.
    CHECK(equal(theirs, ours));
    OK(CALL(result, huffpipe_decompress, options, theirs.data, theirs.len));
    CHECK(equal(result, content));
    passed();
}

void test_command(void) {
    content = readings(3000);
    exchange_streams(NULL, "");

    huffpipe_options *options = options_with(HUFFPIPE_CHECK, HUFFPIPE_CHECK_SHORT);
    ask_command("-q --train --split line", "-o dictionary", content);
    bytes dictionary = read_file("dictionary");
    OK(huffpipe_options_add_dictionary(options, dictionary.data, dictionary.len));
    free(dictionary.data);

    OK(huffpipe_options_set(options, HUFFPIPE_LEVEL, 3));
    OK(huffpipe_options_set(options, HUFFPIPE_WINDOW, 4096));
    exchange_streams(options, "--check short -D dictionary -3 --window 4k");
    huffpipe_options_free(options);
}
