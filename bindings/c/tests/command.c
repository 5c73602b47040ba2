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

// Appends COBS and a zero byte, for a packet of less than 254 bytes.
static void append_frame(bytes *frames, bytes packet) {
    size_t start = frames->len;
    append(frames, "", 1);
    append(frames, packet.data, packet.len);
    append(frames, "", 1);
    for (unsigned char *at = frames->data + start; at < frames->data + frames->len - 1; at += *at) {
        *at = strlen((char *)at + 1) + 1;
    }
}

// Decodes such a frame where it is. Its packet then begins at its second byte.
static void unframe(unsigned char *frame) {
    for (size_t step; (step = *frame) != 0; frame += step) *frame = 0;
}

static void exchange_packets(const huffpipe_options *options, const char *flags) {
    huffpipe_packet_sender *sender;
    huffpipe_packet_receiver *receiver;
    OK(huffpipe_packet_sender_new(options, &sender));
    OK(huffpipe_packet_receiver_new(options, &receiver));
    bytes lines = {0};

    resize(&ours, 0);
    for (int number = 0; number < 100; number++) {
        size_t start = lines.len;
        append_reading(&lines, number);
        OK(CALL(result, huffpipe_packet_sender_encode, sender, lines.data + start, lines.len - start));
        append_frame(&ours, result);
    }
    ask_command("-d --packets", flags, ours);
    CHECK(equal(theirs, lines));

    ask_command("--packets", flags, lines);
    resize(&ours, 0);
    for (size_t at = 0, len; at < theirs.len; at += len + 1) {
        if ((len = strlen((char *)theirs.data + at)) == 0) continue;
        unframe(theirs.data + at);
        OK(CALL(result, huffpipe_packet_receiver_decode, receiver, theirs.data + at + 1, len - 1));
        append(&ours, result.data, result.len);
    }
    CHECK(equal(ours, lines));

    free(lines.data);
    huffpipe_packet_sender_free(sender);
    huffpipe_packet_receiver_free(receiver);
    passed();
}

void test_command(void) {
    content = readings(3000);
    exchange_streams(NULL, "");
    exchange_packets(NULL, "");

    huffpipe_options *options = options_with(HUFFPIPE_CHECK, HUFFPIPE_CHECK_SHORT);
    ask_command("-q --train --split line", "-o dictionary", content);
    bytes dictionary = read_file("dictionary");
    OK(huffpipe_options_add_dictionary(options, dictionary.data, dictionary.len));
    free(dictionary.data);
    exchange_packets(options, "--check short -D dictionary");

    OK(huffpipe_options_set(options, HUFFPIPE_LEVEL, 3));
    OK(huffpipe_options_set(options, HUFFPIPE_WINDOW, 4096));
    exchange_streams(options, "--check short -D dictionary -3 --window 4k");
    huffpipe_options_free(options);
}
