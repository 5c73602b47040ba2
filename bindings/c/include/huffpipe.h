// huffpipe: streaming Huffman compression for files and live links.
// cbindgen makes this file from the crate's source. Run `.ci/bindings header` after changing that.
//
// Pointers. Input and output must be valid for their lengths and must not overlap. They may be NULL
// if that length is 0. `options` may be NULL for the defaults, and so may what is given to a `_free`
// function. Any other NULL gives HUFFPIPE_NULL_POINTER. No call keeps a pointer that it is given.
//
// Handles. A `_new` function sets its last argument to a handle, or to NULL if it fails. Free each
// handle once. One thread at a time may use it, but any number may read the same options.
//
// Output. A call writes at most `capacity` bytes to `out`, and sets `*out_len` to their number. With
// HUFFPIPE_BUFFER_TOO_SMALL, `*out_len` is the capacity that it needs, and nothing is lost: repeat
// the call with the same input and a larger buffer. After any other error it is 0.

#ifndef HUFFPIPE_H
#define HUFFPIPE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// The longest message that a packet can carry.
#define HUFFPIPE_PACKET_MAX_MESSAGE 65535

// The most bytes by which a packet is longer than its message.
#define HUFFPIPE_PACKET_MAX_OVERHEAD 6

// What a call came to. Later releases may add values.
typedef enum huffpipe_status {
  // Success.
  HUFFPIPE_OK = 0,
  // Repeat the call with a capacity of `*out_len`.
  HUFFPIPE_BUFFER_TOO_SMALL = 1,
  // A message encoder still holds the bytes of another message, which did not fit their buffer.
  HUFFPIPE_OUTPUT_PENDING = 2,
  // A pointer that is needed is NULL.
  HUFFPIPE_NULL_POINTER = 3,
  // A setting is unknown, or its value is out of range.
  HUFFPIPE_INVALID_OPTION = 4,
  // The input ends before its stream or message does.
  HUFFPIPE_TRUNCATED = 5,
  // A stream should begin, and does not.
  HUFFPIPE_NOT_HUFFPIPE = 6,
  // The input needs a newer release, or is damaged.
  HUFFPIPE_UNSUPPORTED = 7,
  // The input is damaged, or a message is missing or out of order.
  HUFFPIPE_DAMAGED = 8,
  // The stream passes HUFFPIPE_MAX_WINDOW.
  HUFFPIPE_WINDOW_LIMIT = 9,
  // The content passes HUFFPIPE_MAX_OUTPUT.
  HUFFPIPE_OUTPUT_LIMIT = 10,
  // The message passes HUFFPIPE_MAX_MESSAGE, or is too long for a packet.
  HUFFPIPE_MESSAGE_LIMIT = 11,
  // A message decoder was given more than one message.
  HUFFPIPE_EXTRA_BYTES = 12,
  // A message decoder is new or has failed, and waits for the encoder's next restart.
  HUFFPIPE_NEEDS_RESTART = 13,
  // A message decoder was given the end of a stream, and no message.
  HUFFPIPE_FINISHED = 14,
  // The input needs a dictionary that is not in the options.
  HUFFPIPE_MISSING_DICTIONARY = 15,
  // The bytes are no dictionary that this release can load.
  HUFFPIPE_BAD_DICTIONARY = 16,
  // A packet or ack is damaged or outdated, or has another check or dictionary.
  HUFFPIPE_BAD_PACKET = 17,
  // A bug in huffpipe stopped the call. Free the handle.
  HUFFPIPE_INTERNAL_ERROR = 18,
} huffpipe_status;

// What `huffpipe_options_set` can set.
typedef enum huffpipe_setting {
  // For compressing streams and messages: from 1 (the default and fastest) to 9.
  HUFFPIPE_LEVEL = 1,
  // For compressing, and for both ends of packets: a `huffpipe_check`.
  HUFFPIPE_CHECK = 2,
  // For compressing streams and messages: how far back a repeat may lie, from 1 KiB to 1 GiB.
  HUFFPIPE_WINDOW = 3,
  // For decoding streams and messages: the most content in all. By default there is no limit.
  HUFFPIPE_MAX_OUTPUT = 4,
  // For decoding streams and messages: the largest window, 8 MiB by default. It bounds memory.
  HUFFPIPE_MAX_WINDOW = 5,
  // For decoding streams and messages: the longest message, for a message decoder 8 MiB by default.
  HUFFPIPE_MAX_MESSAGE = 6,
} huffpipe_setting;

// The values of HUFFPIPE_CHECK.
typedef enum huffpipe_check {
  // 4 bytes for each block, message or packet. This is the default.
  HUFFPIPE_CHECK_BLOCK = 0,
  // 2 bytes, which miss one fault in 65,536.
  HUFFPIPE_CHECK_SHORT = 1,
  // Only at a stream's end, so that a damaged message goes unnoticed. Packets refuse it.
  HUFFPIPE_CHECK_END = 2,
} huffpipe_check;

// Decompresses the messages of an encoder, which must all come, and in order.
typedef struct huffpipe_message_decoder huffpipe_message_decoder;

// Compresses messages one by one, each with what the earlier ones taught.
typedef struct huffpipe_message_encoder huffpipe_message_encoder;

// Settings and dictionaries. Each call takes those that apply to it, and copies what it needs.
typedef struct huffpipe_options huffpipe_options;

// The receiving end of a lossy link.
typedef struct huffpipe_packet_receiver huffpipe_packet_receiver;

// The sending end of a lossy link.
typedef struct huffpipe_packet_sender huffpipe_packet_sender;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Makes an encoder of messages.
enum huffpipe_status huffpipe_message_encoder_new(const struct huffpipe_options *options,
                                                  struct huffpipe_message_encoder **encoder);

// Gives the bytes to send for `message`, as one unit of the transport.
//
// The decoder needs every message. So after HUFFPIPE_BUFFER_TOO_SMALL, any other message gives
// HUFFPIPE_OUTPUT_PENDING until this one has been fetched, or the encoder restarted.
enum huffpipe_status huffpipe_message_encoder_encode(struct huffpipe_message_encoder *encoder,
                                                     const void *message,
                                                     size_t len,
                                                     void *out,
                                                     size_t capacity,
                                                     size_t *out_len);

// Makes the next message need no earlier one, for a decoder that is new or has failed. A message that
// did not fit its buffer is given up, and is to the decoder as one that was lost.
enum huffpipe_status huffpipe_message_encoder_restart(struct huffpipe_message_encoder *encoder);

// Frees the encoder.
void huffpipe_message_encoder_free(struct huffpipe_message_encoder *encoder);

// Makes a decoder of messages.
enum huffpipe_status huffpipe_message_decoder_new(const struct huffpipe_options *options,
                                                  struct huffpipe_message_decoder **decoder);

// Gives the message for what one call of the encoder gave. After bad input, the decoder goes on from
// the encoder's next restart. To skip a message that does not fit, go on with the next.
enum huffpipe_status huffpipe_message_decoder_decode(struct huffpipe_message_decoder *decoder,
                                                     const void *data,
                                                     size_t len,
                                                     void *out,
                                                     size_t capacity,
                                                     size_t *out_len);

// Frees the decoder.
void huffpipe_message_decoder_free(struct huffpipe_message_decoder *decoder);

// Makes options with every default and no dictionary.
enum huffpipe_status huffpipe_options_new(struct huffpipe_options **options);

// Sets a `huffpipe_setting`. After an error the options are as they were.
enum huffpipe_status huffpipe_options_set(struct huffpipe_options *options,
                                          int setting,
                                          uint64_t value);

// Loads a dictionary file, as `huffpipe --train` writes it. Streams and messages are decoded with any
// that was added. All else takes the first.
enum huffpipe_status huffpipe_options_add_dictionary(struct huffpipe_options *options,
                                                     const void *file,
                                                     size_t len);

// Frees options. What was made with them stays usable.
void huffpipe_options_free(struct huffpipe_options *options);

// Makes a sender. The receiver needs the same check and dictionary.
enum huffpipe_status huffpipe_packet_sender_new(const struct huffpipe_options *options,
                                                struct huffpipe_packet_sender **sender);

// Gives the packet for `message`. To skip one that does not fit, go on with the next.
enum huffpipe_status huffpipe_packet_sender_encode(struct huffpipe_packet_sender *sender,
                                                   const void *message,
                                                   size_t len,
                                                   void *out,
                                                   size_t capacity,
                                                   size_t *out_len);

// Takes an ack from the receiver. The sender stays usable after a bad one.
enum huffpipe_status huffpipe_packet_sender_take_ack(struct huffpipe_packet_sender *sender,
                                                     const void *ack,
                                                     size_t len);

// Frees the sender.
void huffpipe_packet_sender_free(struct huffpipe_packet_sender *sender);

// Makes a receiver. The sender needs the same check and dictionary.
enum huffpipe_status huffpipe_packet_receiver_new(const struct huffpipe_options *options,
                                                  struct huffpipe_packet_receiver **receiver);

// Gives the message of `packet`. The receiver stays usable after a bad packet. To skip a message that
// does not fit, go on with the next.
enum huffpipe_status huffpipe_packet_receiver_decode(struct huffpipe_packet_receiver *receiver,
                                                     const void *packet,
                                                     size_t len,
                                                     void *out,
                                                     size_t capacity,
                                                     size_t *out_len);

// Gives an ack to send back, or 0 bytes if there is none. Ask after each packet, also a bad one. An
// ack has at most 128 bytes.
enum huffpipe_status huffpipe_packet_receiver_ack(struct huffpipe_packet_receiver *receiver,
                                                  void *out,
                                                  size_t capacity,
                                                  size_t *out_len);

// Frees the receiver.
void huffpipe_packet_receiver_free(struct huffpipe_packet_receiver *receiver);

// Tells an ack from a packet, on a channel that carries both.
bool huffpipe_is_ack(const void *data, size_t len);

// A text for any `huffpipe_status`. It lives for ever and must not be freed.
const char *huffpipe_status_text(int status);

// A capacity that suffices for the stream, message or packet made of any `len` bytes, or SIZE_MAX if
// there is none. It allows for content that is made to grow. Random bytes grow by some tens.
size_t huffpipe_bound(size_t len);

// Compresses `content` into one stream.
enum huffpipe_status huffpipe_compress(const struct huffpipe_options *options,
                                       const void *content,
                                       size_t len,
                                       void *out,
                                       size_t capacity,
                                       size_t *out_len);

// Decompresses one stream, or several in a row. It decodes all of it even where the buffer is too
// small, to find the length, so set HUFFPIPE_MAX_OUTPUT for input from strangers.
enum huffpipe_status huffpipe_decompress(const struct huffpipe_options *options,
                                         const void *stream,
                                         size_t len,
                                         void *out,
                                         size_t capacity,
                                         size_t *out_len);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* HUFFPIPE_H */
