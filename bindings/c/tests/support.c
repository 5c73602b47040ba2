#include "support.h"

huffpipe_status last_status;
static int count;

void fail(const char *file, int line, const char *condition) {
    fprintf(stderr, "%s:%d: failed: %s\n", file, line, condition);
    _Exit(1);
}

void passed(void) { count++; }

void resize(bytes *buffer, size_t len) {
    if (len == 0) free(buffer->data);
    buffer->data = len == 0 ? NULL : realloc(buffer->data, len);
    buffer->len = len;
}

void append(bytes *buffer, const void *data, size_t len) {
    if (len == 0) return;
    resize(buffer, buffer->len + len);
    memcpy(buffer->data + buffer->len - len, data, len);
}

bool equal(bytes a, bytes b) {
    return a.len == b.len && (a.len == 0 || memcmp(a.data, b.data, a.len) == 0);
}

void append_reading(bytes *buffer, int number) {
    char line[100];
    const char *format = "{\"sensor\":\"boiler room\",\"count\":%d,\"celsius\":%d}\n";
    append(buffer, line, sprintf(line, format, number, 18 + number * number % 7));
}

bytes readings(int count) {
    bytes all = {0};
    for (int number = 0; number < count; number++) append_reading(&all, number);
    return all;
}

bytes read_file(const char *path) {
    FILE *file = fopen(path, "rb");
    CHECK(file);
    bytes content = {0};
    char piece[65536];
    for (size_t len; (len = fread(piece, 1, sizeof piece, file)) > 0;) append(&content, piece, len);
    fclose(file);
    return content;
}

bytes run_command(const char *flags, bytes input) {
    FILE *file = fopen("input", "wb");
    CHECK(file && fwrite(input.data, 1, input.len, file) == input.len && fclose(file) == 0);
    char line[200];
    snprintf(line, sizeof line, "huffpipe %s <input >output", flags);
    CHECK(system(line) == 0);
    return read_file("output");
}

huffpipe_options *options_with(int setting, uint64_t value) {
    huffpipe_options *options;
    OK(huffpipe_options_new(&options));
    OK(huffpipe_options_set(options, setting, value));
    return options;
}

int main(int argc, char **argv) {
    CHECK(argc == 2);
    test_streams();
    test_links();
    test_command();
    test_vectors(argv[1]);
    printf("%d passed, 0 failed\n", count);
    return 0;
}
