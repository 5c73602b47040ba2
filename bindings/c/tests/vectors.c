// The vectors of the specification, whose layout is in spec/vectors/README.md.

#define _POSIX_C_SOURCE 200809L
#include <glob.h>

#include "support.h"

// The vector that is being read.
static huffpipe_options *options;
static bytes stream, content, result;
static huffpipe_status expected, loading, outcome;
static huffpipe_packet_receiver *receiver;

static void append_words(bytes *buffer, char *value) {
    for (char *word = strtok(value, " "); word; word = strtok(NULL, " ")) {
        const char *star = strchr(word, '*');
        size_t len = strcspn(word, "*") / 2, total = len * (star ? strtoul(star + 1, NULL, 10) : 1);
        if (total == 0) continue;
        resize(buffer, buffer->len + total);
        unsigned char *start = buffer->data + buffer->len - total;
        for (size_t at = 0; at < len; at++) CHECK(sscanf(word + 2 * at, "%2hhx", start + at) == 1);
        for (size_t at = len; at < total; at++) start[at] = start[at - len];
    }
}

static huffpipe_status status_named(const char *name) {
    if (!strcmp(name, "Truncated")) return HUFFPIPE_TRUNCATED;
    if (!strcmp(name, "NotHuffpipe")) return HUFFPIPE_NOT_HUFFPIPE;
    if (!strcmp(name, "Unsupported")) return HUFFPIPE_UNSUPPORTED;
    if (!strcmp(name, "MissingDictionary")) return HUFFPIPE_MISSING_DICTIONARY;
    if (!strcmp(name, "BadDictionary")) return HUFFPIPE_BAD_DICTIONARY;
    return HUFFPIPE_DAMAGED;
}

static void add_dictionary(char *value) {
    resize(&result, 0);
    append_words(&result, value);
    if (loading == HUFFPIPE_OK) loading = huffpipe_options_add_dictionary(options, result.data, result.len);
}

static void take_stream_line(const char *key, char *value) {
    if (!strcmp(key, "stream")) append_words(&stream, value);
    if (!strcmp(key, "content")) append_words(&content, value);
    if (!strcmp(key, "error")) expected = status_named(value);
}

static void end_stream(void) {
    huffpipe_status status = loading;
    if (status == HUFFPIPE_OK) status = CALL(result, huffpipe_decompress, options, stream.data, stream.len);
    CHECK(status == expected && (status != HUFFPIPE_OK || equal(result, content)));
    resize(&stream, 0);
    resize(&content, 0);
    expected = loading = HUFFPIPE_OK;
}

static void take_packet_line(const char *key, char *value) {
    if (!strcmp(key, "check")) {
        uint64_t check = *value == '2' ? HUFFPIPE_CHECK_SHORT : HUFFPIPE_CHECK_BLOCK;
        OK(huffpipe_options_set(options, HUFFPIPE_CHECK, check));
        OK(huffpipe_packet_receiver_new(options, &receiver));
    } else if (!strcmp(key, "packet")) {
        resize(&stream, 0);
        append_words(&stream, value);
        outcome = CALL(result, huffpipe_packet_receiver_decode, receiver, stream.data, stream.len);
    } else if (!strcmp(key, "refused")) {
        CHECK(outcome == HUFFPIPE_BAD_PACKET);
    } else {
        if (!strcmp(key, "ack")) outcome = CALL(result, huffpipe_packet_receiver_ack, receiver);
        resize(&content, 0);
        if (strcmp(value, "none")) append_words(&content, value);
        CHECK(outcome == HUFFPIPE_OK && equal(result, content));
    }
}

static void end_packets(void) {
    OK(loading);
    huffpipe_packet_receiver_free(receiver);
}

static void end_vector(void (*end)(void)) {
    if (!options) return;
    end();
    huffpipe_options_free(options);
    options = NULL;
    passed();
}

static void run(const char *folder, const char *files, void (*take)(const char *, char *), void (*end)(void)) {
    char pattern[4096];
    glob_t found;
    snprintf(pattern, sizeof pattern, "%s/%s", folder, files);
    CHECK(glob(pattern, 0, NULL, &found) == 0);
    for (size_t at = 0; at < found.gl_pathc; at++) {
        printf("%s\n", found.gl_pathv[at]);
        fflush(stdout);
        bytes text = read_file(found.gl_pathv[at]);
        append(&text, "", 1);
        char *rest, *line = strtok_r((char *)text.data, "\n", &rest);
        for (; line; line = strtok_r(NULL, "\n", &rest)) {
            char *value = line + strcspn(line, " ");
            if (*value) *value++ = '\0';
            if (!strcmp(line, "vector")) {
                end_vector(end);
                OK(huffpipe_options_new(&options));
            } else if (!strcmp(line, "dictionary")) {
                add_dictionary(value);
            } else {
                take(line, value);
            }
        }
        end_vector(end);
        free(text.data);
    }
    globfree(&found);
}

void test_vectors(const char *folder) {
    run(folder, "accept/*.txt", take_stream_line, end_stream);
    run(folder, "reject/*.txt", take_stream_line, end_stream);
    run(folder, "packets.txt", take_packet_line, end_packets);
}
