// What the tests share. They run in an empty folder, with the command on the PATH.

#include <huffpipe.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition) ((condition) ? (void)0 : fail(__FILE__, __LINE__, #condition))
#define OK(call) CHECK((call) == HUFFPIPE_OK)

typedef struct {
    unsigned char *data;
    size_t len;
} bytes;

// Makes a call that has output, first with no buffer and then with one of just the size that it asks
// for, so that the sanitizer sees any write past the end. Sets `result`, and gives the status.
#define CALL(result, function, ...)                                                                \
    (resize(&(result), 0), last_status = function(__VA_ARGS__, NULL, 0, &(result).len),            \
     last_status != HUFFPIPE_BUFFER_TOO_SMALL                                                      \
         ? last_status                                                                             \
         : (resize(&(result), (result).len),                                                       \
            function(__VA_ARGS__, (result).data, (result).len, &(result).len)))
extern huffpipe_status last_status;

void fail(const char *file, int line, const char *condition);
// Counts a test that has passed.
void passed(void);

void resize(bytes *buffer, size_t len);
void append(bytes *buffer, const void *data, size_t len);
bool equal(bytes a, bytes b);
// Appends a line of telemetry.
void append_reading(bytes *buffer, int number);
bytes readings(int count);
bytes read_file(const char *path);
// Runs `huffpipe FLAGS` on the input, and returns its output.
bytes run_command(const char *flags, bytes input);
huffpipe_options *options_with(int setting, uint64_t value);

void test_streams(void);
void test_links(void);
void test_command(void);
void test_vectors(const char *folder);
