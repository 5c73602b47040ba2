// Whole streams, options, and what every function does about its pointers.

#include "support.h"

static bytes stream, result;

static void every_capacity_below_the_length_is_too_small(void) {
    bytes content = readings(3);
    OK(CALL(stream, huffpipe_compress, NULL, content.data, content.len));
    for (size_t capacity = 0, len; capacity <= content.len; capacity++) {
        resize(&result, capacity);
        CHECK(huffpipe_decompress(NULL, stream.data, stream.len, result.data, capacity, &len) ==
              (capacity < content.len ? HUFFPIPE_BUFFER_TOO_SMALL : HUFFPIPE_OK));
        CHECK(len == content.len);
    }
    CHECK(equal(result, content));
    free(content.data);
    passed();
}

static void the_bound_holds_for_content_that_grows(void) {
    const char *pieces[] = {"", "\xF8HFP", "P5 16 16 255\n"};
    const size_t noise[] = {1000, 3, 256};
    for (int kind = 0; kind < 3; kind++) {
        bytes content = {0};
        for (int round = 0; round < 20; round++) {
            OK(CALL(stream, huffpipe_compress, NULL, content.data, content.len));
            CHECK(stream.len <= huffpipe_bound(content.len));
            append(&content, pieces[kind], strlen(pieces[kind]));
            for (size_t at = 0; at < noise[kind]; at++) append(&content, &(char){rand()}, 1);
        }
        free(content.data);
    }
    CHECK(huffpipe_bound(SIZE_MAX / 2) == SIZE_MAX);
    passed();
}

static void limits_are_kept(void) {
    OK(CALL(stream, huffpipe_compress, NULL, "0123456789", 10));
    huffpipe_options *options = options_with(HUFFPIPE_MAX_OUTPUT, 9);
    CHECK(CALL(result, huffpipe_decompress, options, stream.data, stream.len) == HUFFPIPE_OUTPUT_LIMIT);
    OK(huffpipe_options_set(options, HUFFPIPE_MAX_OUTPUT, 10));
    OK(CALL(result, huffpipe_decompress, options, stream.data, stream.len));
    OK(huffpipe_options_set(options, HUFFPIPE_MAX_WINDOW, 1024));
    CHECK(CALL(result, huffpipe_decompress, options, stream.data, stream.len) == HUFFPIPE_WINDOW_LIMIT);
    huffpipe_options_free(options);
    passed();
}

static void all_damage_is_an_error(void) {
    bytes content = readings(5);
    OK(CALL(stream, huffpipe_compress, NULL, content.data, content.len));
    for (size_t bit = 0; bit < 8 * stream.len; bit++) {
        CHECK(CALL(result, huffpipe_decompress, NULL, stream.data, bit / 8) == HUFFPIPE_TRUNCATED);
        stream.data[bit / 8] ^= 1 << bit % 8;
        CHECK(CALL(result, huffpipe_decompress, NULL, stream.data, stream.len) != HUFFPIPE_OK);
        CHECK(result.len == 0);
        stream.data[bit / 8] ^= 1 << bit % 8;
    }
    free(content.data);
    passed();
}

static void an_invalid_option_changes_nothing(void) {
    huffpipe_options *options = options_with(HUFFPIPE_LEVEL, 9);
    const uint64_t wrong[][2] = {{HUFFPIPE_LEVEL, 0},          {HUFFPIPE_LEVEL, 257},
                                 {HUFFPIPE_LEVEL, UINT64_MAX}, {HUFFPIPE_CHECK, 3},
                                 {HUFFPIPE_WINDOW, 5},         {99, 1}};
    for (size_t at = 0; at < sizeof wrong / sizeof *wrong; at++) {
        CHECK(huffpipe_options_set(options, wrong[at][0], wrong[at][1]) == HUFFPIPE_INVALID_OPTION);
    }
    CHECK(huffpipe_options_add_dictionary(options, "none", 4) == HUFFPIPE_BAD_DICTIONARY);
    OK(CALL(stream, huffpipe_compress, options, "a", 1));
    huffpipe_options_free(options);
    passed();
}

static void null_pointers_are_errors(void) {
    char out[100];
    size_t len;
    CHECK(huffpipe_compress(NULL, NULL, 1, out, sizeof out, &len) == HUFFPIPE_NULL_POINTER);
    CHECK(huffpipe_compress(NULL, "a", 1, NULL, sizeof out, &len) == HUFFPIPE_NULL_POINTER);
    CHECK(huffpipe_compress(NULL, "a", 1, out, sizeof out, NULL) == HUFFPIPE_NULL_POINTER);
    CHECK(huffpipe_options_set(NULL, HUFFPIPE_LEVEL, 1) == HUFFPIPE_NULL_POINTER);
    CHECK(huffpipe_message_encoder_new(NULL, NULL) == HUFFPIPE_NULL_POINTER);
    CHECK(huffpipe_message_decoder_decode(NULL, "a", 1, out, 1, &len) == HUFFPIPE_NULL_POINTER);
    CHECK(!huffpipe_is_ack(NULL, 1));
    huffpipe_packet_sender_free(NULL);
    passed();
}

static void every_status_has_a_text(void) {
    CHECK(strstr(huffpipe_status_text(HUFFPIPE_TRUNCATED), "cut short"));
    CHECK(strstr(huffpipe_status_text(HUFFPIPE_BAD_PACKET), "packet"));
    CHECK(strstr(huffpipe_status_text(HUFFPIPE_INTERNAL_ERROR), "bug"));
    CHECK(strstr(huffpipe_status_text(-1), "unknown") && strstr(huffpipe_status_text(99), "unknown"));
    passed();
}

void test_streams(void) {
    every_capacity_below_the_length_is_too_small();
    the_bound_holds_for_content_that_grows();
    limits_are_kept();
    all_damage_is_an_error();
    an_invalid_option_changes_nothing();
    null_pointers_are_errors();
    every_status_has_a_text();
}
